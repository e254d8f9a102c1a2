"""Strong forms stay strong, even for a speaker who weakens every function word."""

import re
from pathlib import Path

import pytest

from festvox_plugin.formats.sexpr import quote
from festvox_plugin.formats.text import content_lines
from festvox_plugin.frontends.analysis import analyse
from festvox_plugin.frontends.festival import run_festival
from festvox_plugin.outputs.scheme import format_rules_file
from festvox_plugin.records.options import PREDICTORS
from festvox_plugin.records.speech import phones_of
from festvox_plugin.rules.forms import ENGLISH, read_forms
from festvox_plugin.runtime.work import Work
from tests.guards.helpers import rule_set, says, spoken

MARKED = [line for _, line in content_lines(Path(__file__).with_name("strong-forms.txt").read_text())]
# Each of these words is heard weak before a vowel, a consonant and a pause, so only the guards hold it back.
EVERYWHERE = [
    f"We {word} all, we {word} see what we {word}."
    for word in [
        "for",
        "at",
        "from",
        "of",
        "into",
        "can",
        "will",
        "must",
        "could",
        "should",
        "am",
        "are",
        "was",
        "were",
        "do",
        "does",
        "have",
        "has",
        "had",
        "some",
        "just",
    ]
] + [
    "I know that I know that he left that.",
    "It is there is there are there.",
    "I can't see, I won't go, I don't care.",
]


@pytest.fixture(scope="module")
def slurred(speaker, parser):
    weakest = [rules[-1].text for rules in read_forms(ENGLISH / "weak-forms.txt", parser).values()]
    stages = {"weak forms": ['"for" -> f er0', *weakest], "your rules": ["t -> 0 / n _ # consonant"]}
    return speaker(stages, 3 * EVERYWHERE)


@pytest.mark.parametrize("predictor", PREDICTORS)
def test_no_starred_word_is_weakened(slurred, voice, predictor):
    texts = {str(number): line.replace("*", "") for number, line in enumerate(MARKED)}
    rules = rule_set(slurred, predictor, full=True)
    stock, ours = analyse(texts, voice, Work(1))[0], spoken(rules, texts, voice)
    expected = {"to": ("t", "uw"), "a": ("ey",)}  # the lexicon has their weak forms
    others_changed = 0
    for line, before, after in zip(MARKED, stock, ours, strict=True):
        for written, old, new in zip(line.split(), before.tokens, after.tokens, strict=True):
            if "*" in written:
                assert phones_of(new.canonical) == expected.get(old.word, phones_of(old.canonical)), line
            else:
                others_changed += new.canonical != old.canonical
    assert len(MARKED) == 40 and others_changed > 10
    assert [token.canonical for each in ours for token in each.tokens] == rules.predict(stock)


def test_the_same_words_are_weak_elsewhere(slurred, voice):
    said = says(rule_set(slurred), "It was for them that we can leave at six.", voice)
    assert [said[index] for index in (1, 2, 6, 8)] == ["w ax z", "f er", "k ax n", "ax t"]


def test_a_form_is_not_spoken_in_a_context_where_it_was_never_heard(speaker, voice):
    labels = speaker({"weak forms": ['"into" -> ih n t ax0']}, [f"Go into the {place}." for place in "abcdef"])
    labels.utterances, labels.analyses = labels.utterances[-6:], labels.analyses[-6:]
    said = says(rule_set(labels), "Go into the house and into another.", voice)
    assert (said[1], said[5]) == ("ih n . t ax", "ih n . t uw")


def test_explicit_phonemes_and_emphasis_are_obeyed(slurred, tmp_path):
    # SABLE speaks with kal, whatever voice was selected.
    markup = tmp_path / "text.sable"
    markup.write_text(
        '<?xml version="1.0"?><!DOCTYPE SABLE PUBLIC "-//SABLE//DTD SABLE speech mark up//EN" "Sable.v0_2.dtd" []>'
        "<SABLE>It was for me and <EMPH>was</EMPH> for you.</SABLE>"
    )
    program = f"""(voice_kal_diphone) {format_rules_file(rule_set(slurred), "")}
    (define (show utt)
      (mapcar (lambda (word) (format postlex_out "%s " (postlex_canonical word))) (utt.relation.items utt 'Word))
      (format postlex_out "\\n"))
    (set! utt (Text (Initialize (Utterance Text "It was for me"))))
    (item.set_feat (cadr (utt.relation.items utt 'Token)) "phonemes" "(w aa z)")
    (mapcar (lambda (module) (module utt)) (list Token_POS Token POS Phrasify Word Pauses Intonation PostLex))
    (show utt)
    (set! tts_hooks (list utt.synth show))
    (tts_file {quote(str(markup))} 'sable)"""
    run = run_festival(program)
    assert not run.complaint
    explicit, *emphasised = run.output.splitlines()
    assert explicit.split()[1:3] == ["w_aa_z", "f_er"]
    assert re.findall(r"w_a._z", " ".join(emphasised)) == ["w_ax_z", "w_aa_z"]
