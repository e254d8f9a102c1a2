"""Speak with the rules inside this process, through pyfestival."""

import threading
from collections.abc import Callable
from pathlib import Path

from festvox_plugin.formats.scheme_source import scheme_source
from festvox_plugin.formats.sexpr import quote
from festvox_plugin.frontends.analysis import speakable
from festvox_plugin.outputs.speaking import rules_prelude, speaking_voice
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.options import AnyPath

_STACK_DEPTH = 30  # C calls between Python and Festival; see `_call_deep`


class InProcessVoice:
    """A voice that starts no process to speak. Use it from the main thread. A crash in Festival ends the program."""

    def __init__(self, rules: AnyPath | None = None, *, voice: str | None = None) -> None:
        try:
            import festival
        except ImportError:
            raise PostlexError(
                "pyfestival is not installed. Run: sudo apt install festival-dev libestools-dev libncurses-dev, "
                "then pip install 'festvox-postlex[pyfestival]'"
            ) from None
        self._execute: Callable[[str], bool] = festival.execCommand
        self._voice = speaking_voice(voice, rules)
        if self._voice.directory:
            raise PostlexError(
                f"{self._voice.directory}: a voice must be installed to speak in process. Name one with voice=."
            )
        self._setup = f"{self._voice.selection} (set! postlex_models nil) {rules_prelude(rules, self._voice)}"
        self._run(scheme_source("features", "dump"))

    def say(self, text: str, wave: AnyPath) -> None:
        """Speak `text` to a WAV file."""
        spoken = quote(speakable(text, self._voice))
        # Voices share one Festival. And some crash on an utterance with no sounds, so look before speaking.
        self._run(f"""
            (if (not (and (symbol-bound? 'postlex_setup) (string-equal postlex_setup {quote(self._setup)})))
                (begin {self._setup} (set! postlex_setup {quote(self._setup)})))
            (set! postlex_utt (postlex_analyse {spoken}))
            (if (null (apply append (mapcar postlex_segments (utt.relation.items postlex_utt 'Word))))
                (error "the text has no word that the voice can say"))
            (utt.save.wave (utt.synth (Utterance Text {spoken})) {quote(str(Path(wave)))} 'riff)""")

    def _run(self, program: str) -> None:
        """Evaluate Scheme in Festival, and raise a PostlexError if it fails."""
        if threading.current_thread() is not threading.main_thread():
            raise PostlexError(
                "InProcessVoice works only in the main thread. From other threads use festvox_plugin.say."
            )
        if not _call_deep(lambda: self._execute(f"(begin {program}\n)"), _STACK_DEPTH):
            raise PostlexError(
                "Festival failed, and printed why. Check the text, and that the WAV file can be written."
            )


def _call_deep(action: Callable[[], object], depth: int) -> object:
    """Call `action` from deep in the C stack.

    Festival's collector scans the stack only below where it was imported, and frees what lies above.
    Python calls Python without using that stack, so each step goes through `map`.
    """
    return next(map(_call_deep, [action], [depth - 1])) if depth else action()
