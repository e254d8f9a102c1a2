"""Speak a text with a voice, with or without the learned rules."""

import tempfile
from collections.abc import Sequence
from contextlib import closing
from functools import cache
from pathlib import Path
from typing import NamedTuple

from festvox_plugin.formats.labels_json import NAME, output_folder, read_labels
from festvox_plugin.formats.sexpr import quote
from festvox_plugin.formats.text import has_byte_order_mark, read_text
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
from festvox_plugin.outputs.scheme import FULL_FILE, SAFE_FILE
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.labels import Labels
from festvox_plugin.records.options import AnyPath
from festvox_plugin.records.speech import Phones, phones_of
from festvox_plugin.runtime.files import write_file
from festvox_plugin.runtime.notices import notify
from festvox_plugin.runtime.work import Work

_advise_once = cache(notify)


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
    full: bool = False,
    piper: AnyPath | None = None,
    ipa: AnyPath | None = None,
) -> list[Change]:
    """Speak `text` to the file `wave`, and return the words that the rules changed.

    `rules` is an output folder or a postlex.scm; without it the voice speaks as it always has.
    `voice` is an installed voice or a FestVox directory. `style` runs from -1, careful, to 1, casual.
    `stretch` is Festival's Duration_Stretch. `full` takes the folder's full rule set in place of the safe one.
    `piper` is a Piper voice's .onnx file, which then speaks. `ipa` gives it phones that are not US English or IPA.
    """
    if Path(wave).suffix.lower() != ".wav" and (Path(wave).suffix or Path(wave).exists()):
        raise PostlexError(f"{wave}: the speech is saved as WAV. Give a file name that ends in .wav.")
    if full and not rules:
        raise PostlexError("--full chooses between the rule sets of an output folder. Name that with --rules.")
    if piper:
        file = rules_file(rules, full=full) if rules else None
        return _say_through_piper(text, Path(wave), file, piper, voice=voice, style=style, stretch=stretch, ipa=ipa)
    speaker = speaking_voice(voice, rules)
    prelude = rules_prelude(rules and rules_file(rules, full=full), speaker, style, stretch)
    changes = _changes(text, speaker, prelude)
    write_file(Path(wave), synthesise([text], speaker, prelude)[0])
    return changes


def _say_through_piper(
    text: str,
    wave: Path,
    rules: Path | None,
    model: AnyPath,
    *,
    voice: AnyPath | None,
    style: float | None,
    stretch: float | None,
    ipa: AnyPath | None,
) -> list[Change]:
    """Do as `say` does, with Festival only as the front end of the Piper voice `model`."""
    from festvox_plugin.outputs.piper_speech import PiperSpeaker
    from festvox_plugin.outputs.piper_voice import PiperVoice
    from festvox_plugin.outputs.pronouncing import Pronouncer, build_of

    piper = PiperVoice.read(model)
    if not rules:
        _check_manner(None, style, stretch)
        write_file(wave, PiperSpeaker(piper, stretch).say_text(text))
        return []
    build = build_of(rules, voice)
    with closing(Pronouncer(build.front_end, rules_prelude(rules, build.front_end.voice, style, stretch))) as reader:
        sentence = reader.pronounce(text)
    notation = build.notation(ipa).with_phones(reader.phone_set)
    piper.check_language(notation)
    write_file(wave, PiperSpeaker(piper, stretch).say_phonemes(piper.phonemes(text, sentence, notation)))
    changes = (
        Change(position, token.word, phones_of(token.canonical), phones_of(form))
        for position, (token, form) in enumerate(sentence, 1)
    )
    return [change for change in changes if change.canonical != change.realised]


def changes_by_set(
    text: str, rules: AnyPath, *, voice: AnyPath | None = None, style: float | None = None, stretch: float | None = None
) -> dict[Change, str]:
    """Return what either rule set changes in `text`, in order, each with its set: "safe", "full" or "both".

    The result is empty unless `rules` is an output folder that has both sets, or one of their files.
    """
    named = rules_file(rules)
    files = [named.with_name(name) for name in (SAFE_FILE, FULL_FILE)]
    if named not in files or not all(file.is_file() for file in files):
        return {}
    speaker = speaking_voice(voice, rules)
    safe, full = (_changes(text, speaker, rules_prelude(file, speaker, style, stretch)) for file in files)
    sets = dict.fromkeys(safe, "safe")
    for change in full:
        sets[change] = "both" if change in sets else "full"
    return dict(sorted(sets.items(), key=lambda item: item[0].position))


def _changes(text: str, voice: Voice, prelude: str) -> list[Change]:
    """Return the words of `text` that a voice says differently after the Scheme in `prelude`."""
    before, _ = analyse({"text": text}, voice, Work(1), prelude="")
    after, failed = analyse({"text": text}, voice, Work(1), prelude=prelude)
    if not before:
        raise PostlexError(f"The text has no word that the voice {voice.name} can say. Reword it.")
    if failed:
        raise PostlexError(f"The text cannot be spoken: {failed['text']}")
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


def rules_file(rules: AnyPath, *, full: bool = False) -> Path:
    """Return the absolute path of a rules file, given that or its output folder. `full` asks for the full set."""
    path = output_folder(rules) / SAFE_FILE if Path(rules).is_dir() else Path(rules)
    if full and path.name == SAFE_FILE:
        path = path.with_name(FULL_FILE)
    if not path.is_file():
        raise PostlexError(f"{path}: not found. Run `build` or `learn` to make it.")
    if path.suffix == ".rules":
        raise PostlexError(f"{path}: these are candidates, for `build --rules`. Give the output folder of that build.")
    return path.resolve()


def loading(rules: Path) -> str:
    """Return the Scheme that loads a rules file, even one that an editor has saved as Festival cannot read it."""
    if has_byte_order_mark(rules):
        _advise_once(f"Before you load {rules} in Festival yourself, save it as UTF-8 with no byte-order mark.")
        return read_text(rules)
    return f"(load {quote(str(rules))})"


def rules_prelude(rules: AnyPath | None, voice: Voice, style: float | None = None, stretch: float | None = None) -> str:
    """Return the Scheme that loads `rules` and sets `style` and `stretch`, once all three have been checked."""
    _check_manner(rules, style, stretch)
    lines = []
    if rules:
        lines.append(loading(rules_file(rules)))
        complaint = run_festival(f"{voice.selection}\n{lines[0]}", cwd=voice.directory).complaint
        if complaint:
            raise PostlexError(
                f"{rules_file(rules)}: Festival cannot load it ({complaint}). Mend it, or run `learn` again."
            )
    if style is not None:
        lines.append(f"(set! postlex_style {style:f})")
    if stretch is not None:  # HTS voices take their rate from their own engine
        lines.append(f"""(Parameter.set 'Duration_Stretch {stretch:f})
            (if (symbol-bound? 'hts_engine_params)
                (set! hts_engine_params (cons '("-r" {1 / stretch:f}) hts_engine_params)))""")
    return "\n".join(lines)


def _check_manner(rules: AnyPath | None, style: float | None, stretch: float | None) -> None:
    """Refuse a `style` or `stretch` that is out of range, or a `style` that `rules` do not have."""
    if style is not None and not -1 <= style <= 1:
        raise PostlexError(f"--style runs from -1, careful, to 1, casual; {style} is outside that.")
    if stretch is not None and not 0.25 <= stretch <= 4:
        raise PostlexError(f"--stretch runs from 0.25 to 4; {stretch} is outside that.")
    if style is not None and not (rules and b"(defvar postlex_style" in rules_file(rules).read_bytes()):
        raise PostlexError("--style needs rules of the sequence predictor. Run `learn --predictor sequence`.")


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
