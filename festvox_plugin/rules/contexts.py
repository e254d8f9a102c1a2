"""The contexts that a rule can be narrowed to."""

from functools import cache

import numpy as np

from align.arrays import Bools, Ints
from festvox_plugin.rules.classes import distinct_classes
from festvox_plugin.rules.parser import RuleError, RuleParser
from festvox_plugin.rules.rule import Rule, Span, Test
from festvox_plugin.rules.sites import Sites

_GENERAL_CONDITIONS = (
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
        self._conditions = list(_GENERAL_CONDITIONS)
        for name in names:
            self._conditions += [f"_ #? {name}", f"{name} #? _"]
        self._parsed: dict[tuple[str, Span], list[Test]] = {}

    def split(self, rule: Rule, sites: Sites, rows: Ints) -> dict[str, Bools]:
        """Return each condition that keeps some of `rows` but not all, with a (rows,) mask of those it keeps.

        Of conditions that keep the same rows, only the first, which is the broadest, is returned.
        """
        # A part of speech can tell a word's forms apart. No habit of sound depends on one.
        tags = sorted(tag for tag in set(sites.look("pos", rows).texts()) if tag.isalpha()) if rule.word else []
        passes = cache(lambda test: sites.passes(test, rows, whole_word=rule.span.whole_word))
        by_mask: dict[bytes, tuple[str, Bools]] = {}
        for condition in [*self._conditions, *(f"pos={tag}" for tag in tags)]:
            mask = np.ones(len(rows), bool)
            for test in self._tests(condition, rule.span):
                mask &= passes(test)
            if 0 < np.count_nonzero(mask) < len(rows):
                by_mask.setdefault(mask.tobytes(), (condition, mask))
        return dict(by_mask.values())

    def _tests(self, condition: str, span: Span) -> list[Test]:
        """Return the tests of a condition, or none if this phone set cannot express it."""
        if (condition, span) not in self._parsed:
            try:
                self._parsed[condition, span] = self.parser.condition(condition, span)
            except RuleError:  # the phone set has no such class, or a phone's name is a mark of the language
                self._parsed[condition, span] = []
        return self._parsed[condition, span]
