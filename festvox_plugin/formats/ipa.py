"""Write phones in the IPA."""

from collections.abc import Collection, Iterator, Mapping
from pathlib import Path

from festvox_plugin.formats.ipa_features import nearest
from festvox_plugin.formats.spreadsheet import read_table
from festvox_plugin.formats.text import content_lines, read_text
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.speech import Pronunciation

# General American, in the symbols that eSpeak NG uses and Piper's English voices were trained on, but for its ɜː.
_ENGLISH = {
    "aa": "ɑː", "ae": "æ", "ah": "ʌ", "ao": "ɔː", "aw": "aʊ", "ax": "ə", "axr": "ɚ", "ay": "aɪ", "eh": "ɛ",
    "er": "ɝ", "ey": "eɪ", "ih": "ɪ", "iy": "iː", "ow": "oʊ", "oy": "ɔɪ", "uh": "ʊ", "uw": "uː",
    "ch": "tʃ", "dh": "ð", "dx": "ɾ", "g": "ɡ", "hh": "h", "hv": "h", "jh": "dʒ", "ng": "ŋ", "r": "ɹ", "sh": "ʃ",
    "th": "θ", "y": "j", "zh": "ʒ", "el": "əl", "em": "əm", "en": "ən", "nx": "n",
    **{phone: phone for phone in "bdfklmnpstvwz"},
}  # fmt: skip
_UNSTRESSED = {"er": "ɚ", "iy": "i", "ah": "ə"}
_NOT_IN_LEXICON = ("axr", "dx", "hv", "el", "em", "en", "nx")
# What an English model has heard these as, which their features would not tell.
_ENGLISH_ALLOPHONES = {
    "ɾ": "d", "ʔ": "t", "ɚ": "er", "ɜː": "er", "ᵻ": "ih", "ɐ": "ax", "n̩": "n", "m̩": "m", "l̩": "l", "ɒ": "aa",
    "əʊ": "ow", "oː": "ao", "a": "aa", "e": "ey", "o": "ow", "x": "hh", "χ": "hh", "ʁ": "hh", "r": "r",
}  # fmt: skip


def ipa_table(phones: Collection[str], path: Path | None, *, has_stress: bool = True) -> tuple[Mapping[str, str], bool]:
    """Return the IPA of each phone, and whether the phones were recognised as US English.

    `path` is a file with a phone and its IPA on each line. Without one, the phones must be US English or IPA.
    An English vowel that differs when unstressed has a second entry, such as "er 0", unless `has_stress` is false.
    """
    if path is None:
        if all(phone.lower() in _ENGLISH for phone in phones) and any(len(phone) > 1 for phone in phones):
            table = {phone: _ENGLISH[phone.lower()] for phone in phones}
            if has_stress:
                table |= {f"{phone} 0": _UNSTRESSED[phone.lower()] for phone in phones if phone.lower() in _UNSTRESSED}
            return table, True
        if not all(phone.isascii() for phone in phones):  # they are IPA already
            return {phone: phone for phone in phones}, False
        raise PostlexError(
            f"The IPA of these phones is not known: {' '.join(sorted(phones))}. "
            "Give it with --ipa FILE: a phone and its IPA on each line."
        )
    rows = (line.split() for _, line in content_lines(read_text(path)))
    table = {fields[0]: fields[1] for fields in rows if len(fields) > 1}
    columns = {cells[0]: cells[1].replace(" ", "") for _, cells in read_table(path)[0] if len(cells) > 1 and cells[1]}
    if len(columns.keys() & phones) >= len(table.keys() & phones):  # it was saved by a spreadsheet
        table = columns
    lacking = " ".join(sorted(set(phones) - table.keys()))
    if lacking:
        raise PostlexError(
            f"{path}: these phones have no IPA: {lacking}. Add a line for each: the phone, then its IPA."
        )
    return table, False


def nearest_english(phone: str) -> str:
    """Return the phone of Festival's US English lexicon that is most like an IPA phone."""
    if phone in _ENGLISH_ALLOPHONES:
        return _ENGLISH_ALLOPHONES[phone]
    by_ipa = {symbol: name for name, symbol in _ENGLISH.items() if name not in _NOT_IN_LEXICON}
    return by_ipa[nearest(phone, by_ipa)]


def to_ipa(
    pronunciation: Pronunciation, table: Mapping[str, str], vowels: Collection[str], *, espeak: bool = False
) -> str:
    """Return a pronunciation in the IPA, with stress marked before the syllable; for `espeak`, before the vowel."""
    text = ""
    for (phones, stress), mark in zip(pronunciation, _stress_marks(pronunciation), strict=True):
        if not espeak:
            text += mark
        for phone in phones:
            symbol = table[phone] if stress else table.get(f"{phone} 0", table[phone])
            if espeak and phone in vowels:
                text += mark
            text += symbol.replace("ɝ", "ɜː") if espeak else symbol
    return text


def _stress_marks(pronunciation: Pronunciation) -> Iterator[str]:
    """Yield the mark of each syllable: primary, secondary or none.

    Of several that are marked primary, the main one is mostly the last that does not end the word.
    """
    non_final = [number for number, syllable in enumerate(pronunciation[:-1]) if syllable.stress == 1]
    primary = non_final[-1] if non_final else len(pronunciation) - 1
    for number, syllable in enumerate(pronunciation):
        if syllable.stress == 1 and number == primary:
            yield "ˈ"
        else:
            yield "ˌ" if syllable.stress else ""
