"""The features that trees may ask about, named by the paths that Festival evaluates."""

from collections.abc import Sequence
from operator import itemgetter

from align.arrays import Ints
from festvox_plugin.formats.scheme_source import word_features
from festvox_plugin.records.columns import Table, column
from festvox_plugin.records.feature_rows import values_in_order
from festvox_plugin.records.speech import Token
from festvox_plugin.rules.rule import Attribute
from festvox_plugin.rules.sites import Sites

_WORD = "R:SylStructure.parent.parent.R:Word."
_PATHS: dict[Attribute, str] = {
    "phone": "name",
    "stress": "R:SylStructure.parent.stress",
    "part": "lisp_postlex_part",
    "edge": "lisp_postlex_edge",
    "word": _WORD + "lisp_postlex_word",
    "pos": _WORD + "pos",
}
_SITE_FEATURES: tuple[tuple[Attribute, int], ...] = (
    *(("phone", offset) for offset in (0, -1, 1, -2, 2)),
    *(("stress", offset) for offset in (0, -1, 1)),
    *(("edge", offset) for offset in (0, -1, 1, -2)),
    ("part", 0),
)
_SITE_WORD_FEATURES = ("lisp_postlex_word", "pos", "gpos", "pbreak", "word_numsyls")


def path(attribute: Attribute, offset: int) -> str:
    """Return Festival's path from a segment to an attribute of the one `offset` places away."""
    step = "n." if offset > 0 else "p."
    return step * abs(offset) + _PATHS[attribute]


def site_features() -> list[str]:
    """Return the names of the features in a `site_table`."""
    return [*(path(*feature) for feature in _SITE_FEATURES), *(_WORD + feature for feature in _SITE_WORD_FEATURES)]


def word_table(tokens: Sequence[Token]) -> Table:
    """Return the word-level features, with a row for each token."""
    names = word_features()
    rows = [values_in_order(token.features, names) for token in tokens]
    return {name: column(map(itemgetter(position), rows)) for position, name in enumerate(names)}


def site_table(sites: Sites, rows: Ints, words: Table) -> Table:
    """Return the features of some phones and of their words, with a row for each phone.

    Args:
        sites: All the canonical phones of some utterances.
        rows: (phones,) the rows of `sites` to describe.
        words: The `word_table` of all the tokens of `sites`.
    """
    phones = {path(attribute, offset): sites.look(attribute, rows + offset) for attribute, offset in _SITE_FEATURES}
    return phones | {_WORD + feature: words[feature].take(sites.token_of[rows]) for feature in _SITE_WORD_FEATURES}
