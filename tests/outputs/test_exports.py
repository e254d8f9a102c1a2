"""Exports for other synthesisers."""

import csv

import pytest
from lxml import etree
from pocketsphinx import Decoder

from festvox_plugin import Options, PostlexError, export, label, say
from festvox_plugin.outputs.pls import format_pls
from festvox_plugin.records.speech import phones_of
from tests.helpers import utterance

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
    assert [grapheme.text for grapheme in the.findall(f"{PLS}grapheme")] == ["the", "The"]
    assert [(phoneme.text, phoneme.get("prefer")) for phoneme in the.findall(f"{PLS}phoneme")[:3]] == [
        ("ðə", "true"),
        ("ðɪ", None),
        ("ði", None),
    ]

    speak = etree.parse(ssml).getroot()
    assert (speak.tag, speak.get("version")) == (f"{SSML}speak", "1.1")
    assert "".join(speak[0].itertext()).startswith("Login incorrect. Please enter your agent number")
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
    assert (speak[0][0].text, speak[0][0].get("ph")) == ("The", "ði")
    assert "near" in "".join(speak.itertext())


def lexemes(pls):
    """Return the preferred form of each lexeme, by its graphemes."""
    return {
        " ".join(each.text for each in lexeme.findall(f"{PLS}grapheme")): lexeme.findtext(f"{PLS}phoneme")
        for lexeme in etree.fromstring(pls)
    }


def test_a_dictionary_without_stress_keeps_its_full_vowels(tmp_path):
    (tmp_path / "d").write_text("see S IY\nher HH ER\ncut K AH T\n")
    say("See her cut", tmp_path / "db" / "a.wav")
    (tmp_path / "db" / "a.txt").write_text("See her cut")
    built = label(tmp_path / "db", options=Options(dictionary=tmp_path / "d", words=["her"], jobs=1))
    pls = export(built.folder)[0].read_bytes()
    assert lexemes(pls) == {"cut Cut": "kʌt", "her Her": "hɝ", "see See": "siː"}


def test_a_lexicon_has_each_word_as_it_is_written():
    tokens = utterance("tell=t", "us=a s", "two=u", "us=y u", "cafe=k", "mcdonald=m").tokens
    sentence = [(token, token.canonical) for token in tokens]
    pls = format_pls(["Tell us: 2 US café, McDonald"], [sentence], lambda form: "".join(phones_of(form)), "en")
    assert lexemes(pls) == {
        "cafe café Cafe Café": "k",
        "mcdonald Mcdonald McDonald": "m",
        "tell Tell": "t",
        "two Two": "u",
        "us Us": "as",
        "US": "yu",
    }


def test_a_locale_is_written_as_a_language_tag(tiny_build, tmp_path):
    for path in export(tiny_build.folder, tmp_path, language="en_GB.UTF-8")[:2]:
        assert etree.parse(path).getroot().xpath("@xml:lang") == ["en-GB"]
    with pytest.raises(PostlexError, match="not a language tag"):
        export(tiny_build.folder, tmp_path, language="British English")
