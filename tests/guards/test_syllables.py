"""Well-formed words, in Python and in Scheme."""

import random

from festvox_plugin.formats.pronunciations import format_pronunciation
from festvox_plugin.formats.scheme_source import scheme_source
from festvox_plugin.formats.sexpr import parse, strings
from festvox_plugin.frontends.festival import run_festival
from festvox_plugin.guards.syllables import legal_onsets, well_formed
from festvox_plugin.records.speech import Syllable, phones_of
from festvox_plugin.records.syllables import resyllabified


def test_randomly_edited_words_are_well_formed_alike_in_python_and_scheme(unseen, voice):
    tokens, vowels = [token for each in unseen.utterances for token in each.tokens], voice.phone_set.vowels
    onsets, chance = legal_onsets(tokens, vowels), random.Random(0)
    cases = []
    for token in tokens:
        edits = ([(phone,), (phone,), (), (phone, "ax")] for phone in phones_of(token.canonical))
        new = resyllabified(token.canonical, [chance.choice(choices) for choices in edits], vowels)
        if new:
            cases.append((new, token.canonical))
    call = """(format postlex_out "%l\\n" (postlex_well_formed '{} '{} onsets))"""
    calls = (call.format(*map(format_pronunciation, case)) for case in cases)
    setup = f"{voice.selection} {scheme_source('features', 'rewrite', 'syllables')}"
    program = f"{setup} (set! onsets '{strings(map('_'.join, onsets))}) {' '.join(calls)}"
    results = [well_formed(new, old, vowels, onsets) for new, old in cases]
    for (new, _), result, answer in zip(cases, results, parse(run_festival(program).output, "Festival"), strict=True):
        assert result == (None if answer == "nil" else tuple(Syllable(tuple(ps), int(s)) for ps, s in answer))
        if result:
            assert phones_of(result) == phones_of(new)
            assert all(not vowels.isdisjoint(phones) for phones, _ in result)
    assert None in results and any(result and result != new for result, (new, _) in zip(results, cases, strict=True))
