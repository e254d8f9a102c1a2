"""Databases that are larger than the sample, and those that have grown since their build."""

import shutil

import pytest

from benchmarks.data import database_of, snapshot, tokens_of
from festvox_plugin import Options, build, label
from festvox_plugin.database.layouts import read_database
from festvox_plugin.labelling import stages, stream
from festvox_plugin.outputs import learned
from festvox_plugin.records.sample import sample_of
from festvox_plugin.records.speech import Utterance
from tests.speech import FIRST_ID, SECOND_ID


@pytest.fixture
def streamed(monkeypatch):
    """The ids of each batch that was labelled in the stream."""
    batches, label_batch = [], stream._label_batch

    def noting(setup, work, cache):
        batches.append([utterance.id for utterance in setup.corpus.utterances])
        return label_batch(setup, work, cache)

    monkeypatch.setattr(stream, "_label_batch", noting)
    return batches


def test_a_sample_is_spread_out_stops_growing_and_has_the_corrected_utterances():
    utterances = [Utterance(f"{number:04}", (None,) * 10) for number in range(5000)]
    sample = sample_of(utterances, 4000, corrected={"1234"})
    assert len(sample) == 400
    assert "1234" in sample
    assert {name[0] for name in sample} == set("01234")
    assert len(sample_of(utterances[:300], 4000)) == 300


def test_utterances_beyond_the_sample_are_labelled_like_those_in_it(
    default_database, default_build, streamed, tmp_path, monkeypatch
):
    count = len(tokens_of(default_build))
    monkeypatch.setattr(stages, "SAMPLE_TOKENS", count * 2 // 3)
    monkeypatch.setattr(learned, "SAMPLE_TOKENS", count // 2)
    monkeypatch.setattr(stream, "_BATCH_TOKENS", count // 5)
    output = build(default_database, tmp_path, Options(jobs=1))
    assert len(streamed) == 2
    assert [each.id for each in output.utterances()] == [each.id for each in default_build.utterances()]
    pairs = [
        pair
        for ours, whole in zip(output.utterances(), default_build.utterances(), strict=True)
        if ours.id in streamed[0] + streamed[1]
        for pair in zip(ours.tokens, whole.tokens, strict=True)
    ]
    agreeing = sum(ours.realised == whole.realised for ours, whole in pairs)
    assert agreeing > max(0.85 * len(pairs), sum(whole.canonical == whole.realised for _, whole in pairs))
    assert len((tmp_path / "predictions.tsv").read_text().splitlines()) < 0.6 * count


def test_a_saved_speaker_labels_only_what_is_new_or_changed(tiny_database, speech, four_words, streamed, tmp_path):
    texts = read_database(tiny_database).texts
    folder = label(database_of(tmp_path, texts, speech.audio), options=four_words).folder
    before = snapshot(folder)

    new, damaged, wrong = [name for name in speech.texts if name not in texts][:3]
    texts = texts | {FIRST_ID: texts[FIRST_ID] + " Oh.", new: speech.texts[new], damaged: "No", wrong: texts[SECOND_ID]}
    database_of(tmp_path, texts, speech.audio)
    for name in (damaged, SECOND_ID):
        (tmp_path / "wav" / f"{name}.wav").unlink()
    (tmp_path / "wav" / f"{damaged}.wav").write_text("damaged")
    shutil.copy(speech.audio[new], tmp_path / "wav" / f"{SECOND_ID}.wav")

    output = label(tmp_path, options=Options(speaker=folder))
    assert sorted(streamed[0]) == sorted([FIRST_ID, SECOND_ID, new, damaged, wrong])
    assert {damaged, wrong, SECOND_ID} <= {*output.summary["skipped"], *output.summary["suspect"]}
    after = snapshot(folder)
    assert f"lab/{new}.lab" in after
    assert all(after[f"lab/{name}.lab"] == before[f"lab/{name}.lab"] for name in texts.keys() - {*streamed[0]})
