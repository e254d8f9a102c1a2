"""Write phones in the IPA."""

from collections.abc import Collection, Mapping
from pathlib import Path

from festvox_plugin.formats.text import content_lines, read_text
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.speech import Pronunciation

# General American, in the symbols that eSpeak NG uses and Piper's English voices were trained on.
_ENGLISH = {
    "aa": "ɑː", "ae": "æ", "ah": "ʌ", "ao": "ɔː", "aw": "aʊ", "ax": "ə", "axr": "ɚ", "ay": "aɪ", "eh": "ɛ",
    "er": "ɜː", "ey": "eɪ", "ih": "ɪ", "iy": "iː", "ow": "oʊ", "oy": "ɔɪ", "uh": "ʊ", "uw": "uː",
    "ch": "tʃ", "dh": "ð", "dx": "ɾ", "g": "ɡ", "hh": "h", "hv": "h", "jh": "dʒ", "ng": "ŋ", "r": "ɹ", "sh": "ʃ",
    "th": "θ", "y": "j", "zh": "ʒ", "el": "əl", "em": "əm", "en": "ən", "nx": "n",
    **{phone: phone for phone in "bdfklmnpstvwz"},
}  # fmt: skip
_UNSTRESSED = {"ɜː": "ɚ", "iː": "i", "ʌ": "ə"}


def ipa_table(phones: Collection[str], path: Path | None) -> tuple[Mapping[str, str], bool]:
    """Return the IPA of each phone, and whether they were found to be US English."""
    if path is None:
        if all(phone.lower() in _ENGLISH for phone in phones) and any(len(phone) > 1 for phone in phones):
            return {phone: _ENGLISH[phone.lower()] for phone in phones}, True
        if not all(phone.isascii() for phone in phones):  # they are IPA already
            return {phone: phone for phone in phones}, False
        raise PostlexError(
            f"The IPA of these phones is not known: {' '.join(sorted(phones))}. "
            "Give it with --ipa FILE: a phone and its IPA on each line."
        )
    table = {fields[0]: fields[1] for _, line in content_lines(read_text(path)) if len(fields := line.split()) > 1}
    if lacking := " ".join(sorted(set(phones) - table.keys())):
        raise PostlexError(
            f"{path}: these phones have no IPA: {lacking}. Add a line for each: the phone, then its IPA."
        )
    return table, False


def to_ipa(
    pronunciation: Pronunciation, table: Mapping[str, str], vowels: Collection[str], *, espeak: bool = False
) -> str:
    """The IPA marks stress before the syllable; eSpeak, before the vowel."""
    # Festival's lexicon marks all stresses alike. The main one is mostly the last that does not end the word.
    main = max((n for n, syllable in enumerate(pronunciation[:-1]) if syllable.stress == 1), default=-1)
    text = ""
    for number, (phones, stress) in enumerate(pronunciation):
        mark = ("ˈ" if stress == 1 and main in (number, -1) else "ˌ") if stress else ""
        text += mark * (not espeak)
        for phone in phones:
            symbol = table[phone] if stress else _UNSTRESSED.get(table[phone], table[phone])
            text += mark * (espeak and phone in vowels) + (symbol if espeak else symbol.replace("ɜː", "ɝ"))
    return text
