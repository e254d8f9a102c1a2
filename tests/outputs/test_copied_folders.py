"""Output folders that were copied, moved, linked into or damaged."""

import json
import shutil

import pytest

from benchmarks.data import snapshot
from festvox_plugin import Options, PostlexError, label, learn, listen
from festvox_plugin.formats.labels_json import read_labels
from festvox_plugin.outputs.folder import open_folder
from festvox_plugin.runtime.work import Work
from tests.speech import FIRST_ID

GRID = f"textgrid/{FIRST_ID}.TextGrid"
FILES = {"rules.scm": "1", "lab/a.lab": "1", "textgrid/a.TextGrid": "1\n"}


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


def commit(path, files=FILES):
    with open_folder(path, Work()) as folder:
        return folder.commit("key", files.items())


def test_edits_outlive_every_copy_that_leaves_the_bookkeeping_behind(tiny_output):
    edit(tiny_output / GRID, 'text = "iy"', 'text = "ih"')
    edited = (tiny_output / GRID).read_bytes()
    for is_copied in (True, True, False):
        if is_copied:
            shutil.rmtree(tiny_output / ".postlex")
        first, *others = learn(tiny_output).utterances()
        assert first.tokens[0].realised == ("p", "l", "ih", "z")
        assert (tiny_output / GRID).read_bytes() == edited
        assert not any(token.status for utterance in others for token in utterance.tokens)


def test_an_edit_to_the_tokens_is_found_without_the_bookkeeping_and_new_line_ends_are_none(tiny_output):
    shutil.rmtree(tiny_output / ".postlex")
    edit(tiny_output / "tokens.tsv", "p l iy z\tp l iy z", "p l iy z\tp l ih z")
    for path in tiny_output.glob("textgrid/*"):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert learn(tiny_output).summary["corrected_tokens"] == 1


def test_links_and_empty_folders_that_a_person_added_stay(tmp_path):
    commit(tmp_path)
    links = {"lab/folder": "../textgrid", "lab/file": "a.lab", "lab/dangling": "nowhere", "top": "lab"}
    for name, target in links.items():
        (tmp_path / name).symlink_to(target)
    (tmp_path / "lab" / "empty").mkdir()
    assert commit(tmp_path) == []
    assert {name: str((tmp_path / name).readlink()) for name in links} == links
    assert (tmp_path / "lab" / "empty").is_dir()


@pytest.mark.parametrize("name", ["lab", "lab/a.lab", "rules.scm"])
def test_a_link_in_the_place_of_an_output_is_kept_and_never_written_through(tmp_path, name):
    out = tmp_path / "out"
    commit(out)
    (out / name).rename(tmp_path / "mine")
    (out / name).symlink_to("../" * (name.count("/") + 1) + "mine")
    mine = tmp_path / "mine" / "a.lab" if name == "lab" else tmp_path / "mine"
    mine.write_text("mine")
    kept = commit(out, dict.fromkeys(FILES, "2"))[0]
    assert kept.resolve() == tmp_path / "mine"
    assert [path.read_text() for path in (mine, out / "lab/a.lab", out / "rules.scm")] == ["mine", "2", "2"]


def test_a_link_to_a_kept_edit_does_not_replace_it(tmp_path):
    commit(tmp_path)
    (tmp_path / "rules.scm").write_text("mine")
    (kept,) = commit(tmp_path)
    (tmp_path / "rules.scm").unlink()
    (tmp_path / "rules.scm").symlink_to(kept)
    assert commit(tmp_path)[0].read_text() == kept.read_text() == "mine"


def test_an_edited_textgrid_may_be_a_link(tmp_path):
    commit(tmp_path)
    (tmp_path / "mine").write_text("edited")
    (tmp_path / "textgrid/a.TextGrid").unlink()
    (tmp_path / "textgrid/a.TextGrid").symlink_to("../mine")
    commit(tmp_path)
    with open_folder(tmp_path, Work()) as folder:
        assert folder.edited() == ["textgrid/a.TextGrid"]
    assert (tmp_path / "textgrid/a.TextGrid").is_symlink()


def test_a_manifest_cannot_lead_out_of_the_folder(tmp_path):
    (tmp_path / "mine").write_text("mine")
    commit(tmp_path / "out")
    edit(tmp_path / "out/.postlex/manifest.json", '"lab/a.lab"', '"../mine"')
    commit(tmp_path / "out")
    assert snapshot(tmp_path) == {"mine": b"mine"} | {f"out/{name}": text.encode() for name, text in FILES.items()}


def test_a_moved_database_is_reported_in_the_report_and_by_listen(tiny_output, caplog):
    edit(tiny_output / "labels.json", "tiny-database", "gone")
    assert "Recordings are gone (12)" in learn(tiny_output).summary["warnings"][-1]
    assert "Recordings are gone (12)" in (tiny_output / "report.html").read_text()
    with (tiny_output / "postlex.scm").open("a") as rules:
        rules.write('(lex.add.entry \'("end" nil (((ih n d) 1))))')
    (tiny_output / "texts").write_text("The end")
    listen(tiny_output, tiny_output / "texts")
    assert "Recordings are gone (12)" in caplog.text


def test_a_folder_moved_out_of_its_database_finds_it_after_a_build(tiny_database, four_words, tmp_path):
    database = shutil.copytree(tiny_database, tmp_path / "database", symlinks=True)
    moved = label(database, options=four_words).folder.rename(tmp_path / "out")
    assert label(database, moved, four_words).utterances()[0].audio.exists()


@pytest.mark.parametrize("is_missing", [True, False])
def test_a_build_mends_lost_labels_whatever_was_edited(tiny_database, tiny_output, four_words, is_missing, caplog):
    stored = tiny_output / "labels.json"
    stored.write_bytes(stored.read_bytes()[:5000])
    if is_missing:
        stored.unlink()
    edit(tiny_output / "tokens.tsv", "p l iy z\tp l iy z", "p l iy z\tp l ih z")
    with pytest.raises(PostlexError, match=r"labels\.json: .* Run the `build`"):
        learn(tiny_output)
    label(tiny_database, tiny_output, four_words)
    assert len(read_labels(tiny_output).utterances) == 12
    assert "p l ih z" in (tiny_output / "edited/1/tokens.tsv").read_text()
    assert "cannot be told" in caplog.text


@pytest.mark.parametrize("damage", [{"utterances": []}, {"settings": {}}])
def test_labels_that_lack_a_part_are_damaged(tiny_output, damage):
    stored = tiny_output / "labels.json"
    stored.write_text(json.dumps(json.loads(stored.read_text()) | damage))
    with pytest.raises(PostlexError, match="damaged"):
        read_labels(tiny_output)


def test_a_damaged_speaker_model_is_refused_and_not_passed_on(tiny_database, tiny_output, tmp_path, caplog):
    stored = tiny_output / "speaker.npz"
    whole = stored.read_bytes()
    for damaged in (b"", whole[:5000], whole.replace(b"'shape': (", b"'shape': [")):
        stored.write_bytes(damaged)
        with pytest.raises(PostlexError, match=r"speaker\.npz: missing or damaged"):
            label(tiny_database, tmp_path / "new", Options(speaker=tiny_output))
    assert not (learn(tiny_output, tmp_path / "other").folder / "speaker.npz").exists()
    assert "speaker.npz is missing or damaged" in caplog.text
