"""Train a predictor, and run it in Festival."""

from festvox_plugin import Options
from festvox_plugin.formats.scheme_source import scheme_source
from festvox_plugin.frontends.analysis import analyse
from festvox_plugin.predictors.registry import new_trainer
from festvox_plugin.runtime.work import Work


def trained(examples, name, **options):
    """Return the predictor `name`. With options it trains on a third of the examples, as those designs are slow."""
    seen = examples.folds(3) == 0 if options else examples.determined
    return new_trainer(name, examples, Options(**options), Work(1)).train(seen)


def in_festival(predictor, texts, voice, setting=""):
    """Return each token's pronunciation in Festival, with the unguarded predictor and then `setting` loaded."""
    run_time = scheme_source("features", "rewrite", "sayable", "attach", "choices", predictor.name)
    attach = f"(postlex_attach current-voice postlex_{predictor.name} '{predictor.scheme()})"
    utterances, failed = analyse(texts, voice, Work(), prelude=run_time + attach + setting)
    assert failed == {}
    return [token.canonical for utterance in utterances for token in utterance.tokens]
