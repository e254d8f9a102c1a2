"""Pronounce one text after another with the learned rules, in a single Festival process."""

import re
import textwrap
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from festvox_plugin.formats.labels_json import NAME, read_labels
from festvox_plugin.formats.scheme_source import scheme_source
from festvox_plugin.formats.sexpr import quote
from festvox_plugin.formats.text import plain_text
from festvox_plugin.frontends.analysis import parse_token, speakable
from festvox_plugin.frontends.bare_voice import bare_selection, definitions, entry_keys, keyed_text
from festvox_plugin.frontends.new_text import OpenFrontEnd, front_end_of, named_front_end
from festvox_plugin.frontends.session import LONGEST_TEXT, FestivalStoppedError, Session
from festvox_plugin.outputs.notation import Notation, with_final_stop
from festvox_plugin.outputs.pls import Sentence
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.labels import Labels
from festvox_plugin.records.options import AnyPath

# Another synthesiser will speak, so neither the units of this voice nor the rules installed in it count.
_FRONT_END_ONLY = "(Parameter.set 'Synth_Method 'None) (set! postlex_models nil) (set! postlex_off_switches nil)"


class Build(NamedTuple):
    """What new text needs from an output folder, besides its rules."""

    front_end: OpenFrontEnd
    has_stress: bool = True
    espeak: str | None = None  # the language, if eSpeak NG was the front end

    @classmethod
    def of(cls, labels: Labels) -> "Build":
        """Return the build that made `labels`."""
        return cls(front_end_of(labels), labels.has_stress(), labels.settings.get("espeak"))

    def notation(self, ipa: AnyPath | None) -> Notation:
        """Return the IPA of the front end's phones."""
        return Notation(self.front_end.voice.phone_set, ipa, has_stress=self.has_stress, espeak=self.espeak)


def build_of(rules: Path, voice: AnyPath | None) -> Build:
    """Return the build of a rules file, with `voice` in place of its front end. A lone file is taken as US English."""
    if voice or not (rules.parent / NAME).exists():
        return Build(named_front_end(voice))
    return Build.of(read_labels(rules.parent))


class Pronouncer:
    """Says how the speaker would pronounce a text. Close it to end its Festival."""

    def __init__(self, front_end: OpenFrontEnd, rules: str) -> None:
        """Start Festival with the voice of `front_end`, and run the Scheme `rules`."""
        voice, self._look_up = front_end
        prelude = "\n".join([voice.selection, _FRONT_END_ONLY, rules, scheme_source("features", "dump")])
        self._session = Session(prelude, voice.directory)
        try:
            language = self._session.ask('(format postlex_out "%s\\n" (Param.get \'Language))')[0]
        except FestivalStoppedError as complaint:
            raise PostlexError(
                f"Festival cannot load the voice {voice.name} and its rules ({complaint}). "
                "Install that voice or name another with --voice; if the rules are at fault, run `learn` again."
            ) from None
        self._voice = replace(voice, english="english" in language)
        self.phone_set = voice.phone_set  # it gains any new phones that a dictionary or eSpeak NG brings

    def pronounce(self, text: str) -> Sentence:
        """Return each token of `text`, with its pronunciation under the rules."""
        return [pair for passage in _passages(plain_text(text)) for pair in self._pronounce_passage(passage)]

    def close(self) -> None:
        """End Festival."""
        self._session.close()

    def _pronounce_passage(self, text: str) -> Sentence:
        teaching, spoken = self._prepared(text)
        if not spoken:
            return []
        dump = f"(postlex_dump {quote(spoken)} postlex_word_features)"
        call = f"{teaching}\n(set! postlex_enabled nil) {dump} (set! postlex_enabled t) {dump}"
        try:
            lines = self._session.ask(call, 2 * len(text))
        except FestivalStoppedError as complaint:
            raise PostlexError(f"Festival failed on it ({complaint}). Reword it.") from None
        count = lines.index("")
        stock, ruled = map(parse_token, lines[:count]), map(parse_token, lines[count + 1 : -1])
        return with_final_stop([(old, new.canonical) for old, new in zip(stock, ruled, strict=True)], text)

    def _prepared(self, text: str) -> tuple[str, str]:
        """Return the Scheme that teaches the voice the words of `text`, and the text as the voice reads it."""
        if not self._look_up:
            return "", speakable(text, self._voice)
        pieces, phone_set, lacking = self._look_up(text)
        if lacking:
            words = ", ".join(dict.fromkeys(lacking))
            raise PostlexError(f"{self._voice.name} lacks these words: {words}. Add them, or reword the text.")
        keys = entry_keys(piece for piece in pieces if not isinstance(piece, str))
        lines = list(definitions(keys))
        if phone_set != self._voice.phone_set:
            lines.insert(0, bare_selection(phone_set))
        self.phone_set = phone_set
        return "\n".join(lines), keyed_text(pieces, keys)


def _passages(text: str) -> Iterator[str]:
    """Yield `text` whole or, if Festival's heap cannot take that, a sentence or so at a time."""
    text = " ".join(text.split())
    if len(text) > LONGEST_TEXT:
        for sentence in re.split(r"(?<=\w{4}[.?!]) |(?<=[。？！])", text):  # a shorter word may be an abbreviation
            yield from textwrap.wrap(sentence, LONGEST_TEXT, break_on_hyphens=False)
    elif text:
        yield text
