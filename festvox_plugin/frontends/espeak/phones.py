"""Turn eSpeak NG's phonemes into phones: plain IPA, one sound each, with stress kept apart."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from itertools import zip_longest
from typing import NamedTuple

from festvox_plugin.formats import ipa_features as ipa
from festvox_plugin.frontends.espeak.library import Transcript

# Where a voice names no IPA for a phoneme, eSpeak NG lets its own ASCII through. Longer spellings come first.
_REPAIRS = {
    "ts.": "ʈʂ", "s.": "ʂ", "z.": "ʐ", "t.": "ʈ", "d.": "ɖ", "n.": "ɳ", "l.": "ɭ", "r.": "ɽ", "i.": "ɨ", "i̪": "ɨ",
    "n^": "ɲ", "l^": "ʎ", 'u"': "ʉ", "g": "ɡ", "nɡ": "ŋ", "ʦ": "ts", "ʣ": "dz", "ʧ": "tʃ", "ʤ": "dʒ", "ε": "ɛ",
    "Φ": "ɸ", "A": "ɑ", "E": "ɛ", "I": "ɪ", "O": "ɔ", "U": "ʊ", "N": "ŋ", "S": "ʃ", "Z": "ʒ", "X": "χ", "@": "ə",
    "?": "ʔ", ":": "ː", "~": "\u0303", "`": "ʼ", "[": "\u032a", "#": "\u0325",
}  # fmt: skip
_SUPERSCRIPTS = str.maketrans("0123456789+", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺")
_GLIDES = {"i": "j", "ɪ": "j", "u": "w", "ʊ": "w", "y": "ɥ"}
_FLAG = re.compile(r"\(([^()]+)\)")  # a switch of language: (en)
_TONE = re.compile(r"(\d+|\+)$")
_TONAL = frozenset({"chr", "cmn", "hak", "pa", "shn", "th", "vi", "yue"})


class Sound(NamedTuple):
    """A phone of a word."""

    phone: str
    stress: int = 0  # 1 for primary and 2 for secondary, on a vowel
    borrowed: str = ""  # the language whose rules gave it, if that is not the text's


Sounds = tuple[Sound, ...]


def parse_transcript(transcript: Transcript, tag: str) -> list[Sounds]:
    """Return the words of a transcript in the language `tag`, as eSpeak NG parts them."""
    flags = _FLAG.findall(transcript.ipa)  # the last one returns to the language of the text
    words, borrowed = [], ""
    for phonemes in _phonemes_by_word(transcript):
        sounds: list[Sound] = []
        for phoneme, mnemonic in phonemes:
            flag = _FLAG.fullmatch(phoneme)
            if flag:
                borrowed = "" if flag[1] == flags[-1] else flag[1]
                continue
            stress = 1 if "ˈ" in phoneme else 2 if "ˌ" in phoneme else 0
            is_tonal = not borrowed and tag.partition("-")[0] in _TONAL
            for phone in _toned_phones(phoneme, mnemonic) if is_tonal else split_phoneme(phoneme):
                if ipa.is_vowel(phone):
                    sounds.append(Sound(phone, stress, borrowed))
                    stress = 0
                else:
                    sounds.append(Sound(phone, 0, borrowed))
        if sounds:
            words.append(tuple(sounds))
    return words


@cache
def split_phoneme(phoneme: str) -> tuple[str, ...]:
    """Return the phones of one phoneme. Affricates and diphthongs stay whole; `əl` and `ɑːɹ` are two phones each."""
    phones: list[str] = []
    for segment in _segments(phoneme):
        last = phones[-1] if phones else ""
        is_single = len(ipa.segments(last)) == 1
        is_diphthong = is_single and ipa.is_vowel(last) and ipa.is_vowel(segment[0]) and segment != "ɚ"
        if is_diphthong or (is_single and ipa.is_affricate(last, segment)):
            phones[-1] += segment
        elif last and segment == "h" and not ipa.is_vowel(last):
            phones[-1] += "ʰ"
        else:
            phones.append(segment)
    return tuple(unicodedata.normalize("NFC", phone) for phone in phones)


def _phonemes_by_word(transcript: Transcript) -> Iterator[list[tuple[str, str]]]:
    """Yield the phonemes of each word, each in the IPA and as a mnemonic."""
    for word, mnemonics in zip_longest(transcript.ipa.split(" "), transcript.mnemonics.split(" "), fillvalue=""):
        yield list(zip_longest(word.split("\t"), mnemonics.split("\t"), fillvalue=""))


def _toned_phones(phoneme: str, mnemonic: str) -> tuple[str, ...]:
    """Return the phones of a phoneme in a tone language, with any tone raised after the nucleus: `w o³⁵`.

    The other vowels of a diphthong become glides, or else diphthongs times tones would be too many phones to train.
    """
    tone = _TONE.search(mnemonic)
    if tone:
        phoneme = phoneme[:-1] if phoneme[-1:] in "ɜ+0123456789" else phoneme  # a tone 3 comes as the vowel ɜ
    parts = [segment for phone in split_phoneme(phoneme) for segment in _vowels_apart(phone)]
    vowels = [index for index, part in enumerate(parts) if ipa.is_vowel(part)]
    if not vowels:
        return tuple(parts)
    nucleus = next((index for index in vowels if parts[index] not in _GLIDES), vowels[0])
    for index in vowels:
        if index != nucleus:
            parts[index] = _GLIDES.get(parts[index], parts[index] + ipa.NON_SYLLABIC)
    parts[nucleus] += tone[1].translate(_SUPERSCRIPTS) if tone else ""
    return tuple(unicodedata.normalize("NFC", part) for part in parts)


def _vowels_apart(phone: str) -> tuple[str, ...]:
    return ipa.segments(phone) if ipa.is_vowel(phone) else (phone,)


def _segments(phoneme: str) -> tuple[str, ...]:
    """Return the IPA segments of a phoneme. One that is written twice, as in `aa` and `cʰcʰ`, is long."""
    phoneme = ipa.decomposed(phoneme).replace("ˈ", "").replace("ˌ", "").replace("-", "")
    for wrong, right in _REPAIRS.items():
        phoneme = phoneme.replace(wrong, right)
    parts = ipa.segments(phoneme)
    half = parts[: len(parts) // 2]
    if half and parts == half * 2:
        return (*half[:-1], half[-1].removesuffix(ipa.LONG) + ipa.LONG)
    return parts
