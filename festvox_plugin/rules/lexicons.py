"""Candidates from other pronunciations that Festival's and PocketSphinx's lexicons list."""

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence

from align.models.sphinx import english_dictionary
from festvox_plugin.formats.sexpr import parse, quote
from festvox_plugin.frontends.festival import run_festival
from festvox_plugin.frontends.voice import Voice
from festvox_plugin.records.speech import Phones, Pronunciation, Token, phones_of
from festvox_plugin.records.syllables import pair_phones
from festvox_plugin.rules.parser import RuleError, RuleParser
from festvox_plugin.rules.rule import Rule


def lexicon_rules(tokens: Sequence[Token], voice: Voice, parser: RuleParser, *, sphinx: bool) -> list[Rule]:
    """Return a rule for each listed pronunciation of a word that some token of it does not already have."""
    canonicals: dict[str, dict[Phones, Pronunciation]] = defaultdict(dict)
    for token in tokens:
        canonicals[token.word].setdefault(phones_of(token.canonical), token.canonical)
    listed = list(festival_entries(sorted(canonicals), voice))
    if sphinx:
        listed += [
            (word, _with_schwas(phones, next(iter(canonicals[word].values())), voice.phone_set.vowels))
            for word, phones in _sphinx_entries(canonicals)
        ]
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
    program = f"""{voice.selection}
    (mapcar (lambda (word) (format postlex_out "%l\\n" (unwind-protect (lex.lookup_all word) nil)))
            '({" ".join(map(quote, words))}))"""
    vowels = voice.phone_set.vowels
    for word, entries in zip(words, parse(run_festival(program, cwd=voice.directory).output, voice.name), strict=False):
        for entry in entries if isinstance(entries, list) else ():
            match entry:
                case [_, _, [[[*_], str()], *_] as syllables, *_]:
                    yield (word, tuple(p + stress * (p in vowels) for phones, stress in syllables for p in phones))


def _sphinx_entries(words: Container[str]) -> Iterator[tuple[str, Phones]]:
    for line in english_dictionary().read_text("utf-8").splitlines():
        word, _, phones = line.partition(" ")
        if (word := word.partition("(")[0]) in words:
            yield word, tuple(phones.lower().split())


def _with_schwas(phones: Phones, canonical: Pronunciation, vowels: frozenset[str]) -> Phones:
    """Sphinx writes `ah` for `ax` too. It is `ah` where the canonical form has that, or its only stress."""
    old = [(phone, stress) for syllable, stress in canonical for phone in syllable]
    sole_stress = len(canonical) > 1 and sum(stress > 0 for _, stress in canonical) == 1
    return tuple(
        "ax0" if new == "ah" and was != "ah" and not (stress and sole_stress) else new
        for (was, stress), output in zip(old, pair_phones(phones_of(canonical), phones, vowels), strict=True)
        for new in output
    )
