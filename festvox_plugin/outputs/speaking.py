"""Speak a text with a voice, with or without the learned rules."""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from festvox_plugin.formats.labels_json import NAME, output_folder, read_labels
from festvox_plugin.formats.sexpr import quote
from festvox_plugin.frontends.analysis import analyse, speakable
from festvox_plugin.frontends.festival import run_festival
from festvox_plugin.frontends.voice import (
    Voice,
    directory_voice,
    find_voice,
    is_limited_domain,
    load_voice,
    voice_files,
)
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.labels import Labels
from festvox_plugin.records.options import AnyPath
from festvox_plugin.records.speech import Phones, phones_of
from festvox_plugin.runtime.files import write_file
from festvox_plugin.runtime.notices import notify
from festvox_plugin.runtime.work import Work


class Change(NamedTuple):
    """A word that the rules changed."""

    position: int  # in the text, from 1
    word: str
    canonical: Phones
    realised: Phones


def say(
    text: str,
    wave: AnyPath,
    rules: AnyPath | None = None,
    *,
    voice: AnyPath | None = None,
    style: float | None = None,
    stretch: float | None = None,
) -> list[Change]:
    """Speak `text` to the file `wave`, and return the words that the rules changed.

    `rules` is an output folder or a postlex.scm; without it the voice speaks as it always has.
    `voice` is an installed voice or a FestVox directory. `style` runs from -1, careful, to 1, casual.
    `stretch` is Festival's Duration_Stretch.
    """
    if Path(wave).suffix.lower() != ".wav" and (Path(wave).suffix or Path(wave).exists()):
        raise PostlexError(f"{wave}: the speech is saved as WAV. Give a file name that ends in .wav.")
    speaker = speaking_voice(voice, rules)
    prelude = rules_prelude(rules, speaker, style, stretch)
    before, _ = analyse({"text": text}, speaker, Work(1), prelude="")
    after, failed = analyse({"text": text}, speaker, Work(1), prelude=prelude)
    if not before:
        raise PostlexError(f"The text has no word that the voice {speaker.name} can say. Reword it.")
    if failed:
        raise PostlexError(f"The text cannot be spoken: {failed['text']}")
    write_file(Path(wave), synthesise([text], speaker, prelude)[0])
    pairs = enumerate(zip(before[0].tokens, after[0].tokens, strict=True), 1)
    changes = (
        Change(position, old.word, phones_of(old.canonical), phones_of(new.canonical)) for position, (old, new) in pairs
    )
    return [change for change in changes if change.canonical != change.realised]


def speaking_voice(voice: AnyPath | None, rules: AnyPath | None) -> Voice:
    """Return the voice that was named, or else the one that the rules were learned for."""
    if voice is None and rules:
        folder = rules_file(rules).parent
        if (folder / NAME).exists():
            return voice_for_labels(read_labels(folder), None)
    if voice and (voice_files(Path(voice)) or is_limited_domain(Path(voice))):  # with its installed rules off
        festvox = directory_voice(Path(voice).resolve(), speaking=True)
        return load_voice(festvox.name, f"{festvox.selection} (set! postlex_models nil)", festvox.directory)
    return find_voice(str(voice) if voice else None)


def voice_for_labels(labels: Labels, voice: AnyPath | None) -> Voice:
    """Return `voice`, or else that of the labels. A FestVox voice that is not yet trained has a stand-in."""
    settings = labels.settings
    if voice is None and (settings["dictionary"] or settings.get("espeak")):
        source = "a dictionary, which" if settings["dictionary"] else "eSpeak NG, whose phones Festival"
        raise PostlexError(
            f"These labels were made with {source} cannot speak. "
            "Make a voice with its phones, and name that with --voice."
        )
    if voice is None and settings["voice_directory"] and any(labels.database.glob("festival/trees/*.tree")):
        voice = labels.database
    if voice is None and settings["voice_directory"] and not voice_files(labels.database):
        notify(f"The voice is no longer in {labels.database}, so a stock one speaks. Give its new place with --voice.")
    return speaking_voice(voice or settings["named_voice"], None)


def rules_file(rules: AnyPath) -> Path:
    """Return the absolute path of postlex.scm, given that file or its output folder."""
    path = output_folder(rules) / "postlex.scm" if Path(rules).is_dir() else Path(rules)
    if not path.is_file():
        raise PostlexError(f"{path}: not found. Run `build` or `learn` to make it.")
    if path.suffix == ".rules":
        raise PostlexError(f"{path}: these are candidates, for `build --rules`. Give the output folder of that build.")
    return path.resolve()


def rules_prelude(rules: AnyPath | None, voice: Voice, style: float | None = None, stretch: float | None = None) -> str:
    """Return the Scheme that loads `rules` and sets `style` and `stretch`, once all three have been checked."""
    if style is not None and not -1 <= style <= 1:
        raise PostlexError(f"--style runs from -1, careful, to 1, casual; {style} is outside that.")
    if stretch is not None and not 0.25 <= stretch <= 4:
        raise PostlexError(f"--stretch runs from 0.25 to 4; {stretch} is outside that.")
    lines = []
    if rules:
        lines.append(f"(load {quote(str(rules_file(rules)))})")
        complaint = run_festival(f"{voice.selection}\n{lines[0]}", cwd=voice.directory).complaint
        if complaint:
            raise PostlexError(
                f"{rules_file(rules)}: Festival cannot load it ({complaint}). Mend it, or run `learn` again."
            )
    if style is not None:
        if not rules or b"(defvar postlex_style" not in rules_file(rules).read_bytes():
            raise PostlexError("--style needs rules of the sequence predictor. Run `learn --predictor sequence`.")
        lines.append(f"(set! postlex_style {style:f})")
    if stretch is not None:  # HTS voices take their rate from their own engine
        lines.append(f"""(Parameter.set 'Duration_Stretch {stretch:f})
            (if (symbol-bound? 'hts_engine_params)
                (set! hts_engine_params (cons '("-r" {1 / stretch:f}) hts_engine_params)))""")
    return "\n".join(lines)


def synthesise(texts: Sequence[str], voice: Voice, prelude: str) -> list[bytes]:
    """Return each text as a WAV file."""
    with tempfile.TemporaryDirectory(prefix="festvox-postlex-") as scratch:
        paths = [Path(scratch, f"{number}.wav") for number in range(len(texts))]
        calls = (
            f"(utt.save.wave (utt.synth (Utterance Text {quote(speakable(text, voice))})) {quote(str(path))} 'riff)"
            for text, path in zip(texts, paths, strict=True)
        )
        run = run_festival("\n".join([voice.selection, prelude, *calls]), cwd=voice.directory)
        if run.complaint:
            raise PostlexError(f"The voice {voice.name} failed to speak ({run.complaint}). Try another with --voice.")
        return [path.read_bytes() for path in paths]
