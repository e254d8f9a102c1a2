"""Train a predictor, and run it in Festival."""

from festvox_plugin import Options
from festvox_plugin.frontends.analysis import analyse
from festvox_plugin.outputs.scheme import format_rules_file
from festvox_plugin.predictors.registry import new_trainer
from festvox_plugin.runtime.work import Work


def trained(examples, name, **options):
    """Return the predictor `name`. With options it trains on a third of the examples, as those designs are slow."""
    seen = examples.folds(3) == 0 if options else examples.determined
    return new_trainer(name, examples, Options(**options), Work(1)).train(seen)


def in_festival(predictor, texts, voice, setting=""):
    """Return each token's pronunciation in Festival, with the predictor loaded and then the Scheme in `setting`."""
    utterances, failed = analyse(texts, voice, Work(), prelude=format_rules_file(predictor, "") + setting)
    assert failed == {}
    return [token.canonical for utterance in utterances for token in utterance.tokens]
