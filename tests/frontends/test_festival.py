"""Festival as the front end, in a subprocess."""

from festvox_plugin import label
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
