"""Read the rule language, which docs/rules.md describes.

final-t: t -> 0 / consonant _ # consonant & pos=vbd
"the" -> dh iy / _ # vowel
"""

import difflib
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from festvox_plugin.formats.text import content_lines, read_text
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.speech import Phones, PhoneSet
from festvox_plugin.rules.classes import phone_classes
from festvox_plugin.rules.rule import REACH, SAME, Attribute, Rule, Span, Test

_TYPOGRAPHY = str.maketrans({"“": '"', "”": '"', "„": '"', "’": "'", "‘": "'", "→": "->", "–": "-", "—": "-"})
_RULE = re.compile(r"(?:([\w.+-]+)\s*:\s*)?(.*?)-+>([^/]*)(?:/(.*))?")
_NAMES = re.compile(r"(word|pos)\s*(!?)=(.*)", re.IGNORECASE)
_NOTHING = ("0", "∅")
_EDGES = {"": {"none", "syllable"}, ".": {"syllable", "word"}, "#": {"word"}, "#?": None}
_PROPERTIES: dict[str, tuple[Attribute, frozenset[str]]] = {
    "stressed": ("stress", frozenset("12")),
    "unstressed": ("stress", frozenset("0")),
    "onset": ("part", frozenset({"onset"})),
    "coda": ("part", frozenset({"coda"})),
}
_AFTER, _BEFORE = Span(1, 0), Span(0, -1)  # the gaps on either side of the phone that an insertion joins
_LONGEST = 5000
_EXAMPLE = "as in: t -> 0 / consonant _ #"


class RuleError(ValueError):
    """A mistake in one rule. The message gives the cause and the remedy."""


class _Slot(NamedTuple):
    phones: frozenset[str]
    properties: tuple[str, ...] = ()

    def tests(self, offset: int) -> list[Test]:
        return [Test(offset, "phone", self.phones), *(Test(offset, *_PROPERTIES[name]) for name in self.properties)]


_Pattern = list[_Slot | str]  # slots and boundary marks


class RuleParser:
    """The rule language over the phones of one voice."""

    def __init__(self, phone_set: PhoneSet) -> None:
        self.phone_set = phone_set
        self._pause = frozenset({phone_set.pause})
        self._sets = (
            phone_classes(phone_set)
            | {"pause": self._pause, phone_set.pause: self._pause}
            | {phone: frozenset({phone}) for phone in phone_set.features}
        )

    def read(self, path: Path, *, lenient: bool = False) -> list[Rule]:
        """Return the rules of a file. `lenient` passes over those that do not suit this voice."""
        rules = []
        for number, line in content_lines(read_text(path)):
            try:
                rules.append(self.parse(line))
            except RuleError as error:
                if not lenient:
                    raise PostlexError(f"{path}:{number}: {error}") from None
        return rules

    def parse_stored(self, lines: Iterable[str]) -> list[Rule]:
        """Return the rules that an earlier build kept."""
        try:
            return [self.parse(line) for line in lines]
        except RuleError as error:
            raise PostlexError(f"The stored rules were learned for other phones: {error}") from None

    def narrowed(self, rule: Rule, condition: str) -> Rule:
        """Return `rule` with one more condition."""
        return self.parse(f"{rule} {'&' if ' / ' in rule.text else '/'} {condition}")

    def word_rule(self, word: str, phones: str) -> Rule:
        """Return the rule that lets `word` be said as `phones` anywhere. Its phones may be marks of the language."""
        word = word.translate(_TYPOGRAPHY).lower()
        tests, result = (Test(0, "word", frozenset({word})),), (self.pronunciation(phones),)
        return Rule("", f'"{word}" -> {" ".join(phones.split())}', word, tests, result, Span(0, 0, True))

    def parse(self, line: str) -> Rule:
        if plain := re.fullmatch(r'"(\S+)" -> (\S.*)', line):
            with suppress(RuleError):
                return self.word_rule(plain[1], plain[2])
        if len(line) > _LONGEST:
            raise RuleError(f"a rule has at most {_LONGEST} characters. Write one rule a line.")
        line = " ".join(line.translate(_TYPOGRAPHY).partition(";")[0].split())
        if not (match := _RULE.fullmatch(line)):
            raise RuleError(f"a rule needs an arrow, {_EXAMPLE}")
        name, target, result, context = (part.strip() for part in match.groups(""))
        if not target or not result:
            raise RuleError(f"a rule needs something on each side of the arrow; 0 is nothing, {_EXAMPLE}")
        conditions = [condition.strip() for condition in context.split("&")] if context else []
        text = f"{target} -> {result}" + (f" / {' & '.join(conditions)}" if conditions else "")

        word = None
        if quoted := re.fullmatch(r'"\s*([^"\s]+)\s*"', target):
            word = quoted[1].lower()
            span, tests, outputs = (
                Span(0, 0, True),
                [Test(0, "word", frozenset({word}))],
                [self.pronunciation(result)],
            )
        elif target in _NOTHING:
            span, tests, outputs = self._insertion(self._phones(result), conditions)
        else:
            span, tests, outputs = self._rewrite(self._pattern(target), self._phones(result))
        tests += [test for condition in conditions for test in self.condition(condition, span)]
        if any(abs(test.offset) > REACH for test in tests):
            raise RuleError(f"a rule can look at most {REACH} phones each way. Shorten it.")
        return Rule(name, text, word, tuple(tests), tuple(outputs), span)

    def can_say(self, phones: str) -> bool:
        return set(phones.split()) <= self.phone_set.features.keys()

    def pronunciation(self, text: str) -> Phones:
        """Return the phones of a word. A vowel may keep a digit for its stress, after a space: "ax 0"."""
        phones = []
        for symbol in text.split():
            if symbol in _NOTHING and symbol not in self._sets:
                raise RuleError("a word cannot be left with no phones. Give it at least one.")
            marked = symbol[-1] in "012" and symbol[:-1] and not {symbol, symbol.lower()} & self._sets.keys()
            phones.append(f"{self._phone(symbol[:-1])} {symbol[-1]}" if marked else self._phone(symbol))
        return tuple(phones)

    def condition(self, text: str, span: Span) -> list[Test]:
        """Return the tests that one condition makes of a rule that rewrites `span`."""
        if names := _NAMES.fullmatch(text):
            values = frozenset(names[3].lower().replace(",", " ").replace('"', " ").split())
            if not values:
                raise RuleError(f"{text} names nothing. Write, say, pos=nn,nns")
            return [Test(0, "word" if names[1].lower() == "word" else "pos", values, not names[2])]
        if text.lower() in _PROPERTIES:
            return [Test(0, *_PROPERTIES[text.lower()])]
        left, right = self._sides(text)
        # Where a rule inserts, both sides speak of one gap; the side that it joins says nothing of it.
        return [
            *self._walk(left[::-1], span.first, -1, open_gap=span.whole_word or span == _AFTER),
            *self._walk(right, span.last, 1, open_gap=span.whole_word or span == _BEFORE),
        ]

    def _rewrite(self, target: _Pattern, result: Phones) -> tuple[Span, list[Test], list[Phones]]:
        slots = [slot for slot in target if isinstance(slot, _Slot) and not slot.phones & self._pause]
        if len(slots) < len(target):
            raise RuleError("only phones of one word can be rewritten. Put boundaries and pauses after the /.")
        last = len(slots) - 1
        outputs = [result[index : index + 1] for index in range(last)] + [result[last:]]
        return Span(0, last), [*slots[0].tests(0), *self._walk(target[1:], 0, 1)], outputs

    def _insertion(self, result: Phones, conditions: list[str]) -> tuple[Span, list[Test], list[Phones]]:
        """An insertion rewrites the neighbour whose word it joins: the left one, if that can be."""
        left, right = self._sides(next((condition for condition in conditions if "_" in condition), "_"))
        if not result or not (left or right):
            raise RuleError("an insertion needs a phone and a place, as in: 0 -> t / n _ s")
        any_phone = [Test(0, "phone", frozenset(self.phone_set.features))]
        if self._is_phone(left[-1]) if left else not self._is_phone(right[0]):
            return _AFTER, any_phone, [(SAME, *result)]
        return _BEFORE, any_phone, [(*result, SAME)]

    def _is_phone(self, element: _Slot | str) -> bool:
        return isinstance(element, _Slot) and element.phones != self._pause

    def _sides(self, condition: str) -> tuple[_Pattern, _Pattern]:
        pattern = self._pattern(condition)
        if pattern.count("_") != 1:
            raise RuleError(f'the context "{condition}" needs one _ for the place of the change, {_EXAMPLE}')
        return pattern[: pattern.index("_")], pattern[pattern.index("_") + 1 :]

    def _walk(self, pattern: _Pattern, offset: int, step: int, *, open_gap: bool = False) -> Iterator[Test]:
        """Yield the tests of `pattern`, which leads away from the phone at `offset`."""
        mark = None
        for element in [*pattern, None]:
            if isinstance(element, str):
                if mark is not None or element == "_":
                    raise RuleError(f"{element} cannot stand here. Keep one mark between two phones.")
                mark = element
                continue
            if mark is None and element and element.phones != self._pause and not open_gap:
                mark = ""
            if mark is not None and (edges := _EDGES[mark]):
                yield Test(min(offset, offset + step), "edge", frozenset(edges))
            offset, mark, open_gap = offset + step, None, bool(element and element.phones == self._pause)
            if element:
                yield from element.tests(offset)

    def _pattern(self, text: str) -> _Pattern:
        pattern: _Pattern = []
        for piece in re.findall(r"\[[^][{}]*\]|\{[^][{}]*\}|[][{}]|[^][{}\s]+", text):
            names = piece[1:-1].replace(",", " ").split()
            if piece[0] in "[]{}":
                if not names:
                    raise RuleError(f"{piece} is empty, nested or has no partner. Write [stop voiced] or {{t d}}.")
                pattern.append(self._all_of(names) if piece[0] == "[" else self._any_of(names))
            else:
                parts = [piece] if piece in self._sets else re.findall(r"#\?|[#._]|[^#._]+", piece)
                pattern += [part if part in _EDGES or part == "_" else self._all_of([part]) for part in parts]
        return pattern

    def _any_of(self, names: list[str]) -> _Slot:
        return _Slot(frozenset().union(*map(self._set, names)))

    def _all_of(self, names: list[str]) -> _Slot:
        properties = [name for name in names if name.lower() in _PROPERTIES]
        included = [self._set(name) for name in names if name not in properties and name[0] != "!"]
        excluded = [self._set(name[1:]) for name in names if name[0] == "!"]
        phones = frozenset.intersection(*included or [frozenset(self.phone_set.features)]).difference(*excluded)
        if not phones:
            raise RuleError(f"no phone is all of [{' '.join(names)}]. For any one of them, write {{ }}.")
        return _Slot(phones, tuple(name.lower() for name in properties))

    def _set(self, name: str) -> frozenset[str]:
        if found := self._sets.get(name) or self._sets.get(name.lower()):
            return found
        near = difflib.get_close_matches(name.lower(), self._sets, 1)
        remedy = f'Did you mean "{near[0]}"?' if near else "Put spaces between phones, and a word in double quotes."
        raise RuleError(f'"{name}" is neither a phone nor a class of this voice. {remedy}')

    def _phones(self, text: str) -> Phones:
        return () if text in _NOTHING else tuple(map(self._phone, text.split()))

    def _phone(self, symbol: str) -> str:
        for phone in (symbol, symbol.lower()):
            if phone in self.phone_set.features:
                return phone
        raise RuleError(f'the voice cannot say "{symbol}". Use its phones: {" ".join(self.phone_set.features)}')
