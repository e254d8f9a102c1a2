"""Scoring labels against a reference."""

import shutil

from festvox_plugin import evaluate
from tests.speech import FIRST_ID


def test_evaluate_counts_errors_against_a_reference(tiny_output, tmp_path):
    (tmp_path / "r.csv").write_text(
        f"utterance,position,realised\n{FIRST_ID},3,dh iy\nvm-prev,4,dh ax\nvm-prev,3,undetermined\n"
    )
    found = evaluate(tiny_output, tmp_path / "r.csv")
    assert (found["tokens"], found["undetermined"], found["percent_correct"]["labels"]) == (2, 1, 50)
    assert found["words"]["the"]["forms"]["dh iy"]["labels"] == {"count": 0, "false_positives": 0, "false_negatives": 1}
    assert found["words"]["the"]["forms"]["dh ax"]["stock"] == {"count": 2, "false_positives": 1, "false_negatives": 0}
    against_itself = evaluate(tiny_output, shutil.copytree(tiny_output / "textgrid", tmp_path / "grids"))
    assert (against_itself["percent_correct"]["labels"], against_itself["boundary_ms"]) == (100, 0)
