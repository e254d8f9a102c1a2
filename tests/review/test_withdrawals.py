"""`learn` takes back a correction that no file holds any more."""

from dataclasses import replace

from benchmarks.data import snapshot
from festvox_plugin import Options, label, learn
from tests.speech import FIRST_ID

HEADER = "utterance\tposition\trealised\n"
PLEASE, THE = f"{FIRST_ID}\t1\tp l ih z\n", f"{FIRST_ID}\t3\tundetermined\n"


def statuses(output):
    return [token.status for token in output.utterances()[0].tokens[:3]]


def test_rows_and_textgrids_are_taken_back_one_by_one_until_the_folder_is_as_it_was(tiny_output, caplog):
    before, table = snapshot(tiny_output), tiny_output / "Corrections.tsv"
    grid = tiny_output / "textgrid" / f"{FIRST_ID}.TextGrid"
    grid.write_text(grid.read_text().replace('text = "iy"', 'text = "ey"', 1))
    table.write_text(HEADER + PLEASE + THE + "nothing\t1\tax\n")
    assert statuses(learn(tiny_output)) == ["corrected", "corrected", "undetermined"]
    grid.unlink()
    table.write_text(HEADER + PLEASE)
    assert statuses(learn(tiny_output)) == ["corrected", "", ""]
    table.unlink()
    learn(tiny_output)
    assert snapshot(tiny_output) == before
    assert "taken back: 1." in caplog.text


def test_what_label_was_given_lasts_until_its_file_is_given_without_it(
    tiny_database, tiny_output, four_words, tmp_path
):
    before, table = learn(tiny_output).utterances()[0], tmp_path / "mine.tsv"
    table.write_text(HEADER + PLEASE)
    aligned = label(tiny_database, tiny_output, replace(four_words, corrections=[table])).utterances()[0]
    table.write_text(HEADER)
    assert learn(tiny_output).utterances()[0] == aligned != before
    assert learn(tiny_output, options=Options(corrections=[table])).utterances()[0] == before


def test_corrections_go_with_the_labels_into_another_folder(tiny_output, tmp_path):
    (tiny_output / "corrections.tsv").write_text(HEADER + PLEASE)
    assert statuses(learn(learn(tiny_output, tmp_path / "other").folder)) == ["corrected", "", ""]


def test_a_token_that_was_pinned_from_the_first_is_left_undetermined(tiny_database, four_words, tmp_path, caplog):
    (tmp_path / "corrections.tsv").write_text(HEADER + PLEASE)
    label(tiny_database, tmp_path, four_words)
    (tmp_path / "corrections.tsv").unlink()
    assert statuses(learn(tmp_path)) == ["undetermined", "", ""]
    assert "until `build` aligns" in caplog.text
