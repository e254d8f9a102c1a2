"""The variants file, however it was saved."""

import pytest

from festvox_plugin.rules.forms import read_forms


@pytest.mark.parametrize(
    "text",
    [
        "to t uw | t ax\na ey | ax",
        "to\tt uw\tt ax\t\na\tey\t\tax",
        "to\tt uw\t|\tt ax\na\tey\t|\tax",
        "to\tt \tuw\nto\tt\tax\t; a weak form\na\tey\na\tax",
    ],
)
def test_tabs_never_run_two_forms_together(tmp_path, parser, text):
    (tmp_path / "v").write_text(text)
    forms = {word: [rule.phones for rule in rules] for word, rules in read_forms(tmp_path / "v", parser).items()}
    assert forms == {"to": [("t", "uw"), ("t", "ax")], "a": [("ey",), ("ax",)]}
