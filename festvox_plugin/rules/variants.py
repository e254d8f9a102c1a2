"""Apply rules to tokens, to get the variants that each could have been said as."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from align.arrays import Ints
from festvox_plugin.records.speech import Phones, PhoneSet, Pronunciation, Utterance, phones_of
from festvox_plugin.records.syllables import respelled, resyllabified
from festvox_plugin.rules.rule import SAME, Rule
from festvox_plugin.rules.sites import Sites

MOST_VARIANTS = 64  # offered to one token at a time


class Edit(NamedTuple):
    """A phone rule, applied from one phone of a word."""

    start: int
    rule: Rule

    def overlaps(self, other: "Edit") -> bool:
        """Return whether the two edits rewrite any of the same phones."""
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
        """The rules that made this variant: the word rule, if any, and then the phone rules."""
        phone_rules = [edit.rule for edit in self.edits]
        return [self.origin, *phone_rules] if self.origin else phone_rules

    def toggled(self, edit: Edit) -> "Variant":
        """Return this variant without `edit` if it has it, or else with it in place of any in its way."""
        edits = [existing for existing in self.edits if not existing.overlaps(edit)]
        if edit not in self.edits:
            edits.append(edit)
        return Variant(self.form, self.origin, tuple(sorted(edits, key=lambda kept: kept.start)))

    def phones(self) -> Phones:
        """Return the phones of the form once the edits are made."""
        return _phones(self.form, self.edits)

    def pronunciation(self, vowels: frozenset[str]) -> Pronunciation:
        """Return the same phones in syllables, with the form's stress."""
        return resyllabified(self.form, outputs_of(self.form, self.edits), vowels) if self.edits else self.form


def outputs_of(form: Pronunciation, edits: Iterable[Edit]) -> list[Phones]:
    """Return what each phone of `form` becomes under `edits`."""
    phones = phones_of(form)
    outputs: list[Phones] = [(phone,) for phone in phones]
    for start, rule in edits:
        for index, result in enumerate(rule.result, start):
            outputs[index] = tuple(phones[index] if phone == SAME else phone for phone in result)
    return outputs


@cache
def _phones(form: Pronunciation, edits: tuple[Edit, ...]) -> Phones:
    return tuple(phone for output in outputs_of(form, edits) for phone in output)


class Variants:
    """The variants that some rules give the tokens of a database, which are numbered straight through.

    `forms[number]` holds the whole-word forms of a token, with the canonical one first.
    """

    def __init__(self, utterances: Sequence[Utterance], phone_set: PhoneSet, rules: Iterable[Rule] = ()) -> None:
        self.utterances, self.phone_set = utterances, phone_set
        self.tokens = [token for utterance in utterances for token in utterance.tokens]
        self.rules: list[Rule] = []
        self.forms = [[Variant(token.canonical)] for token in self.tokens]
        self._edits: dict[tuple[int, Pronunciation], list[Edit]] = defaultdict(list)
        self._sites = Sites(utterances, phone_set)
        self.mergers: dict[str, Rule] = {}  # by the phone that each does away with
        self._sites_are_stale = False
        for rule in rules:
            self.add(rule)

    def sites(self, rule: Rule) -> Sites:
        """Return the table that `rule` is matched in. A phone rule also sees the forms of earlier word rules."""
        if self._sites_are_stale and not rule.word:
            others = [(number, variant.form) for number, forms in enumerate(self.forms) for variant in forms[1:]]
            self._sites, self._sites_are_stale = Sites(self.utterances, self.phone_set, others), False
        return self._sites

    def add(self, rule: Rule) -> None:
        """Offer the variants of `rule` to every token that it matches."""
        self.rules.append(rule)
        if rule.is_merger:
            self.mergers |= dict.fromkeys(rule.tests[0].values, rule)
        for _, number, form, start in self.places(rule, self.sites(rule).find(rule)):
            if not rule.word:
                self._edits[number, form].append(Edit(start, rule))
                continue
            new = self._word_form(rule, form)
            if new.phones() not in [old.phones() for old in self.forms[number]]:
                self.forms[number].append(new)
                self._sites_are_stale = True

    def places(self, rule: Rule, rows: Ints) -> Iterator[tuple[int, int, Pronunciation, int]]:
        """Yield each of `rows` with its token's number, its form and its place in that form."""
        sites = self.sites(rule)
        strips = sites.strip_of[rows]
        starts = rows - sites.starts[strips]
        for row, strip, start in zip(rows.tolist(), strips.tolist(), starts.tolist(), strict=True):
            number, form = sites.strips[strip]
            yield row, number, form, start

    def applied(self, rule: Rule, number: int, form: Pronunciation, start: int, current: Variant) -> Variant:
        """Return what a token that is now `current` becomes if `rule` applies at one of its places."""
        if rule.word:
            return self._word_form(rule, form)
        base = current
        if current.form != form:
            base = next(variant for variant in self.forms[number] if variant.form == form)
        return base.toggled(Edit(start, rule))

    def around(self, number: int, current: Variant) -> dict[Phones, Variant]:
        """Return `current`, the token's forms, and every variant that is one phone rule from either.

        All combinations would grow exponentially; these few reach any of them in a few passes.
        """
        forms = self.forms[number]
        if len(forms) == 1 and current == forms[0] and (number, current.form) not in self._edits:
            return {current.phones(): current}
        bases = [current, *(variant for variant in forms if variant.form != current.form)]
        neighbours = (base.toggled(edit) for base in bases for edit in self.edits(number, base.form))
        offered: dict[Phones, Variant] = {}
        for variant in (*forms, current, *neighbours):
            variant = variant if variant is current else self.merged(variant)
            if len(offered) < MOST_VARIANTS or variant is current:
                offered.setdefault(variant.phones(), variant)
        offered.pop((), None)  # no word may be left without phones
        return offered

    def merged(self, variant: Variant) -> Variant:
        """Return `variant` with the mergers applied to every phone that no other rule has rewritten."""
        if not self.mergers:
            return variant
        for start, phone in enumerate(phones_of(variant.form)):
            if phone in self.mergers:
                merger = Edit(start, self.mergers[phone])
                if not any(merger.overlaps(edit) for edit in variant.edits):
                    variant = variant.toggled(merger)
        return variant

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
    """Return the fewest of the `allowed` edits that turn `old` into `new`, or None if they cannot."""
    # best[i][j] holds the fewest edits that turn old[:i] into new[:j].
    best: list[dict[int, tuple[Edit, ...]]] = [{0: ()}, *({} for _ in old)]
    for start, phone in enumerate(old):
        # A move is how many phones it consumes, the phones it makes, and its edit. The first keeps the phone.
        moves: list[tuple[int, Phones, tuple[Edit, ...]]] = [(1, (phone,), ())]
        for edit in allowed:
            if edit.start == start:
                made = tuple(phone if output == SAME else output for output in edit.rule.phones)
                moves.append((len(edit.rule.result), made, (edit,)))
        for done, edits in best[start].items():
            for consumed, made, step in moves:
                end = done + len(made)
                if new[done:end] == made:
                    known = best[start + consumed].get(end)
                    if known is None or len(edits) + len(step) < len(known):
                        best[start + consumed][end] = edits + step
    return best[-1].get(len(new))
