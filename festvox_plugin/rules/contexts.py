"""The contexts that a rule can be narrowed to."""

from functools import cache, reduce
from operator import and_

import numpy as np

from align.arrays import Bools, Ints
from festvox_plugin.rules.classes import distinct_classes
from festvox_plugin.rules.parser import RuleError, RuleParser
from festvox_plugin.rules.rule import Rule, Span, Test
from festvox_plugin.rules.sites import Sites

_PLACES = (
    "# _", "_ #", "stressed", "unstressed", "onset", "coda", "_ [!pause]", "[!pause] _",
    "vowel #? _ #? vowel", "_ #? {consonant pause}", "_ #? [!pause]", "_ pause", "pause _",
)  # fmt: skip


class Contexts:
    """Conditions in the rule language, broadest first, made from the voice's own phone classes."""

    def __init__(self, parser: RuleParser) -> None:
        self.parser = parser
        classes = distinct_classes(parser.phone_set)
        names = sorted(classes, key=lambda name: -len(classes[name]))
        names += parser.phone_set.features
        self._conditions = [*_PLACES, *(side.format(name) for name in names for side in ("_ #? {}", "{} #? _"))]
        self._parsed: dict[tuple[str, Span], list[Test]] = {}

    def split(self, rule: Rule, sites: Sites, rows: Ints) -> dict[str, Bools]:
        """Return the conditions that part `rows`, each with the rows that it keeps."""
        tags = sorted(tag for tag in set(sites.look("pos", rows).texts()) if tag.isalpha())
        passed = cache(lambda test: sites.passes(test, rows, whole_word=rule.span.whole_word))
        found: dict[bytes, tuple[str, Bools]] = {}
        for condition in [*self._conditions, *(f"pos={tag}" for tag in tags)]:
            mask = reduce(and_, map(passed, self._tests(condition, rule.span)), np.ones(len(rows), bool))
            if 0 < np.count_nonzero(mask) < len(rows):
                found.setdefault(mask.tobytes(), (condition, mask))
        return dict(found.values())

    def _tests(self, condition: str, span: Span) -> list[Test]:
        if (condition, span) not in self._parsed:
            try:
                self._parsed[condition, span] = self.parser.condition(condition, span)
            except RuleError:  # the phone set has no such class, or a phone's name is a mark of the language
                self._parsed[condition, span] = []
        return self._parsed[condition, span]
