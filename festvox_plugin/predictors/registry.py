"""The predictors, by name."""

from pathlib import Path

from festvox_plugin.predictors.cart.training import CartTrainer
from festvox_plugin.predictors.crf.selection import crf_trainer
from festvox_plugin.predictors.examples import Examples, Trainer
from festvox_plugin.predictors.map.training import MapTrainer
from festvox_plugin.predictors.sequence.training import SequenceTrainer
from festvox_plugin.records.options import Options
from festvox_plugin.runtime.work import Work


def new_trainer(name: str, examples: Examples, options: Options, work: Work) -> Trainer:
    if name == "crf":
        return crf_trainer(examples, options, work)
    if name == "map":
        return MapTrainer(examples)
    if name == "sequence":
        return SequenceTrainer(examples)
    trainer = CartTrainer(examples)
    for path in options.trees:
        trainer.give(Path(path))
    return trainer
