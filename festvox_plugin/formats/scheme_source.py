"""Read the Scheme run time, which is installed as package data."""

from functools import cache
from importlib.resources import files

from festvox_plugin.formats.sexpr import parse


def scheme_source(*names: str) -> str:
    """Return the source of some files of `scheme/`."""
    return "\n".join((files("festvox_plugin.scheme") / f"{name}.scm").read_text("utf-8") for name in names)


@cache
def word_features() -> tuple[str, ...]:
    """Return the names of the features that scheme/features.scm defines."""
    _defvar, _name, _quote, names = parse(scheme_source("features"), "features.scm")[0]
    return tuple(names)
