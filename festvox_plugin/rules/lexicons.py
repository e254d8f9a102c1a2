"""Candidates from other pronunciations that Festival's and PocketSphinx's lexicons list."""

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence

from align.models.sphinx import english_dictionary_path
from festvox_plugin.formats.sexpr import parse, quote
from festvox_plugin.frontends.festival import run_festival
from festvox_plugin.frontends.voice import Voice
from festvox_plugin.records.speech import Phones, Pronunciation, Token, phones_of
from festvox_plugin.records.syllables import align_phones
from festvox_plugin.rules.parser import RuleError, RuleParser
from festvox_plugin.rules.rule import Rule


def lexicon_rules(tokens: Sequence[Token], voice: Voice, parser: RuleParser, *, sphinx: bool) -> list[Rule]:
    """Return a rule for each listed pronunciation of a word that some token of it does not already have."""
    canonicals: dict[str, dict[Phones, Pronunciation]] = defaultdict(dict)
    for token in tokens:
        canonicals[token.word].setdefault(phones_of(token.canonical), token.canonical)
    listed = list(festival_entries(sorted(canonicals), voice))
    if sphinx:
        for word, phones in _sphinx_entries(canonicals):
            first_canonical = next(iter(canonicals[word].values()))
            listed.append((word, _with_schwas(phones, first_canonical, voice.phone_set.vowels)))
    rules: dict[tuple[str, Phones], Rule] = {}
    for word, marked in sorted(listed, key=lambda entry: entry[0]):
        try:
            rule = parser.word_rule(word, " ".join(marked))
        except RuleError:  # a phone that this voice lacks
            continue
        if canonicals[word].keys() != {rule.phones}:
            rules.setdefault((word, rule.phones), rule)
    return list(rules.values())


def festival_entries(words: Sequence[str], voice: Voice) -> Iterator[tuple[str, Phones]]:
    """Yield each entry that the voice's lexicon has for `words`. Vowels end in their stress: `ax0`."""
    program = f"""{voice.selection}
    (mapcar (lambda (word) (format postlex_out "%l\\n" (unwind-protect (lex.lookup_all word) nil)))
            '({" ".join(map(quote, words))}))"""
    vowels = voice.phone_set.vowels
    answers = parse(run_festival(program, cwd=voice.directory).output, voice.name)
    for word, entries in zip(words, answers, strict=False):
        if not isinstance(entries, list):  # nil
            continue
        for entry in entries:
            match entry:
                case [_, _, [[[*_], str()], *_] as syllables, *_]:  # (word pos (((phone ...) stress) ...))
                    marked: list[str] = []
                    for phones, stress in syllables:
                        marked += [phone + stress if phone in vowels else phone for phone in phones]
                    yield word, tuple(marked)


def _sphinx_entries(words: Container[str]) -> Iterator[tuple[str, Phones]]:
    """Yield each entry that PocketSphinx's English dictionary has for `words`."""
    for line in english_dictionary_path().read_text("utf-8").splitlines():
        headword, _, phones = line.partition(" ")
        word = headword.partition("(")[0]
        if word in words:
            yield word, tuple(phones.lower().split())


def _with_schwas(phones: Phones, canonical: Pronunciation, vowels: frozenset[str]) -> Phones:
    """Return Sphinx's `phones` with schwas restored, since it writes `ah` for `ax` too.

    `ah` stays where the canonical form has it, and in the only stressed syllable of a longer word.
    """
    old = [(phone, stress) for syllable, stress in canonical for phone in syllable]
    sole_stress = len(canonical) > 1 and sum(stress > 0 for _, stress in canonical) == 1
    outputs = align_phones(phones_of(canonical), phones, vowels)
    restored: list[str] = []
    for (old_phone, stress), output in zip(old, outputs, strict=True):
        full_vowel = old_phone == "ah" or (stress and sole_stress)
        restored += ["ax0" if phone == "ah" and not full_vowel else phone for phone in output]
    return tuple(restored)
