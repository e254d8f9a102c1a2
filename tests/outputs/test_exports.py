"""Exports for other synthesisers."""

import csv

from lxml import etree
from pocketsphinx import Decoder

from festvox_plugin import export

PLS, SSML = "{http://www.w3.org/2005/01/pronunciation-lexicon}", "{http://www.w3.org/2001/10/synthesis}"


def test_exports_fit_their_specifications_and_their_consumers(default_build, tmp_path):
    pls, ssml, sphinx, piper = export(default_build.folder, tmp_path)

    lexicon = etree.parse(pls).getroot()
    assert (lexicon.tag, lexicon.get("version"), lexicon.get("alphabet"), lexicon.xpath("@xml:lang")) == (
        f"{PLS}lexicon",
        "1.0",
        "ipa",
        ["en-US"],
    )
    the = next(lexeme for lexeme in lexicon if lexeme.findtext(f"{PLS}grapheme") == "the")
    assert [(phoneme.text, phoneme.get("prefer")) for phoneme in the[1:4]] == [
        ("ðə", "true"),
        ("ðɪ", None),
        ("ði", None),
    ]

    speak = etree.parse(ssml).getroot()
    assert (speak.tag, speak.get("version")) == (f"{SSML}speak", "1.1")
    assert "".join(speak[0].itertext()).startswith("login incorrect. please enter your agent number")
    assert {(each.text, each.get("ph")) for each in speak.iter(f"{SSML}phoneme")} >= {("for", "fɚ")}

    decoder = Decoder(lm=None, dict=str(sphinx), loglevel="FATAL")
    entries = [line.split(" ", 1) for line in sphinx.read_text().splitlines()]
    assert [decoder.lookup_word(word) for word, _ in entries] == [phones for _, phones in entries]

    name, phonemes = next(csv.reader(piper.read_text("utf-8").splitlines(), delimiter="|"))
    assert name == "agent-incorrect.wav"
    assert "nˈʌmbɚ" in phonemes


def test_new_sentences_are_exported_as_the_rules_say_them(default_build, tmp_path):
    (tmp_path / "t").write_text("The end was <near>\n")
    speak = etree.parse(export(default_build.folder, tmp_path, texts=tmp_path / "t")[1]).getroot()
    assert (speak[0][0].text, speak[0][0].get("ph")) == ("the", "ði")
    assert "near" in "".join(speak.itertext())
