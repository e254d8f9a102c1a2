"""Write pronounced sentences for other synthesisers: in the IPA, in Piper's symbols, and as SSML."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from lxml import etree

from festvox_plugin.formats.ipa import ipa_table, to_ipa
from festvox_plugin.formats.stress import with_listed_stress, with_main_stress
from festvox_plugin.outputs.pls import Sentence, as_written
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.options import AnyPath
from festvox_plugin.records.speech import PhoneSet, Pronunciation, Token, phones_of

_SSML = "http://www.w3.org/2001/10/synthesis"
_LANG = "{http://www.w3.org/XML/1998/namespace}lang"
_PUNCTUATION = {"comma": ",", "stop": ".", "question": "?"}
# Piper's maps have no tie bars, and write tones as plain digits.
_FOR_PIPER = str.maketrans("g⁰¹²³⁴⁵⁶⁷⁸⁹", "ɡ0123456789", "\u0361\u035c")


class Notation:
    """The IPA of a phone set. Its phones are US English or IPA, or else are listed in the file `ipa`."""

    def __init__(self, phone_set: PhoneSet, ipa: AnyPath | None, *, has_stress: bool, espeak: str | None) -> None:
        self._phone_set, self._ipa, self._has_stress = phone_set, ipa, has_stress
        self.espeak = espeak  # the language, if eSpeak NG gave the phones
        self.vowels = phone_set.vowels
        self.table, self.english = ipa_table(phone_set.features, Path(ipa) if ipa else None, has_stress=has_stress)

    def with_phones(self, phone_set: PhoneSet) -> "Notation":
        """Return the same notation for a phone set that may have grown."""
        if phone_set == self._phone_set:
            return self
        return Notation(phone_set, self._ipa, has_stress=self._has_stress, espeak=self.espeak)

    @property
    def is_american(self) -> bool:
        """Whether the canonical pronunciations are those of US English."""
        return self.english or self.espeak == "en-us"

    def stressed(self, sentence: Sentence) -> Sentence:
        """Return `sentence` with each word's main stress told from its others."""
        return [(token, with_main_stress(token, form, self.vowels)) for token, form in sentence]

    def ipa(self, form: Pronunciation) -> str:
        """Return a word in the standard IPA."""
        return to_ipa(form, self.table, self.vowels)

    def piper(self, sentence: Sentence) -> str:
        """Return a sentence in eSpeak NG's style of IPA, with its punctuation. Each code point is a symbol to Piper."""
        return " ".join(self.piper_word(token, form) + punctuation(token) for token, form in sentence)

    def piper_word(self, token: Token, form: Pronunciation) -> str:
        """Return one form of a token, as `piper` writes it."""
        table = self.table
        if self.english and not self._has_stress and (stressed := with_listed_stress(token.word, form)):
            form, table = stressed, ipa_table(self._phone_set.features, None)[0]  # Piper's voices rely on stress
        word = to_ipa(with_main_stress(token, form, self.vowels), table, self.vowels, espeak=True)
        return unicodedata.normalize("NFD", word).translate(_FOR_PIPER)

    def ssml(self, texts: Sequence[str], sentences: Sequence[Sentence], language: str) -> etree.Element:
        """Return SSML in which only the words that differ from the dictionary are marked.

        Words keep the capitals and accents that they have in `texts`, since the next synthesiser must tell US from us.
        """
        root = etree.Element(f"{{{_SSML}}}speak", {"version": "1.1", _LANG: language}, {None: _SSML})
        for text, sentence in zip(texts, map(self.stressed, sentences), strict=True):
            spellings = as_written([token.word for token, _ in sentence], text)
            node = etree.SubElement(root, f"{{{_SSML}}}s")
            node.text = ""
            for position, (token, form) in enumerate(sentence, 1):
                word = "".join(filter(str.isprintable, spellings[position - 1]))
                after = punctuation(token) + (" " if position < len(sentence) else "")
                if phones_of(form) != phones_of(token.canonical):
                    marked = etree.SubElement(node, f"{{{_SSML}}}phoneme", alphabet="ipa", ph=self.ipa(form))
                    marked.text, marked.tail = word, after
                elif len(node):
                    node[-1].tail += word + after
                else:
                    node.text += word + after
        return root

    def language_tag(self, language: str | None) -> str:
        """Return a language as XML names it. A locale's name will do: en_GB.UTF-8 becomes en-GB."""
        language = language or self.espeak or ("en-US" if self.english else None)
        if not language:
            raise PostlexError(
                "The language of these labels is not known. Name it with --language, such as --language fr-FR."
            )
        tag = re.split("[.@]", language.strip())[0].replace("_", "-")
        if not re.fullmatch(r"[A-Za-z]{1,8}(-[A-Za-z0-9]{1,8})*", tag):
            raise PostlexError(f'--language: "{language}" is not a language tag. Write one such as en-GB or fr.')
        return tag


def punctuation(token: Token) -> str:
    """Return the comma, full stop or question mark that follows a token; "" if none does."""
    return _PUNCTUATION.get(token.features["lisp_postlex_punctuation"], "")


def with_final_stop(sentence: Sentence, text: str) -> Sentence:
    """Return `sentence` with the full stop that ends `text`. Festival takes that of "Yes." for an abbreviation's."""
    if not sentence or punctuation(sentence[-1][0]) or not text.rstrip(" \"'”’)").endswith("."):
        return sentence
    token, form = sentence[-1]
    return [*sentence[:-1], (replace(token, features={**token.features, "lisp_postlex_punctuation": "stop"}), form)]
