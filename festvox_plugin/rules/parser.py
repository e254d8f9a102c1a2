"""Read the rule language, which docs/rules.md describes.

final-t: t -> 0 / consonant _ # consonant & pos=vbd
"the" -> dh iy / _ # vowel
"""

import difflib
import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from functools import reduce
from pathlib import Path
from typing import NamedTuple

from festvox_plugin.formats.text import content_lines, read_text
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.speech import Phones, PhoneSet
from festvox_plugin.rules.classes import feature_of, phone_classes
from festvox_plugin.rules.counterparts import counterparts
from festvox_plugin.rules.odd_phones import OddPhones
from festvox_plugin.rules.rule import REACH, SAME, Attribute, Rule, Span, Test

_TYPOGRAPHY = str.maketrans({"“": '"', "”": '"', "„": '"', "’": "'", "‘": "'", "→": "->", "–": "-", "—": "-"})
_NAME = r"\w\u0300-\u036f.+-"  # the characters of a rule's name
_RULE = re.compile(rf"(?:([{_NAME}]+)\s*:\s*)?(.*?)-+>([^/]*)(?:/(.*))?")
_CLASS_CHANGE = re.compile(rf"(?:([{_NAME}]+)\s*:\s*)?(.*?) ?-+> ?\[ ?(\w[^][]*)\] ?(/.*)?")
_WORD_OR_POS = re.compile(r"(word|pos)\s*(!?)=(.*)", re.IGNORECASE)
_NOTHING = ("0", "∅")
# The values of `edge` that each boundary mark allows. "" stands between two phones with no mark; None allows any.
_EDGES = {"": {"none", "syllable"}, ".": {"syllable", "word"}, "#": {"word"}, "#?": None}
_PROPERTIES: dict[str, tuple[Attribute, frozenset[str]]] = {
    "stressed": ("stress", frozenset("12")),
    "unstressed": ("stress", frozenset("0")),
    "onset": ("part", frozenset({"onset"})),
    "coda": ("part", frozenset({"coda"})),
}
_WHOLE_WORD = Span(0, 0, whole_word=True)
_AFTER, _BEFORE = Span(1, 0), Span(0, -1)  # the gaps on either side of the phone that an insertion joins
LONGEST_RULE = 5000  # characters in a rule
_EXAMPLE = "as in: t -> 0 / consonant _ #"


class RuleError(ValueError):
    """A mistake in one rule. The message gives the cause and the remedy."""


class _Slot(NamedTuple):
    """One place in a pattern: the phones that may fill it, and properties such as `stressed`."""

    phones: frozenset[str]
    properties: tuple[str, ...] = ()

    def tests(self, offset: int) -> list[Test]:
        """Return the tests that the phone at `offset` must pass to fill this slot."""
        return [Test(offset, "phone", self.phones), *(Test(offset, *_PROPERTIES[name]) for name in self.properties)]


_Pattern = list[_Slot | str]  # slots and boundary marks


class RuleParser:
    """The rule language over the phones of one voice."""

    def __init__(self, phone_set: PhoneSet) -> None:
        self.phone_set = phone_set
        self._pause = frozenset({phone_set.pause})
        self._odd = OddPhones(phone_set.features)
        self._sets = (
            phone_classes(phone_set)
            | {"pause": self._pause, phone_set.pause: self._pause}
            | {name: frozenset({phone}) for phone in phone_set.features for name in (phone, self._odd.hide(phone))}
        )

    def read(self, path: Path, *, lenient: bool = False, tags: Collection[str] | None = None) -> list[Rule]:
        """Return the rules of a file.

        `lenient` passes over those that do not suit this voice. `tags` are all that `pos=` may name.
        """
        rules = []
        for number, line in content_lines(read_text(path)):
            try:
                for rule in self.parse_family(line):
                    if tags is not None:
                        _check_tags(rule, tags)
                    rules.append(rule)
            except RuleError as error:
                if not lenient:
                    raise PostlexError(f"{path}:{number}: {error}") from None
        return rules

    def parse_stored(self, lines: Iterable[str]) -> list[Rule]:
        """Return the rules that an earlier build kept."""
        try:
            return [self._parse(line) for line in lines]
        except RuleError as error:
            raise PostlexError(f"The stored rules were learned for other phones: {error}") from None

    def narrowed(self, rule: Rule, condition: str) -> Rule:
        """Return `rule` with one more condition."""
        separator = "&" if " / " in rule.text else "/"
        return self._parse(f"{rule} {separator} {condition}")

    def word_rule(self, word: str, phones: str) -> Rule:
        """Return the rule that lets `word` be said as `phones` anywhere. Its phones may be marks of the language."""
        word = word.translate(_TYPOGRAPHY).lower()
        text = f'"{word}" -> {" ".join(phones.split())}'
        tests = (Test(0, "word", frozenset({word})),)
        return Rule("", text, word, tests, (self.pronunciation(phones),), _WHOLE_WORD)

    def parse(self, line: str) -> Rule:
        """Return the rule on one line, or raise a RuleError."""
        if len(line) > LONGEST_RULE:
            raise RuleError(f"a rule has at most {LONGEST_RULE} characters. Write one rule a line.")
        return self._parse(line)

    def parse_family(self, line: str) -> list[Rule]:
        """Return the rule on a line or, if its result is a class, a rule for each phone that has a counterpart there.

        `devoicing: [stop voiced] -> [voiceless]` gives `devoicing.b: b -> p`, `devoicing.d: d -> t`, and so on.
        """
        plain = self._odd.hide(line).translate(_TYPOGRAPHY).partition(";")[0].strip()
        family = _CLASS_CHANGE.fullmatch(plain) if len(line) <= LONGEST_RULE else None
        if not family:
            return [self.parse(line)]
        name, target, classes, context = family.groups("")
        slots = self._pattern(target)
        if len(slots) != 1 or isinstance(slots[0], str) or slots[0].phones & self._pause:
            raise RuleError("a class can be the result for one phone only, as in: [stop voiced] -> [voiceless]")
        sources, properties = slots[0]
        names = classes.replace(",", " ").split()
        results, changed = self._all_of(names).phones, [feature_of(each.lower()) for each in names]
        rules = []
        for source, result in counterparts(sources, results, self.phone_set, changed).items():
            label = re.sub(f"[^{_NAME}]", "_", f"{name}.{source}") + ": " if name else ""
            rule = self._parse(f"{label}{source} -> {result} {self._odd.show(context)}")
            rules.append(reduce(self.narrowed, properties, rule))
        if not rules:
            raise RuleError(f"no phone of {self._odd.show(target)} has a counterpart in [{classes}]. Name a phone.")
        return rules

    def _parse(self, line: str) -> Rule:
        """Do as `parse`, at any length: a rule grows when it is narrowed."""
        # Try the text that `word_rule` writes first, since its phones may look like marks of the language.
        plain = re.fullmatch(r'"(\S+)" -> (\S.*)', line)
        if plain:
            with suppress(RuleError):
                return self.word_rule(plain[1], plain[2])
        with suppress(RuleError):
            return self._parse_marks(self._odd.hide(line))
        return self._parse_marks(line)

    def _parse_marks(self, line: str) -> Rule:
        """Return the rule on a line in which every mark is the language's own."""
        line = " ".join(line.translate(_TYPOGRAPHY).partition(";")[0].split())
        match = _RULE.fullmatch(line)
        if not match:
            raise RuleError(f"a rule needs an arrow, {_EXAMPLE}")
        name, target, result, context = (part.strip() for part in match.groups(""))
        if not target or not result:
            raise RuleError(f"a rule needs something on each side of the arrow; 0 is nothing, {_EXAMPLE}")
        conditions = [condition.strip() for condition in context.split("&")] if context else []
        text = f"{target} -> {result}" + (f" / {' & '.join(conditions)}" if conditions else "")

        word = None
        quoted = re.fullmatch(r'"\s*([^"\s]+)\s*"', target)
        if quoted:
            word = quoted[1].lower()
            span = _WHOLE_WORD
            tests = [Test(0, "word", frozenset({word}))]
            outputs = [self.pronunciation(result)]
        elif target in _NOTHING:
            span, tests, outputs = self._insertion(self._phones(result), conditions)
        else:
            span, tests, outputs = self._rewrite(self._pattern(target), self._phones(result))
        tests += [test for condition in conditions for test in self.condition(condition, span)]
        if any(abs(test.offset) > REACH for test in tests):
            raise RuleError(f"a rule can look at most {REACH} phones each way. Shorten it.")
        return Rule(name, self._odd.show(text), word, tuple(tests), tuple(outputs), span)

    def can_say(self, phones: str) -> bool:
        """Return whether the voice has all of `phones`, which are separated by spaces."""
        return set(phones.split()) <= self.phone_set.features.keys()

    def pronunciation(self, text: str) -> Phones:
        """Return the phones of a word. A vowel may keep a digit for its stress, after a space: "ax 0"."""
        phones = []
        for symbol in text.split():
            if symbol in _NOTHING and symbol not in self._sets:
                raise RuleError("a word cannot be left with no phones. Give it at least one.")
            stem, stress = symbol[:-1], symbol[-1]
            is_known = symbol in self._sets or symbol.lower() in self._sets
            if stem and stress in "012" and not is_known:
                phones.append(f"{self._phone(stem)} {stress}")
            else:
                phones.append(self._phone(symbol))
        return tuple(phones)

    def condition(self, text: str, span: Span) -> list[Test]:
        """Return the tests that one condition makes of a rule that rewrites `span`."""
        comparison = _WORD_OR_POS.fullmatch(text)
        if comparison:
            attribute, negation, names = comparison.groups()
            values = frozenset(names.lower().replace(",", " ").replace('"', " ").split())
            if not values:
                raise RuleError(f"{text} names nothing. Write, say, pos=nn,nns")
            return [Test(0, "word" if attribute.lower() == "word" else "pos", values, wanted=not negation)]
        if text.lower() in _PROPERTIES:
            return [Test(0, *_PROPERTIES[text.lower()])]
        left, right = self._sides(text)
        # Where a rule inserts, both sides speak of one gap; the side that it joins says nothing of it.
        return [
            *self._walk(left[::-1], span.first, -1, open_gap=span.whole_word or span == _AFTER),
            *self._walk(right, span.last, 1, open_gap=span.whole_word or span == _BEFORE),
        ]

    def _rewrite(self, target: _Pattern, result: Phones) -> tuple[Span, list[Test], list[Phones]]:
        """Return the span, tests and outputs of a substitution or a deletion.

        Each phone of `target` takes one phone of `result`, and the last takes all that remain.
        """
        slots = [slot for slot in target if isinstance(slot, _Slot) and not slot.phones & self._pause]
        if len(slots) < len(target):
            raise RuleError("only phones of one word can be rewritten. Put boundaries and pauses after the /.")
        last = len(slots) - 1
        outputs = [result[index : index + 1] for index in range(last)] + [result[last:]]
        return Span(0, last), [*slots[0].tests(0), *self._walk(target[1:], 0, 1)], outputs

    def _insertion(self, result: Phones, conditions: list[str]) -> tuple[Span, list[Test], list[Phones]]:
        """Return the span, tests and outputs of an insertion.

        It rewrites the neighbour whose word it joins: the left one, if that can be.
        """
        left, right = self._sides(next((condition for condition in conditions if "_" in condition), "_"))
        if not result or not (left or right):
            raise RuleError("an insertion needs a phone and a place, as in: 0 -> t / n _ s")
        any_phone = [Test(0, "phone", frozenset(self.phone_set.features))]
        joins_left = self._is_phone(left[-1]) if left else not self._is_phone(right[0])
        if joins_left:
            return _AFTER, any_phone, [(SAME, *result)]
        return _BEFORE, any_phone, [(*result, SAME)]

    def _is_phone(self, element: _Slot | str) -> bool:
        return isinstance(element, _Slot) and element.phones != self._pause

    def _sides(self, condition: str) -> tuple[_Pattern, _Pattern]:
        """Return the left and right context of `LEFT _ RIGHT`."""
        pattern = self._pattern(condition)
        if pattern.count("_") != 1:
            raise RuleError(f'the context "{condition}" needs one _ for the place of the change, {_EXAMPLE}')
        return pattern[: pattern.index("_")], pattern[pattern.index("_") + 1 :]

    def _walk(self, pattern: _Pattern, offset: int, step: int, *, open_gap: bool = False) -> Iterator[Test]:
        """Yield the tests of `pattern`, which leads away from the phone at `offset`.

        Args:
            pattern: Slots and boundary marks, nearest first.
            offset: The place to start from, which is not itself tested.
            step: 1 to walk right, -1 to walk left.
            open_gap: Whether the first gap may be any boundary if it has no mark. Otherwise it lies inside a word.
        """
        mark = None
        for element in [*pattern, None]:
            if isinstance(element, str):
                if mark is not None or element == "_":
                    raise RuleError(f"{element} cannot stand here. Keep one mark between two phones.")
                mark = element
                continue
            is_pause = element is not None and element.phones == self._pause
            if mark is None and element and not is_pause and not open_gap:
                mark = ""
            edges = None if mark is None else _EDGES[mark]
            if edges:
                yield Test(min(offset, offset + step), "edge", frozenset(edges))
            offset += step
            mark = None
            open_gap = is_pause
            if element:
                yield from element.tests(offset)

    def _pattern(self, text: str) -> _Pattern:
        """Split `text` into slots, boundary marks and `_`."""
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
        """Return the slot for `{t d}`: the union of phones and classes."""
        return _Slot(frozenset().union(*map(self._set, names)))

    def _all_of(self, names: list[str]) -> _Slot:
        """Return the slot for `[stop voiced !g]`: the intersection, less what `!` excludes."""
        properties = [name for name in names if name.lower() in _PROPERTIES]
        included = [self._set(name) for name in names if name not in properties and name[0] != "!"]
        excluded = [self._set(name[1:]) for name in names if name[0] == "!"]
        if not included:
            included = [frozenset(self.phone_set.features)]
        phones = frozenset.intersection(*included).difference(*excluded)
        if not phones:
            raise RuleError(f"no phone is all of [{' '.join(names)}]. For any one of them, write {{ }}.")
        return _Slot(phones, tuple(name.lower() for name in properties))

    def _set(self, name: str) -> frozenset[str]:
        """Return the phones that a phone's or a class's name stands for."""
        phones = self._sets.get(name) or self._sets.get(name.lower())
        if phones:
            return phones
        near = difflib.get_close_matches(name.lower(), self._sets, 1)
        remedy = f'Did you mean "{near[0]}"?' if near else "Put spaces between phones, and a word in double quotes."
        raise RuleError(f'"{name}" is neither a phone nor a class of this voice. {remedy}')

    def _phones(self, text: str) -> Phones:
        return () if text in _NOTHING else tuple(map(self._phone, text.split()))

    def _phone(self, symbol: str) -> str:
        for phone in (self._odd.show(symbol), symbol.lower()):
            if phone in self.phone_set.features:
                return phone
        raise RuleError(f'the voice cannot say "{symbol}". Use its phones: {" ".join(self.phone_set.features)}')


def _check_tags(rule: Rule, tags: Collection[str]) -> None:
    """Raise a RuleError if `rule` names a part of speech that is not among `tags`."""
    named = {tag for test in rule.tests if test.attribute == "pos" for tag in test.values}
    for tag in sorted(named.difference(tags)):
        remedy = f"Use its own: {' '.join(sorted(tags))}" if tags else "It has no tagger, so use word= instead."
        raise RuleError(f'"{tag}" is not a part of speech of this voice. {remedy}')
