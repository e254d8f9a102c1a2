"""From labels to a predictor, its scores and its files."""

from dataclasses import dataclass

from festvox_plugin.outputs.scheme import format_addenda, format_rules_file
from festvox_plugin.outputs.summary import add_scores
from festvox_plugin.outputs.tables import format_predictions
from festvox_plugin.predictors.examples import Examples, Predictor
from festvox_plugin.predictors.registry import new_trainer
from festvox_plugin.predictors.scores import commonest_held_out, held_out
from festvox_plugin.records.labels import Labels
from festvox_plugin.records.options import Options
from festvox_plugin.records.output import File
from festvox_plugin.records.summary import Summary
from festvox_plugin.runtime.work import Work


@dataclass(frozen=True, slots=True)
class Learned:
    """A trained predictor, the examples that it learned from, and the files to write for it."""

    examples: Examples
    predictor: Predictor
    files: list[File]


def learn_from(labels: Labels, options: Options, work: Work, summary: Summary) -> Learned:
    """Train and cross-validate the chosen predictor, and add its scores and warnings to `summary`."""
    work.report("Learning", 0, 1)
    examples = Examples.of(labels)
    trainer = new_trainer(options.predictor, examples, options, work)
    predictor = trainer.train(examples.determined)
    work.report("Learning", 1, 1)
    predicted = held_out(examples, trainer, work).predicted
    commonest = commonest_held_out(examples)
    add_scores(summary, examples, predicted, commonest)
    summary["settings"]["predictor"] = predictor.name
    _warn_of_options(options, summary)

    scores = summary["held_out"]["percent_correct"]
    description = (
        f"{predictor.name}, from {len(examples.utterances)} utterances. Of the varying words in unseen ones it gets "
        f"{scores['predictor']}% as labelled, and stock Festival {scores['stock']}%."
    )
    files: list[File] = [
        ("postlex.scm", format_rules_file(predictor, description)),
        ("addenda.scm", format_addenda(examples)),
        ("predictions.tsv", format_predictions(examples, predicted, commonest)),
    ]
    files += trainer.extra_outputs(predictor, summary)
    return Learned(examples, predictor, files)


def _warn_of_options(options: Options, summary: Summary) -> None:
    """Warn of flags that had no effect, or that spoil the held-out scores."""
    if options.predictor != "crf" and _crf_flags(options) != _crf_flags(Options()):
        summary["warnings"].append("The --crf flags had no effect. Add --predictor crf.")
    if options.trees:
        summary["warnings"].append(
            "A tree given with --tree may have seen every utterance, so its score is not held out."
        )


def _crf_flags(options: Options) -> list[object]:
    return [value for name, value in vars(options).items() if name.startswith("crf_")]
