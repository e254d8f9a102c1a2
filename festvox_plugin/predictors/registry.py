"""The predictors, by name. This is where a new one is added.

To add a predictor called NAME:

1. In a package `predictors/NAME/`, write a model that follows `examples.Predictor`, with `name = "NAME"`, and a
   trainer that follows `examples.Trainer`. The trainer's `extra_outputs` offers any files and summary entries of its
   own; declare the entries in `records/summary.py`.
2. Write its evaluator, `scheme/NAME.scm`. It defines `postlex_NAME`, which runs the data that the model's `scheme()`
   returns, and must choose exactly what `predict` does.
3. Add the name to `PREDICTORS` in `records/options.py`, which checks `--predictor` without importing any model.
4. Add a line to `_TRAINERS`.

Cross-validation, the guards and postlex.scm then need no change. If the model has a table called `words`, the guards
trust it to propose only the forms and phone rules of its examples; otherwise they check each proposal.
"""

from collections.abc import Callable
from typing import Any

from festvox_plugin.predictors.cart.training import cart_trainer
from festvox_plugin.predictors.crf.selection import crf_trainer
from festvox_plugin.predictors.examples import Examples, Trainer
from festvox_plugin.predictors.map.training import MapTrainer
from festvox_plugin.predictors.sequence.training import SequenceTrainer
from festvox_plugin.records.options import Options
from festvox_plugin.runtime.work import Work

_TRAINERS: dict[str, Callable[[Examples, Options, Work], Trainer[Any]]] = {
    "cart": lambda examples, options, work: cart_trainer(examples, options.trees),
    "crf": crf_trainer,
    "map": lambda examples, options, work: MapTrainer(examples),
    "sequence": lambda examples, options, work: SequenceTrainer(examples),
}


def new_trainer(name: str, examples: Examples, options: Options, work: Work) -> Trainer[Any]:
    """Return the trainer of the predictor `name`, set up as `options` ask."""
    return _TRAINERS[name](examples, options, work)
