"""Have a voice's conversion to Flite include its rules, whether `setup_flite` runs before `install` or after it.

None of the conversion's files is changed: GNU make prefers our flite/GNUmakefile to its flite/Makefile.
"""

from pathlib import Path

from festvox_plugin.frontends.voice import voice_files
from festvox_plugin.outputs.flite.exporting import FLITE_PHONES, flite_files, lexicon_phones
from festvox_plugin.outputs.flite.source import c_source
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.labels import Labels

_MAKEFILE = "flite/GNUmakefile"
_OUR_OBJECTS = ("postlex.o", "postlex_voice.o")
_DROPPED = "Conversion to Flite will drop the rules"


def conversion_files(root: Path, rules: Path, labels: Labels) -> tuple[dict[str, str], list[str]]:
    """Return the files for the voice directory `root`, by their paths in it; or else none, and a warning of why."""
    if not lexicon_phones(labels) <= FLITE_PHONES:
        return {}, [f"{_DROPPED}, since the voice's phones are not those of Flite's US English."]
    if (root / "flite").is_symlink() or (root / "flite").is_file():
        return {}, [f"{_DROPPED}, since flite is not a plain folder. Make it one, and install again."]
    if (root / _MAKEFILE).is_file() and b"postlex" not in (root / _MAKEFILE).read_bytes():
        return {}, [f"{_DROPPED}, since the voice has a {_MAKEFILE} of its own. Add those of `export --flite` to it."]
    try:
        files = flite_files(rules, labels)
    except PostlexError as error:
        return {}, [f"{_DROPPED}. {error}"]
    return files | {_MAKEFILE: c_source("GNUmakefile"), "flite/postlex_voice.c": c_source("postlex_voice.c")}, []


def remove_compiled_rules(root: Path) -> None:
    """Delete what make built with the rules, which it would otherwise take to be up to date without them."""
    folder = root / "flite"
    if folder.is_symlink() or not any((folder / name).exists() for name in _OUR_OBJECTS):
        return
    stale = list(_OUR_OBJECTS)
    for voice_file in voice_files(root):
        name = voice_file.stem.rpartition("_")[0]
        stale += [f"{name}.o", f"lib{name}.a"]
    for name in stale:
        (folder / name).unlink(missing_ok=True)
