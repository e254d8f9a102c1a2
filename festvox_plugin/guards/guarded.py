"""A predictor behind the guards, with the accent after it: the Python twin of scheme/guards.scm."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from festvox_plugin.formats.pronunciations import format_pronunciation
from festvox_plugin.formats.sexpr import comment, quote, strings
from festvox_plugin.guards.accent import Accent
from festvox_plugin.guards.language import Language, StrongContext
from festvox_plugin.guards.syllables import well_formed
from festvox_plugin.predictors.choices import name_phone_rules
from festvox_plugin.predictors.examples import Key, Predictor, key_of
from festvox_plugin.predictors.phone_rules import first_come, format_rule, possible_edits
from festvox_plugin.records.speech import Phones, PhoneSet, Pronunciation, Token, Utterance, phones_of
from festvox_plugin.rules.rule import Rule
from festvox_plugin.rules.variants import Edit, Variant, edits_between

NEXT_SOUND = "lisp_postlex_next_sound"  # "consonant", "vowel" or "pause"
NEXT_PHONE = "R:SylStructure.daughtern.daughtern.R:Segment.n.name"
STRONG = "strong"  # among a form's contexts: it may also be said where its word is strong


@dataclass(frozen=True, slots=True)
class Guards:
    """What a predictor's choices are checked against."""

    phone_set: PhoneSet
    language: Language
    strong_forms: Mapping[str, Pronunciation]  # of the words whose canonical form is the weak one
    contexts: Mapping[Key, Mapping[Phones, frozenset[str]]]  # of each form: next sounds, next phones, and STRONG
    rules: Sequence[Rule]  # whatever these make of a canonical form may be said, except where the word is strong
    onsets: frozenset[Phones]
    accent: Accent

    def apply(self, utterances: Sequence[Utterance], proposed: Sequence[Pronunciation]) -> list[Pronunciation]:
        """Return what is spoken for each token, given what a predictor proposed for it."""
        tokens = [token for utterance in utterances for token in utterance.tokens]
        edits = possible_edits(utterances, self.phone_set, self.rules)
        allowed = list(map(self._allowed, tokens, proposed, edits))
        return self.accented(utterances, allowed)

    def accented(self, utterances: Sequence[Utterance], chosen: Sequence[Pronunciation]) -> list[Pronunciation]:
        """Return `chosen`, a pronunciation for each token, with the accent's rules applied."""
        if not self.accent.rules:
            return list(chosen)
        remaining = iter(chosen)
        rewritten = [
            replace(utterance, tokens=tuple(replace(token, canonical=next(remaining)) for token in utterance.tokens))
            for utterance in utterances
        ]
        tokens = [token for utterance in rewritten for token in utterance.tokens]
        spoken = []
        for token, edits in zip(tokens, possible_edits(rewritten, self.phone_set, self.accent.rules), strict=True):
            changed = Variant(token.canonical, None, first_come(edits)).pronunciation(self.phone_set.vowels)
            spoken.append(self.intact(token, changed) or token.canonical)
        return spoken

    def intact(self, token: Token, pronunciation: Pronunciation) -> Pronunciation | None:
        """Return `pronunciation` well formed, or None if it would mangle the token's word or change nothing."""
        old, new = phones_of(token.canonical), phones_of(pronunciation)
        if new == old or not new:
            return None
        if token.word in self.language.whole_words and len(new) < len(old) and new[-1] != old[-1]:
            return None
        return well_formed(pronunciation, token.canonical, self.phone_set.vowels, self.onsets)

    def _allowed(self, token: Token, proposed: Pronunciation, edits: list[Edit]) -> Pronunciation:
        """Return `proposed` if the guards allow it here, or else the token's strong or canonical form."""
        old, new = phones_of(token.canonical), phones_of(proposed)
        if new == old and token.word not in self.strong_forms:
            return token.canonical
        strong = self.language.is_strong(token)
        contexts = self.contexts.get(key_of(token), {}).get(new, frozenset())
        in_context = token.features[NEXT_SOUND] in contexts or token.features[NEXT_PHONE] in contexts
        if (not strong or STRONG in contexts) and (in_context or edits_between(old, new, edits)):
            intact = self.intact(token, proposed)
            if intact:
                return intact
        strong_form = self.strong_forms.get(token.word)
        return strong_form if strong and strong_form and phones_of(strong_form) != old else token.canonical

    def scheme(self) -> str:
        """Return the guards as Scheme data, with the accent first."""
        lines = ["((accent"]
        for habit in self.accent.habits:
            lines.append(f"  {comment(f'{habit.description} ({habit.shown} of {habit.places})')}")
            lines += [format_rule(rule.text.partition(" /")[0], rule) for rule in habit.rules]
        lines += ["  )", " (forms"]
        for (word, canonical), forms in sorted(self.contexts.items()):
            lines.append(f"  ({quote(word)} {quote('_'.join(canonical))}")
            lines += [f"   {strings(['_'.join(phones), *sorted(contexts)])}" for phones, contexts in forms.items()]
            lines[-1] += ")"
        lines += ["  )", " (rules"]
        lines += [format_rule(name, rule) for name, rule in name_phone_rules(self.rules).items()]
        lines += ["  )", " (say"]
        lines += [f"  ({quote(word)} {format_pronunciation(form)})" for word, form in self.strong_forms.items()]
        lines += ["  )", " (strong"]
        contexts = dict.fromkeys(context for own in self.language.strong_contexts.values() for context in own)
        lines += map(_format_context, contexts)
        lines += [
            "  )",
            f" (whole {strings(sorted(self.language.whole_words))[1:]}",
            f" (onsets {strings(sorted(map('_'.join, self.onsets)))[1:]})",
        ]
        return "\n".join(lines)


@dataclass(frozen=True, slots=True)
class RuleSet:
    """All that a rules file holds: a predictor and its guards."""

    predictor: Predictor
    guards: Guards

    def predict(self, utterances: Sequence[Utterance]) -> list[Pronunciation]:
        """Return a pronunciation for each token, exactly as Festival will."""
        return self.guards.apply(utterances, self.predictor.predict(utterances))


def _format_context(context: StrongContext) -> str:
    """Return `((WORD ...) (FEATURE in|not-in VALUE ...) ...)`."""
    tests = ""
    for feature, values, wanted in context.tests:
        tests += f"\n   ({feature} {'in' if wanted else 'not-in'} {strings(sorted(values))[1:]}"
    return f"  ({strings(sorted(context.words))}{tests})"
