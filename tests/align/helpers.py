"""Sphinx models with other settings."""

import shutil

from tests.helpers import need
from tests.speech import CONTINUOUS_MODEL


def model_with(settings, folder, original=CONTINUOUS_MODEL):
    """Copy a model into `folder`, add `settings` to its feat.params, and return the copy."""
    need(original.exists(), original)
    directory = shutil.copytree(original, folder / "model")
    with (directory / "feat.params").open("a") as file:
        file.write(f"\n{settings}\n")
    return directory
