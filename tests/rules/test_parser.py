"""Reading rule files."""

import pytest

from festvox_plugin import PostlexError
from festvox_plugin.rules.forms import ENGLISH, read_forms


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("t 0", "arrow"),
        ("t -> ix", 'cannot say "ix"'),
        ("t -> 0 / vowle _", 'mean "vowel"'),
        ("t -> d / s", "one _"),
        ('"a" -> 0', "no phones"),
    ],
)
def test_a_mistake_names_the_file_and_the_line(parser, tmp_path, line, cause):
    path = tmp_path / "mine.rules"
    path.write_text(f"; a comment\n\n{line}\n")
    with pytest.raises(PostlexError, match=f"mine.rules:3: .*{cause}"):
        parser.read(path)


def test_the_shipped_files_have_no_mistake(parser):
    assert len(parser.read(ENGLISH / "phones.rules")) > 60
    assert [rule.phones for rule in read_forms(ENGLISH / "variants.txt", parser)["for"]] == [
        ("f", "ao", "r"),
        ("f", "er"),
        ("f", "ax"),
    ]
    assert {"and", "was", "them"} < read_forms(ENGLISH / "weak-forms.txt", parser).keys()
