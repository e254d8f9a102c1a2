"""A build is reproducible, and reuses finished work."""

from dataclasses import replace

from benchmarks.data import database_of, snapshot
from festvox_plugin import Options, build, label, learn
from festvox_plugin.database.layouts import read_database
from festvox_plugin.labelling import stages as run
from tests.speech import SECOND_ID


def test_results_depend_neither_on_jobs_nor_on_the_order_of_prompts(tiny_database, tmp_path):
    database = read_database(tiny_database)
    root = database_of(tmp_path / "db", database.texts, database.audio)
    one = build(root, tmp_path / "one", Options(jobs=1))
    listing = root / "etc" / "txt.done.data"
    listing.write_text("\n".join(listing.read_text().splitlines()[::-1]))
    assert snapshot(build(root, tmp_path / "three", Options(jobs=3)).folder) == snapshot(one.folder)


def test_label_then_learn_equals_build(tiny_database, tiny_build, four_words, tmp_path):
    assert not (label(tiny_database, tmp_path, four_words).folder / "postlex.scm").exists()
    assert snapshot(learn(tmp_path).folder) == snapshot(tiny_build.folder)


def test_an_unchanged_rerun_does_no_work_and_a_changed_recording_is_noticed(
    tiny_database, four_words, tmp_path, monkeypatch
):
    database = read_database(tiny_database)
    root = database_of(tmp_path, database.texts, database.audio)
    first = build(root, options=four_words)
    with monkeypatch.context() as patched:
        patched.setattr(run, "label_corpus", None)
        assert build(root, options=four_words).summary == first.summary
        (first.folder / "postlex.scm").unlink()
        assert (build(root, options=replace(four_words, predictor="map")).folder / "postlex.scm").exists()
    (root / "wav" / f"{SECOND_ID}.wav").unlink()
    (root / "wav" / f"{SECOND_ID}.wav").write_text("damaged")
    assert list(build(root, options=four_words).summary["skipped"]) == [SECOND_ID]
