"""New text as the speaker would say it."""

import os
import shutil
import subprocess
import sys

import pytest
from lxml import etree

from benchmarks.data import database_of
from festvox_plugin import Options, PostlexError, build, export, phonemes
from festvox_plugin.formats.labels_json import read_labels
from festvox_plugin.frontends.analysis import analyse
from festvox_plugin.outputs.speaking import rules_prelude
from festvox_plugin.records.speech import phones_of
from festvox_plugin.runtime.work import Work
from tests.helpers import command
from tests.outputs.helpers import with_accent

THANKS = "queue-thankyou"
DICTIONARY = """thank TH AE NG K
you Y UW
for F AO R
for(2) F ER
your Y AO R
patience P EY SH AH N S
measure M EH ZH ER
"""


@pytest.fixture
def build_thanks(speech, tmp_path):
    """A function that builds the one prompt "Thank you for your patience", and returns the folder."""
    database = database_of(tmp_path / "db", {THANKS: speech.texts[THANKS]}, speech.audio)
    return lambda **options: build(database, options=Options(words=["for"], jobs=1, **options)).folder


def test_the_three_formats(non_rhotic):
    def said(format):
        return list(phonemes("I understand, <sir>: far?\n\n...", non_rhotic, format=format))

    assert said("piper")[0].startswith("ˈaɪ ˌʌndəstˈænd, ")
    assert said("piper")[0].endswith(", fˈɑː?")
    assert said("phones")[0].startswith("ay | ah n d ax s t ae n d | ")
    ssml, *wordless = said("ssml")
    marked = {node.text: node.get("ph") for node in etree.fromstring(ssml).iter("{*}phoneme")}
    assert (marked["understand"], marked["far"], "I" in marked) == ("ˌʌndəˈstænd", "ˈfɑː", False)
    assert wordless == ["", ""]


@pytest.mark.parametrize("full", [False, True])
def test_one_festival_for_all_lines_says_what_one_for_each_batch_does(default_build, unseen, voice, full):
    rules = default_build.folder / ("postlex-full.scm" if full else "postlex.scm")
    ruled, _ = analyse(unseen.texts, voice, Work(1), prelude=rules_prelude(rules, voice))
    expected = [" | ".join(" ".join(phones_of(token.canonical)) for token in each.tokens) for each in ruled]
    assert ruled != unseen.utterances
    assert list(phonemes(unseen.texts.values(), default_build.folder, format="phones", full=full)) == expected


def test_a_prompt_that_was_said_as_the_rules_say_it_gives_its_line_of_piper_csv(tiny_output):
    utterances = read_labels(tiny_output).utterances
    lines = dict(line.split("|") for line in export(tiny_output)[3].read_text("utf-8").splitlines())
    texts = [utterance.text for utterance in utterances]
    predicted = zip(phonemes(texts, tiny_output, format="phones"), phonemes(texts, tiny_output), strict=True)
    alike = {
        utterance.audio.name: piper
        for utterance, (phones, piper) in zip(utterances, predicted, strict=True)
        if phones == " | ".join(" ".join(label.realised) for label in utterance.tokens)
    }
    assert len(alike) >= 5
    assert alike.items() <= lines.items()


def test_the_command_starts_festival_once_and_answers_before_the_next_line(non_rhotic, tmp_path):
    wrapper, log = tmp_path / "festival", tmp_path / "starts"
    wrapper.write_text(f'#!/bin/sh\necho started >> "{log}"\nexec "{shutil.which("festival")}" "$@"\n')
    wrapper.chmod(0o755)
    line = [sys.executable, "-m", "festvox_plugin", "phonemes", "--rules", non_rhotic]
    environment = os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}", "PYTHONIOENCODING": "ascii"}
    with subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment) as process:
        for text, answer in (("Far.", "fˈɑː."), ('") (exit) \\', "ˈɛɡzɪt"), ("", ""), ("Stars", "stˈɑːz")):
            process.stdin.write(f"{text}\n".encode())
            process.stdin.flush()
            assert process.stdout.readline().decode().startswith(answer or "\n")
    assert (process.returncode, log.read_text()) == (0, "started\n")


def test_a_very_long_line_loses_no_word(non_rhotic):
    (answer,) = phonemes(["Park cars there. " * 70 + "far " * 300], non_rhotic, format="phones")
    assert answer.split(" | ") == ["p aa k", "k aa z", "dh eh"] * 70 + ["f aa"] * 300


def test_a_dictionary_build_says_words_and_phones_that_its_prompts_never_had(build_thanks, tmp_path):
    (tmp_path / "words.dict").write_text(DICTIONARY)
    folder = with_accent(build_thanks(dictionary=tmp_path / "words.dict"), '(("TH") "TH -> F" (("F")))')
    assert list(phonemes("Measure, thank you.\nThank patience?", folder)) == ["mˈɛʒɚ, fˈæŋk jˈuː.", "fˈæŋk pˈeɪʃəns?"]

    done = command("phonemes", "--rules", folder, "--format", "phones", input="thank\nthank zebras\nyou\n")
    assert (done.returncode, done.stdout) == (1, "F AE NG K\n\nY UW\n")
    assert "line 2: words.dict lacks these words: zebras" in done.stderr
    with pytest.raises(PostlexError, match="zebras"):
        list(phonemes("zebras", folder))
    (tmp_path / "words.dict").unlink()
    with pytest.raises(PostlexError, match="no longer here"):
        phonemes("thank", folder)


def test_an_espeak_build_says_any_text(build_thanks):
    folder = with_accent(build_thanks(espeak="en-us"), '(("θ") "θ -> f" (("f")))')
    assert list(phonemes("3 boys, think!\nMeasure?", folder)) == ["fɹˈiː bˈɔɪz, fˈɪŋk.", "mˈɛʒɚ?"]
    assert 'xml:lang="en-us"' in next(phonemes("Think", folder, format="ssml"))


def test_bad_arguments_are_refused_before_any_line_is_read(tiny_output):
    with pytest.raises(PostlexError, match="one of piper, ssml, phones"):
        phonemes([], tiny_output, format="ipa")
    (tiny_output / "postlex.scm").write_text("(nonsense)")
    with pytest.raises(PostlexError, match=r"cannot load .* run `learn` again"):
        list(phonemes([], tiny_output))


def test_ssml_keeps_the_capitals_that_tell_words_apart(tiny_output):
    (line,) = phonemes("Polish FBI men told us, not US men.", tiny_output, format="ssml")
    assert "".join(etree.fromstring(line).itertext()) == "Polish F B I men told us, not US men."


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_rules_that_an_editor_saved_with_a_byte_order_mark_are_spoken(non_rhotic, encoding):
    path = non_rhotic / "postlex.scm"
    path.write_text(path.read_text("utf-8"), encoding, newline="\r\n")
    assert list(phonemes("car", non_rhotic, format="phones")) == ["k aa"]
