import shutil

import numpy as np
import pytest

from benchmarks.corruption import corrupted
from benchmarks.data import database_of, timit_scores
from benchmarks.false_rules import false_rules
from benchmarks.labels import restored_after_flipping
from benchmarks.synthetic import DIALECTS, record
from festvox_plugin import Options, PostlexError, align, build, label, say, validate
from festvox_plugin.database.layouts import read_database
from festvox_plugin.frontends.corpus import choose_front_end, read_corpus
from festvox_plugin.labelling.first_alignment import first_alignment
from festvox_plugin.labelling.preparation import prepare, read_speech
from festvox_plugin.runtime.cache import Cache
from festvox_plugin.runtime.work import Work
from tests.align.test_decoding import CONTINUOUS
from tests.conftest import need
from tests.helpers import realised, rows


def first(speech, count):
    return dict(list(speech.texts.items())[:count])


def test_labels_agree_with_timits_transcribers(data, tmp_path):
    scores = timit_scores(label(data / "timit-sample", tmp_path, Options(jobs=1)).folder)
    assert scores["per"] <= 14.5
    assert scores["boundary_ms"] <= 12.5
    assert scores["weak_forms"] >= 90


def test_a_flat_start_beats_ehmm_on_timit(data, tmp_path, four):
    scores = timit_scores(
        label(data / "timit-sample", tmp_path, Options(model="none", words=four.words, jobs=1)).folder
    )
    assert scores["boundary_ms"] < 21.9
    assert scores["within_20ms"] > 71.7


def test_method_2_takes_back_a_wrong_variant_and_method_1_does_not(speech, tmp_path):
    database = read_database(database_of(tmp_path, first(speech, 60), speech.audio))
    assert restored_after_flipping(database, 2) > 0.9
    assert restored_after_flipping(database, 1) < 0.6


def test_only_the_named_words_vary(tiny_build, four):
    tokens = rows(tiny_build.folder / "tokens.tsv")
    changed = {row["word"] for row in tokens if row["canonical"] != row["realised"]}
    assert changed and changed <= set(four.words)
    assert all(0 < float(row["confidence"]) <= 1 for row in tokens)


def test_labs_run_from_pause_to_pause_through_the_realised_phones(dialect):
    for utterance in dialect.utterances():
        header, *lines = (dialect.folder / "lab" / f"{utterance.id}.lab").read_text().splitlines()
        ends, _, phones = zip(*map(str.split, lines), strict=True)
        assert (header, phones[0], phones[-1]) == ("#", "pau", "pau")
        assert [float(end) for end in ends] == sorted({float(end) for end in ends})
        assert [phone for phone in phones if phone != "pau"] == [
            p for token in utterance.tokens for p in token.realised
        ]


def test_a_default_build_finds_weak_forms_and_phone_rules(dialect):
    kept = {row["rule"] for row in rows(dialect.folder / "rules.tsv") if row["kept"] == "yes"}
    assert '\'"was" -> w ax0 z' in kept
    assert any(rule.startswith("flap:") for rule in kept)
    assert '(lex.add.entry \'("was" nil (((w ax z) 0))))' in (dialect.folder / "addenda.scm").read_text()


def test_validation_keeps_a_true_rule_and_rejects_false_ones(speech, tmp_path):
    root = database_of(tmp_path / "db", first(speech, 60), speech.audio)
    (tmp_path / "r").write_text("\n".join([*false_rules(40), 'true: "was" -> w ax z']))
    verdicts = validate(root, None, Options(rules=tmp_path / "r", jobs=1))
    assert verdicts[-1].kept
    assert sum(verdict.kept for verdict in verdicts) <= 2
    assert len(rows(root / "postlex" / "validation.tsv")) == 41


def test_a_rule_is_narrowed_to_where_it_gains(speech, tmp_path):
    (tmp_path / "r").write_text("ax -> iy / dh _")
    root = database_of(tmp_path / "db", first(speech, 120), speech.audio)
    (verdict,) = validate(root, None, Options(rules=tmp_path / "r", jobs=1))
    assert (verdict.kept, verdict.reason) == (True, "narrowed")
    assert verdict.rule == "ax -> iy / dh _ & _ #? vowel"


def test_no_utterance_is_scored_by_a_model_that_it_trained(tiny, four):
    database = read_database(tiny)
    corpus = read_corpus(database, choose_front_end(database, four), Work(1), Cache())
    setup = prepare(corpus, four, {})
    recordings = first_alignment(setup, read_speech(setup, Work(1), Cache()), Work(1)).recordings
    before = [recordings.aligner(number).speaker.centres for number in (0, 1)]
    recordings.untrusted = {0}
    recordings.retrain()
    assert [np.allclose(recordings.aligner(n).speaker.centres, before[n], atol=1e-3) for n in (0, 1)] == [True, False]


def test_a_dialect_that_no_rule_describes_is_discovered(speech, tmp_path):
    root = record(first(speech, 100), DIALECTS["ey>ay, initial w>v, little"], tmp_path / "db")
    built = build(root, options=Options(jobs=1))
    changes = {change.word: change.realised for change in say("Wigs and capes", tmp_path / "a.wav", built.folder)}
    assert changes["wigs"][0] == "v"
    assert "ay" in changes["capes"]


def test_a_prompt_that_does_not_match_is_flagged(speech, tmp_path, four):
    texts, wrong = corrupted(first(speech, 60), 6)
    suspects = label(database_of(tmp_path, texts, speech.audio), options=four).summary["suspect"].keys()
    assert len(suspects & wrong) >= 5
    assert len(suspects - wrong) <= 2


def test_a_saved_speaker_labels_new_recordings(dialect, speech, tmp_path):
    texts = {"arctic_b0001": speech.texts["arctic_b0001"], "arctic_a0030": speech.texts["arctic_a0030"]}
    options = Options(speaker=dialect.folder)
    again, new = label(database_of(tmp_path, texts, speech.audio), options=options).utterances()
    assert (tmp_path / "postlex" / "speaker.npz").read_bytes() == (dialect.folder / "speaker.npz").read_bytes()
    assert (
        sum(a.realised != b.realised for a, b in zip(again.tokens, dialect.utterances()[29].tokens, strict=True)) <= 1
    )
    assert align(speech.audio[new.id], new.text, options).segments == new.segments


def test_one_recording_aligns_with_no_build(speech):
    found = align(speech.audio["arctic_a0003"], speech.texts["arctic_a0003"])
    assert [token.realised for token in found.tokens if token.word == "the"] == [("dh", "ax"), ("dh", "ax")]
    assert found.spans() == sorted(found.spans())
    assert not found.suspect
    assert align(speech.audio["arctic_a0020"], "The end of the road.").suspect


def test_french_is_labelled_with_a_dictionary_alone(data, tmp_path):
    dictionary = data / "french-dictionary" / "base_dictionary.txt.gz"
    built = build(data / "siwis-fr", tmp_path, Options(dictionary=dictionary, predictor="map", discover=False, jobs=1))
    assert "flat start" in built.summary["warnings"][0]
    assert built.summary["utterances"] > 85
    assert (tmp_path / "unknown-words.txt").read_text().split() == built.summary["unknown_words"] != []
    liaisons = [
        (token.realised[-1] == "zz", after.canonical[0][0] in "aeiou")
        for each in built.utterances()
        for token, after in zip(each.tokens, each.tokens[1:], strict=False)
        if token.word in ("les", "des", "nous")
    ]
    assert sum(said == vowel for said, vowel in liaisons) > 0.85 * len(liaisons)
    assert "\nles\t1.000\tll ai\n" in (tmp_path / "map" / "mfa.dict").read_text()
    assert "\nles 1.000 ll ai\n" in (tmp_path / "map" / "lexiconp.txt").read_text()
    assert "Final ee said" in (tmp_path / "map" / "rate.svg").read_text()
    assert any("schwa" in row["rule"] and row["kept"] == "yes" for row in rows(tmp_path / "rules.tsv"))


@pytest.mark.parametrize(
    "lines", ["THE  DH AH0\nTHE(1)  DH IY0\nEND  EH1 N D", "the\t0.99\t0.1\t1.0\t1.0\tDH AH\nthe\tDH IY\nend\tEH N D"]
)
def test_cmudict_and_mfa_dictionaries_give_variants(tmp_path, lines):
    (tmp_path / "d").write_text(lines)
    say("The end", tmp_path / "a.wav")  # this voice says "the" full before a vowel
    the, _ = align(tmp_path / "a.wav", "The end", Options(dictionary=tmp_path / "d")).tokens
    assert (the.canonical, the.realised) == (("DH", "AH"), ("DH", "IY"))


def test_another_sphinx_model_is_used_if_it_has_the_phones(tiny, tmp_path):
    need(CONTINUOUS.exists(), CONTINUOUS)
    say("Seven nine, eleven", tmp_path / "a.wav")
    ours, theirs = (
        align(tmp_path / "a.wav", "Seven nine, eleven", Options(model=model)) for model in (None, CONTINUOUS)
    )
    assert [start for start, _ in theirs.spans()] == pytest.approx([start for start, _ in ours.spans()], abs=0.08)
    with pytest.raises(PostlexError, match=r"lacks these phones: .*dh"):
        label(tiny, tmp_path / "out", Options(model=CONTINUOUS))
    shutil.copytree(CONTINUOUS, tmp_path / "model")
    (tmp_path / "model" / "means").write_text("damaged")
    with pytest.raises(PostlexError, match="cannot be used"):
        label(tiny, tmp_path / "out", Options(model=tmp_path / "model"))


def test_a_variants_file_replaces_the_shipped_one(tiny, tmp_path):
    (tmp_path / "v").write_text("and  ae n d | ax0 n\n")
    found = label(tiny, tmp_path / "out", Options(words="for,and", variants=tmp_path / "v", jobs=1))
    assert ("ax", "n") in realised(found)
    assert found.summary["words"].keys() == {"and"}
    assert '"for" has one known form' in found.summary["warnings"][-1]
