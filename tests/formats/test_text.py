"""Text files in any encoding."""

import gzip

import pytest

from festvox_plugin import PostlexError
from festvox_plugin.database.prompts import format_prompts, read_prompts, read_sentences
from festvox_plugin.formats.text import read_text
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


SAVED = {
    "mac_roman": ["“Don’t go,” she said—it’s late.", "L’état de la forêt\nÀ côté du château\nUn été très sec\nl’été"],
    "cp1250": ["Dobrý večer, přátelé.\nZítra přijde děda a večeře.", "Była późna jesień i padał deszcz, więc został."],
    "iso8859_2": ["Mąż śpi, a żona już wstała i się śmieje."],
    "cp1254": ["Dışarıda yağmur yağıyor, çocuklar kapının önünde."],
    "cp850": ["Die Mädchen müssen früh über die schöne Brücke gehen."],
    "cp1252": ["Søren ate crème brûlée in São Paulo.", "It cost £5 – or 1½ at 20°C…", "café", "É a ação, irmão", "à"],
}


@pytest.mark.parametrize(("encoding", "text"), [(name, text) for name, texts in SAVED.items() for text in texts])
def test_a_latin_code_page_is_told_from_the_words(tmp_path, encoding, text):
    (tmp_path / "t").write_bytes(text.encode(encoding))
    assert read_text(tmp_path / "t") == text


@pytest.mark.parametrize(("encoding", "text"), [("mac_roman", "I think it’s late"), ("cp1250", "To jest było")])
def test_too_few_words_to_tell_a_code_page_by_are_refused(tmp_path, encoding, text):
    (tmp_path / "t").write_bytes(text.encode(encoding))
    with pytest.raises(PostlexError, match=r"\(is it .* or .*\?\)\. Save it as UTF-8"):
        read_text(tmp_path / "t")


def test_a_text_over_the_limit_is_refused_zipped_or_not(tmp_path, monkeypatch):
    monkeypatch.setattr("festvox_plugin.formats.text.LARGEST_MEGABYTES", 1)
    (tmp_path / "plain").write_bytes(b"a\n" * 500_001)
    (tmp_path / "zipped").write_bytes(gzip.compress(b"a\n" * 1_000_000)[:-20])  # its damaged end is never reached
    for name in ("plain", "zipped"):
        with pytest.raises(PostlexError, match="at most 1 MB, after unzipping"):
            read_text(tmp_path / name)


def test_no_sentence_is_dropped_without_a_word(tmp_path):
    (tmp_path / "t").write_text('( a "One." )\n( b "Two. )\n')
    with pytest.raises(PostlexError, match="t:2: the text of b is not closed"):
        read_sentences(tmp_path / "t")
    (tmp_path / "t").write_text('( a "One\n more." )\n( b "Two." )\n')
    assert read_sentences(tmp_path / "t") == {"a": "One more.", "b": "Two."}
    (tmp_path / "t").write_text('# A comment\n(He said) "go" (twice).\n#1 is best.\n')
    assert list(read_sentences(tmp_path / "t").values()) == ['(He said) "go" (twice).', "#1 is best."]
