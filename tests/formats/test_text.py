"""Text files in any encoding."""

import pytest

from festvox_plugin import PostlexError
from festvox_plugin.database.prompts import format_prompts, read_prompts
from tests.helpers import TEXTS


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_prompts_read_the_same_however_they_were_saved(tmp_path, encoding, newline):
    text = "; a comment\n\n" + format_prompts(TEXTS).replace("( one ", "(one\t ")
    (tmp_path / "p").write_bytes(text.replace("\n", newline).encode(encoding))
    assert read_prompts(tmp_path / "p").texts == TEXTS


@pytest.mark.parametrize(("text", "encoding"), [("привет", "cp1251"), ("啊阿埃", "gbk"), ("こんにちは", "cp932")])
def test_another_code_page_is_refused(tmp_path, text, encoding):
    (tmp_path / "p").write_bytes(f'( one "{text}" )'.encode(encoding))
    with pytest.raises(PostlexError, match="Save it as UTF-8"):
        read_prompts(tmp_path / "p")


def test_a_line_that_was_edited_on_two_machines_is_read(tmp_path):
    (tmp_path / "p").write_bytes('( one "café’s '.encode() + 'naïve" )'.encode("cp1252"))
    assert read_prompts(tmp_path / "p").texts == {"one": "café’s naïve"}
