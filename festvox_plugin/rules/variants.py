"""Apply rules to tokens, to get the variants that each could have been said as."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from align.arrays import Ints
from festvox_plugin.records.speech import Phones, PhoneSet, Pronunciation, Utterance, phones_of
from festvox_plugin.records.syllables import respelled, rewritten
from festvox_plugin.rules.rule import SAME, Rule
from festvox_plugin.rules.sites import Sites

MOST_VARIANTS = 64  # offered to one token at a time


class Edit(NamedTuple):
    """A phone rule, applied from one phone of a word."""

    start: int
    rule: Rule

    def overlaps(self, other: "Edit") -> bool:
        return self.start < other.start + len(other.rule.result) and other.start < self.start + len(self.rule.result)


class Variant(NamedTuple):
    """One way to say a token: a whole-word form, then phone rules.

    Phone rules all look at the form itself, so one does not feed another.
    """

    form: Pronunciation
    origin: Rule | None = None  # the word rule that gave the form; None for the canonical one
    edits: tuple[Edit, ...] = ()  # from left to right

    @property
    def rules(self) -> list[Rule]:
        return [*filter(None, [self.origin]), *(edit.rule for edit in self.edits)]

    def toggled(self, edit: Edit) -> "Variant":
        """Return this variant without `edit` if it has it, or else with it in place of any in its way."""
        edits = [other for other in self.edits if not other.overlaps(edit)] + [edit] * (edit not in self.edits)
        return Variant(self.form, self.origin, tuple(sorted(edits, key=lambda other: other.start)))

    def phones(self) -> Phones:
        return _phones(self.form, self.edits)

    def pronunciation(self, vowels: frozenset[str]) -> Pronunciation:
        return rewritten(self.form, _outputs(self.form, self.edits), vowels) if self.edits else self.form


def _outputs(form: Pronunciation, edits: Iterable[Edit]) -> list[Phones]:
    phones = phones_of(form)
    outputs: list[Phones] = [(phone,) for phone in phones]
    for start, rule in edits:
        for index, result in enumerate(rule.result, start):
            outputs[index] = tuple(phones[index] if phone == SAME else phone for phone in result)
    return outputs


@cache
def _phones(form: Pronunciation, edits: tuple[Edit, ...]) -> Phones:
    return tuple(phone for output in _outputs(form, edits) for phone in output)


class Variants:
    """The variants that some rules give the tokens of a database, which are numbered straight through."""

    def __init__(self, utterances: Sequence[Utterance], phone_set: PhoneSet, rules: Iterable[Rule] = ()) -> None:
        self.utterances, self.phone_set = utterances, phone_set
        self.tokens = [token for utterance in utterances for token in utterance.tokens]
        self.rules: list[Rule] = []
        self.forms = [[Variant(token.canonical)] for token in self.tokens]
        self._edits: dict[tuple[int, Pronunciation], list[Edit]] = defaultdict(list)
        self._sites = Sites(utterances, phone_set)
        self._sites_are_stale = False
        for rule in rules:
            self.add(rule)

    def sites(self, rule: Rule) -> Sites:
        """Return the table that `rule` is matched in. A phone rule also sees the forms of earlier word rules."""
        if self._sites_are_stale and not rule.word:
            others = [(number, other.form) for number, forms in enumerate(self.forms) for other in forms[1:]]
            self._sites, self._sites_are_stale = Sites(self.utterances, self.phone_set, others), False
        return self._sites

    def add(self, rule: Rule) -> None:
        self.rules.append(rule)
        for _, number, form, start in self.places(rule, self.sites(rule).find(rule)):
            if not rule.word:
                self._edits[number, form].append(Edit(start, rule))
            elif (new := self._word_form(rule, form)).phones() not in [old.phones() for old in self.forms[number]]:
                self.forms[number].append(new)
                self._sites_are_stale = True

    def places(self, rule: Rule, rows: Ints) -> Iterator[tuple[int, int, Pronunciation, int]]:
        """Yield each of `rows` with its token's number, its form and its place in that form."""
        sites = self.sites(rule)
        strips = sites.strip_of[rows]
        for row, strip, start in zip(
            rows.tolist(), strips.tolist(), (rows - sites.starts[strips]).tolist(), strict=True
        ):
            yield row, *sites.strips[strip], start

    def applied(self, rule: Rule, number: int, form: Pronunciation, start: int, current: Variant) -> Variant:
        """Return what a token that is now `current` becomes if `rule` applies at one of its places."""
        if rule.word:
            return self._word_form(rule, form)
        base = current if current.form == form else next(v for v in self.forms[number] if v.form == form)
        return base.toggled(Edit(start, rule))

    def around(self, number: int, current: Variant) -> dict[Phones, Variant]:
        """Return `current`, the token's forms, and every variant that is one phone rule from either.

        All combinations would grow exponentially; these few reach any of them in a few passes.
        """
        forms = self.forms[number]
        if len(forms) == 1 and current == forms[0] and (number, current.form) not in self._edits:
            return {current.phones(): current}
        steps = (
            base.toggled(edit)
            for base in [current, *(other for other in forms if other.form != current.form)]
            for edit in self.edits(number, base.form)
        )
        found: dict[Phones, Variant] = {}
        for variant in (*forms, current, *steps):
            if len(found) < MOST_VARIANTS or variant is current:
                found.setdefault(variant.phones(), variant)
        found.pop((), None)
        return found

    def edits(self, number: int, form: Pronunciation) -> list[Edit]:
        """Return where each phone rule could apply to one form of a token."""
        return self._edits.get((number, form), [])

    def explain(self, number: int, realised: Phones) -> Variant | None:
        """Return a variant of a token that has the phones `realised`, or None if the rules cannot make them."""
        forms = self.forms[number]
        for base in forms:
            if base.phones() == realised:
                return base
        for base in forms:
            edits = edits_between(phones_of(base.form), realised, self.edits(number, base.form))
            if edits is not None:
                return base._replace(edits=edits)
        return None

    def _word_form(self, rule: Rule, canonical: Pronunciation) -> Variant:
        return Variant(respelled(canonical, rule.result[0], self.phone_set.vowels), rule)


def edits_between(old: Phones, new: Phones, allowed: list[Edit]) -> tuple[Edit, ...] | None:
    """Return the fewest of the `allowed` edits that turn `old` into `new`."""
    reached: list[dict[int, tuple[Edit, ...]]] = [{0: ()}, *({} for _ in old)]  # phones used -> phones made
    for start, phone in enumerate(old):
        moves: list[tuple[int, Phones, tuple[Edit, ...]]] = [(1, (phone,), ())]
        for edit in allowed:
            if edit.start == start:
                made = tuple(phone if new == SAME else new for new in edit.rule.phones)
                moves.append((len(edit.rule.result), made, (edit,)))
        for done, edits in reached[start].items():
            for length, made, step in moves:
                if new[done : done + len(made)] == made:
                    known = reached[start + length].setdefault(done + len(made), edits + step)
                    reached[start + length][done + len(made)] = min(known, edits + step, key=len)
    return reached[-1].get(len(new))
