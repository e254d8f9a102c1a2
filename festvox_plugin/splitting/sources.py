"""Pair the long recordings of a folder with their texts."""

import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from festvox_plugin.database.audio import SUFFIXES
from festvox_plugin.database.long_recordings import TIMED_SUFFIXES
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.output import holds_output
from festvox_plugin.splitting.records import Omission, Source, whole_file

CUTS_FILE = "cuts.tsv"

_TEXT_SUFFIXES = (*TIMED_SUFFIXES, ".txt", ".lab")  # best first
_UNREADABLE_SUFFIXES = (".m4a", ".m4b", ".mp4", ".aac", ".wma", ".webm", ".mkv")
_NOTES = ("readme", "license", "licence", "copying")
_LAYOUT = "Put each recording beside a .txt, .TextGrid, .srt or .vtt of the same name."
_LANGUAGE_TAG = re.compile(r"\.[a-z]{2,3}([-_]\w+)?$")

_Namesakes = dict[tuple[Path, str], list[Path]]  # the files of each folder and stem


def find_sources(folder: Path) -> tuple[list[Source], list[Omission]]:
    """Return each recording in or under `folder` that has a text beside it, and an omission for each file left over."""
    if not folder.is_dir():
        raise PostlexError(f"{folder}: {'not a folder' if folder.exists() else 'not found'}. {_LAYOUT}")
    namesakes: _Namesakes = defaultdict(list)
    for path in _files(folder):
        namesakes[path.parent, unicodedata.normalize("NFC", path.stem).casefold()].append(path)
    _join_tagged_subtitles(namesakes)

    sources, omissions = [], []
    for paths in namesakes.values():
        recordings = _with_suffixes(paths, (*SUFFIXES, *_UNREADABLE_SUFFIXES))
        texts = _with_suffixes(paths, _TEXT_SUFFIXES)
        names = [path.relative_to(folder).as_posix() for path in (*recordings, *texts)]
        if recordings and texts:
            sources.append(Source(names[0], recordings[0], texts[0]))
            reason = f"{names[0]} has the same name, and was used instead."
            omissions += [whole_file(name, reason) for name in names[1 : len(recordings)]]
        elif recordings:
            omissions.append(whole_file(names[0], f"It has no text. Put {recordings[0].stem}.txt beside it."))
        elif texts and texts[0].stem.lower() not in _NOTES:
            omissions.append(whole_file(names[0], "No recording has this name."))
    if not sources:
        raise PostlexError(f"{folder}: no recording here has a text. {_LAYOUT}")
    return sources, omissions


def _join_tagged_subtitles(namesakes: _Namesakes) -> None:
    """Give NAME.en.vtt to the recording NAME, unless that has a text already or subtitles in several languages."""
    tagged = defaultdict(list)
    for (parent, stem), paths in namesakes.items():
        if _LANGUAGE_TAG.search(stem) and len(_with_suffixes(paths, (".srt", ".vtt"))) == len(paths):
            tagged[parent, _LANGUAGE_TAG.sub("", stem)].append((parent, stem))
    for name, (first, *others) in tagged.items():
        if name in namesakes and not others and not _with_suffixes(namesakes[name], _TEXT_SUFFIXES):
            namesakes[name] += namesakes.pop(first)


def _with_suffixes(paths: list[Path], suffixes: Sequence[str]) -> list[Path]:
    """Return those of `paths` that have one of `suffixes`, in the order of the suffixes."""
    return [path for suffix in suffixes for path in paths if path.suffix.lower() == suffix]


def _files(folder: Path) -> Iterator[Path]:
    """Yield the files in and under `folder` in order, but for hidden ones and what `split` or `build` wrote."""

    def refuse(error: OSError) -> None:
        raise PostlexError(f"{error.filename}: {error.strerror}. Check its permissions.")

    for parent, folders, files in os.walk(folder, onerror=refuse):
        folders[:] = sorted(name for name in folders if not _is_hidden(name) and not _is_output(Path(parent, name)))
        yield from (Path(parent, name) for name in sorted(files) if not _is_hidden(name))


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "__MACOSX"))


def _is_output(folder: Path) -> bool:
    return (folder / CUTS_FILE).exists() or holds_output(folder)
