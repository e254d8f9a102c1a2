"""Make a FestVox voice directory, and fill it with the texts and recordings of a database."""

import io
import re
import shutil
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import soundfile
from anyascii import anyascii

from align.features.frames import SAMPLE_RATE
from festvox_plugin.database.audio import read_audio
from festvox_plugin.database.layouts import Database
from festvox_plugin.database.prompts import format_prompts
from festvox_plugin.festvox.checks import cause_in
from festvox_plugin.festvox.steps import LOGS, Runner
from festvox_plugin.frontends.voice import voice_files
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.output import MARKER
from festvox_plugin.runtime.cache import content_digest, digest
from festvox_plugin.runtime.files import write_file, writing
from festvox_plugin.runtime.work import Work

_OURS = f"{MARKER}/voice"  # marks a directory that we made; holds the voice's name once it is set up
_PEAK = 0.65  # of full scale, as in FestVox's get_wavs. Its analysis refuses a recording that reaches full scale.
_FRONT_END_FOLDERS = ("festvox", "dict", "lib", "lex")
_NOT_FRONT_END = (
    "build_*.scm", "clustergen*.scm", "*_cg.scm", "*_clunits.scm", "*_ldom.scm", "*_statenames.scm", "*.track",
)  # fmt: skip


def claim(root: Path) -> None:
    """Mark `root` as a directory that we build a voice in. Raise a PostlexError if it holds anything else."""
    if (root / _OURS).exists():
        return
    with writing(root):
        if root.exists() and any(not path.name.startswith(".") for path in root.iterdir()):
            raise PostlexError(f"{root}: it holds files that `voice` did not make. Give a new folder as --out.")
    write_file(root / _OURS, "")


def set_up(runner: Runner, database: Path) -> str:
    """Have FestVox set up a ClusterGen voice, unless that has been done, and return the voice's name.

    It speaks US English, unless `database` is itself a FestVox voice; then it has that voice's name and front end.
    """
    root = runner.root
    if name := (root / _OURS).read_text():
        return name
    own_voices = voice_files(database)
    name = own_voices[0].stem.rpartition("_")[0] if own_voices else f"postlex_us_{_voice_name(root.name)}"
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*_[A-Za-z][A-Za-z0-9]*_[A-Za-z]\w*", name, re.ASCII):
        raise PostlexError(f"{own_voices[0]}: FestVox needs a voice's name to be INSTITUTE_LANGUAGE_SPEAKER.")

    runner.work.report("Setting up the voice", 0, 1)
    (root / "festvox" / "build_clunits.scm").unlink(missing_ok=True)  # or setup_cg takes a cut-off try as done
    script = f"{runner.environment['FESTVOXDIR']}/src/clustergen/setup_cg"
    log = runner.call(["sh", "-c", 'echo y | "$@"', "sh", script, *name.split("_", 2)], "setup")  # it asks to go on
    for made in ("bin/do_clustergen", "bin/find_f0_stats", f"festvox/{name}_lexicon.scm", f"festvox/{name}_cg.scm"):
        if not (root / made).is_file():
            cause = cause_in(log.read_text("utf-8", "replace"))
            raise PostlexError(f"{root / made} was not made. setup_cg said: {cause} (see {log}). Check FESTVOXDIR.")
    if own_voices:
        _copy_front_end(database, root)
    write_file(root / _OURS, name)
    return name


def import_recordings(database: Database, root: Path, work: Work) -> tuple[dict[str, str], dict[str, str]]:
    """Write wav/ and etc/txt.done.data. Return the texts by their new ids, and the reason for each one left out."""
    ids = festvox_ids(database.texts)

    def convert(name: str) -> str:
        target, stamp = root / "wav" / f"{ids[name]}.wav", root / MARKER / "done" / "wav" / ids[name]
        source = content_digest(database.audio[name])
        if not stamp.is_file() or stamp.read_text() != digest(source, content_digest(target)):
            try:
                wave = _wave(database.audio[name])
            except PostlexError as error:
                return str(error)
            write_file(target, wave)
            write_file(stamp, digest(source, content_digest(target)))
        return ""

    faults = dict(zip(ids, work.map("Converting the recordings", convert, list(ids)), strict=True))
    texts = {ids[name]: text for name, text in database.texts.items() if not faults[name]}
    if not texts:
        raise PostlexError(f"{database.root}: no recording can be used. Run `check` on it.")
    write_file(root / "etc" / "txt.done.data", format_prompts(texts))
    renamed = "".join(f"{new}\t{old}\n" for old, new in ids.items() if new != old)
    if renamed:
        write_file(root / LOGS / "renamed.tsv", renamed)
    return texts, {name: fault for name, fault in faults.items() if fault}


def festvox_ids(names: Iterable[str]) -> dict[str, str]:
    """Return for each id one that FestVox can use: a plain word to the shell, and a symbol to Scheme."""
    ids = {}
    for name in names:
        if re.fullmatch(r"[A-Za-z][\w-]*", name, re.ASCII) and name not in ("nil", "t"):
            ids[name] = name
        else:
            ids[name] = f"u_{re.sub(r'[^A-Za-z0-9-]+', '_', anyascii(name))[:100]}_{digest(name)[:6]}"
    return ids


def _voice_name(folder_name: str) -> str:
    """Return a speaker's name that FestVox accepts."""
    name = re.sub(r"[^a-z0-9]+", "_", anyascii(folder_name).lower()).strip("_")
    return name if name[:1].isalpha() else f"voice{name}"


def _copy_front_end(source: Path, root: Path) -> None:
    """Copy a voice's phone set, lexicon and other text analysis over FestVox's templates."""
    leave_out = shutil.ignore_patterns(*_NOT_FRONT_END)
    with writing(root):
        for folder in _FRONT_END_FOLDERS:
            if (source / folder).is_dir():
                shutil.copytree(
                    source / folder, root / folder, ignore=leave_out, copy_function=shutil.copyfile, dirs_exist_ok=True
                )
                (root / folder).chmod(0o755)  # the source may be read-only


def _wave(recording: Path) -> bytes:
    """Return a recording as a 16-bit WAV file at 16 kHz. It is dithered, since SPTK cannot analyse digital silence."""
    samples = read_audio(recording)
    scaled = samples * (_PEAK * np.iinfo(np.int16).max / np.abs(samples).max())
    dither = np.random.default_rng(0).triangular(-1, 0, 1, len(samples))
    file = io.BytesIO()
    soundfile.write(file, (scaled + dither).round().astype(np.int16), SAMPLE_RATE, format="WAV")
    return file.getvalue()
