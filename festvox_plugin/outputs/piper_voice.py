"""Fit a pronounced sentence to one Piper voice.

A voice knows only the phonemes that it was trained on. For a stock voice those are eSpeak NG's, in the dialect that its
configuration names. That need not be the speaker's: en_US-john-medium is an American, trained on British phonemes. To
him kˈɑː means "car" with its r, and æ means nothing.
"""

import json
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from pathlib import Path

from festvox_plugin.formats.text import letters, read_text
from festvox_plugin.frontends.espeak.library import find_language
from festvox_plugin.frontends.espeak.reading import read_texts
from festvox_plugin.outputs.notation import Notation, punctuation
from festvox_plugin.outputs.pls import Sentence
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.options import AnyPath
from festvox_plugin.records.speech import phones_of
from festvox_plugin.runtime.notices import notify

_STRESS_MARKS = {0: "", 1: "ˈ", 2: "ˌ"}
# From eSpeak NG's American symbols to its British ones, in order. Each r that is said stays written.
_TO_BRITISH = {
    "æ": "a", "oʊ": "əʊ", "oː?": "ɔː", "ɾ": "t", "ᵻ": "ɪ", "ɚɹ?": "əɹ", "ɜː(?=[ˈˌ]?[aeiɐɑɔəɛɪʌ])": "ɜːɹ",
    "(?<=ˈ)ɪɹ": "iəɹ", "(?<=ˈ)ɪə": "iə", "ɛɹ": "eəɹ", "ɛə": "eə", "(?<![aə])ʊɹ": "ʊəɹ", "^ə(?![ʊɹ])": "ɐ",
}  # fmt: skip


@dataclass(frozen=True, slots=True)
class PiperVoice:
    """What the configuration of a Piper voice says about its input."""

    model: Path
    symbols: frozenset[str]
    espeak: str | None  # the language of its phonemes, in lower case; None if it was given them, as from piper.csv
    is_american: bool  # whether its speaker is

    @classmethod
    def read(cls, model: AnyPath) -> "PiperVoice":
        """Read the NAME.onnx.json of a voice, given that or NAME.onnx."""
        path = Path(str(model).removesuffix(".json").removesuffix(".onnx") + ".onnx")
        settings = Path(f"{path}.json")
        if not settings.is_file():
            raise PostlexError(
                f"{settings}: not found. Give a Piper voice's .onnx file, with its .onnx.json beside it. "
                "To fetch one, run: python -m piper.download_voices en_US-john-medium"
            )
        try:
            config = json.loads(read_text(settings))
            symbols, espeak = frozenset(config["phoneme_id_map"]), config["espeak"]["voice"].lower()
            kind, locale = config.get("phoneme_type", "espeak"), config.get("language", {}).get("code")
        except (ValueError, KeyError, TypeError, AttributeError):
            raise PostlexError(f"{settings}: this is not a Piper voice's configuration. Fetch it again.") from None
        if kind not in ("espeak", "text"):
            raise PostlexError(f"{settings}: this voice reads {kind}, not the IPA. Choose another.")
        return cls(path, symbols, espeak if kind == "espeak" else None, locale == "en_US" or espeak == "en-us")

    def check_language(self, notation: Notation) -> None:
        """Warn if this is a stock voice whose phonemes are not those of `notation`, and cannot be made from them."""
        ours = "en-us" if notation.is_american else notation.espeak
        if self.espeak and ours and not self._is_fitted(notation) and find_language(self.espeak).tag != ours:
            notify(f"{self.model.name} knows the phonemes of {self.espeak}, not {ours}, so it may be hard to follow.")

    def phonemes(self, text: str, sentence: Sentence, notation: Notation) -> str:
        """Return `sentence`, the pronunciation of `text`, in the symbols that make this voice say it so."""
        if self._is_fitted(notation):
            words = self._english_words(text, sentence, notation)
            line = " ".join(word + punctuation(token) for word, (token, _) in zip(words, sentence, strict=True))
            line = unicodedata.normalize("NFD", line)
        else:
            line = notation.piper(sentence)
        return self._known(line)

    def _is_fitted(self, notation: Notation) -> bool:
        return notation.is_american and (self.espeak or "").partition("-")[0] == "en"

    def _english_words(self, text: str, sentence: Sentence, notation: Notation) -> list[str]:
        """Return the words of a sentence from a US English front end, for a stock English voice."""
        assert self.espeak
        own_forms = _espeak_forms(text, [token.word for token, _ in sentence], self.espeak)
        words = []
        for (token, form), own_form in zip(sentence, own_forms, strict=True):
            is_letter_a = token.word == "a" and phones_of(form) == ("ey",)  # eSpeak NG would say the article
            own = "" if is_letter_a else own_form
            if own and self.is_american and phones_of(form) == phones_of(token.canonical):
                words.append(own)  # the same accent, and what the voice knows best
                continue
            word = notation.piper_word(token, form)
            if own and "ˈ" not in own:  # Festival's lexicon stresses even "of" and "and"
                word = word.replace("ˈ", "ˌ" if "ˌ" in own else "")
            if not self.espeak.startswith("en-us"):
                word = _in_british(word, notation.piper_word(token, token.canonical), is_rhotic=self.is_american)
            words.append(word)
        return words

    def _known(self, line: str) -> str:
        """Return `line` without the diacritics that the voice lacks. Piper would skip a whole sound in silence."""
        lacking = set(line) - self.symbols
        sounds = sorted(symbol for symbol in lacking if unicodedata.category(symbol) in ("Ll", "Lu", "Lo"))
        if sounds:
            raise PostlexError(f"{self.model.name} has no symbol for {' '.join(sounds)}. Choose a voice that has.")
        return "".join(symbol for symbol in line if symbol not in lacking)


def _espeak_forms(text: str, words: Sequence[str], language: str) -> list[str]:
    """Return how eSpeak NG says each of the `words` of `text` there; "" where it reads other words."""
    spoken = read_texts([text], find_language(language))[text]
    theirs = [letters(word.spelling) for word in spoken]
    forms = [""] * len(words)
    matcher = SequenceMatcher(None, list(map(letters, words)), theirs, autojunk=False)
    for start, their_start, count in matcher.get_matching_blocks():
        for offset, word in enumerate(spoken[their_start : their_start + count]):
            forms[start + offset] = "".join(_STRESS_MARKS[sound.stress] + sound.phone for sound in word.sounds)
    return forms


def _in_british(word: str, canonical: str, *, is_rhotic: bool) -> str:
    """Respell a word from American symbols in British ones. `canonical` shows where it has lost an r.

    A voice that `is_rhotic` has learned to say r after ɑː, ɔː and ə. So where the r is lost, it gets the nearest
    spellings that never stood for one.
    """
    if is_rhotic or word.count("ɑːɹ") == canonical.count("ɑːɹ"):
        word = re.sub("ɑː(?!ɹ)", "ɒ", word)
    if is_rhotic and word.count("ɔːɹ") < canonical.count("ɔːɹ"):
        word = re.sub("ɔː(?!ɹ)", "ɔːʊ", word)
    if is_rhotic and len(re.findall("[ɹɚ]", word)) < len(re.findall("[ɹɚ]", canonical)):
        word = word.replace("ə", "ɐ")
    if is_rhotic:
        word = re.sub("ə(?=[dz]$)", "ɐ", word)  # or it would be taken for -ered and -ers
    for american, british in _TO_BRITISH.items():
        word = re.sub(american, british, word)
    return word
