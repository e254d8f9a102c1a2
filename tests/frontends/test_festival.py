"""Festival as the front end, in a subprocess."""

import pytest

from festvox_plugin import PostlexError, label
from festvox_plugin.frontends import analysis as frontend
from festvox_plugin.frontends import festival as process
from festvox_plugin.frontends.analysis import analyse
from festvox_plugin.runtime.work import Work


def test_typography_does_not_change_the_words(voice):
    texts = {"plain": "\"Don't\" -- the cafe's naive 21 men", "fancy": "“Don’t”—the  café’s naïve 21 men"}
    (plain, fancy), _ = analyse(texts, voice, Work())
    assert plain.tokens == fancy.tokens
    assert [token.word for token in plain.tokens] == ["don't", "the", "cafe's", "naive", "twenty", "one", "men"]


def test_a_crash_or_a_hang_costs_one_utterance(voice, monkeypatch):
    monkeypatch.setattr(process, "PATIENCE", 6.0)
    prelude = """(set! postlex_rules_hooks (list (lambda (utt)
        (let ((word (item.name (utt.relation.first utt 'Word))))
          (if (string-equal word "crash") (system "kill -SEGV $PPID"))
          (while (string-equal word "hang") t)
          utt))))"""
    texts = {word: word for word in ("apple", "crash", "fine", "hang", "zoo")}
    utterances, skipped = analyse(texts, voice, Work(), prelude=prelude)
    assert [utterance.id for utterance in utterances] == ["apple", "fine", "zoo"]
    assert "signal 11" in skipped["crash"] and "no answer" in skipped["hang"]


def test_a_hang_of_festival_is_not_cached(tiny_database, four_words, tmp_path, monkeypatch):
    dump = frontend._dump
    with monkeypatch.context() as patched:
        patched.setattr(frontend, "_dump", lambda *given: ["no answer in 20 seconds", *list(dump(*given))[1:]])
        assert len(label(tiny_database, tmp_path, four_words).summary["skipped"]) == 1
    assert label(tiny_database, tmp_path, four_words).summary["skipped"] == {}


@pytest.mark.parametrize("name", ["TERM", "KILL", "ABRT"])
def test_a_signal_that_comes_once_costs_no_utterance(voice, tmp_path, name):
    prelude = f"""(set! postlex_rules_hooks (list (lambda (utt)
        (if (string-equal (item.name (utt.relation.first utt 'Word)) "fine")
            (system "mkdir {tmp_path}/once && kill -{name} $PPID"))
        utt)))"""
    utterances, skipped = analyse({word: word for word in ("apple", "fine", "zoo")}, voice, Work(), prelude=prelude)
    assert (tmp_path / "once").exists()
    assert ([utterance.tokens[0].word for utterance in utterances], skipped) == (["apple", "fine", "zoo"], {})


def test_a_festival_that_is_killed_again_is_not_blamed_on_its_input(tmp_path):
    kill = '(system "kill -TERM $PPID")'
    (complaint,) = process.run_each("", [kill])
    assert process.is_transient(complaint)
    with pytest.raises(PostlexError, match="killed by signal 15, twice"):
        process.run_festival(kill)


def test_a_backtick_inside_a_word_is_an_apostrophe(voice):
    assert frontend.speakable("I`m sure it isn`t", voice) == "I'm sure it isn't"
