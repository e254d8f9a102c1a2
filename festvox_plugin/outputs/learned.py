"""From labels to a predictor, its scores and its files."""

from collections.abc import Iterator
from dataclasses import dataclass

from festvox_plugin.outputs.scheme import format_addenda, format_rules_file
from festvox_plugin.outputs.summary import add_scores
from festvox_plugin.outputs.tables import format_predictions
from festvox_plugin.predictors.cart.model import Cart
from festvox_plugin.predictors.cart.training import CartTrainer
from festvox_plugin.predictors.cart.wagon import format_data, format_description, format_tree
from festvox_plugin.predictors.crf.analysis import crf_files
from festvox_plugin.predictors.crf.training import CrfTrainer
from festvox_plugin.predictors.examples import Examples, Predictor
from festvox_plugin.predictors.map.analysis import map_files
from festvox_plugin.predictors.map.training import MapTrainer
from festvox_plugin.predictors.registry import new_trainer
from festvox_plugin.predictors.scores import commonest_held_out, held_out
from festvox_plugin.records.labels import Labels
from festvox_plugin.records.options import Options
from festvox_plugin.records.output import File
from festvox_plugin.records.summary import Summary
from festvox_plugin.runtime.work import Work


@dataclass(frozen=True, slots=True)
class Learned:
    examples: Examples
    predictor: Predictor
    files: list[File]


def learn_from(labels: Labels, options: Options, work: Work, summary: Summary) -> Learned:
    """Train the chosen predictor, and add its scores to `summary`."""
    work.report("Learning", 0, 1)
    examples = Examples.of(labels)
    trainer = new_trainer(options.predictor, examples, options, work)
    predictor = trainer.train(examples.determined)
    work.report("Learning", 1, 1)
    predicted, commonest = held_out(examples, trainer, work).predicted, commonest_held_out(examples)
    add_scores(summary, examples, predicted, commonest)
    summary["settings"]["predictor"] = predictor.name
    if predictor.name != "crf" and _crf_flags(options) != _crf_flags(Options()):
        summary["warnings"].append("The --crf flags had no effect. Add --predictor crf.")
    if options.trees:
        summary["warnings"].append(
            "A tree given with --tree may have seen every utterance, so its score is not held out."
        )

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
    if isinstance(trainer, CartTrainer) and isinstance(predictor, Cart):
        summary["settings"]["trees"] = predictor.grouping
        files += _wagon_files(trainer, predictor)
    elif isinstance(trainer, CrfTrainer):
        files += crf_files(examples, trainer, summary)
    elif isinstance(trainer, MapTrainer):
        files += map_files(examples, trainer, summary)
    return Learned(examples, predictor, files)


def _crf_flags(options: Options) -> list[object]:
    return [value for name, value in vars(options).items() if name.startswith("crf_")]


def _wagon_files(trainer: CartTrainer, cart: Cart) -> Iterator[File]:
    for name, tree in trainer.all_trees(cart).items():
        dataset = trainer.datasets[name]
        if len(set(dataset.classes.codes.tolist())) > 1 or dataset is trainer.datasets.get("all"):
            yield f"wagon/{name}.data", format_data(dataset)
            yield f"wagon/{name}.desc", format_description(dataset)
            yield f"wagon/{name}.tree", format_tree(tree) + "\n"
