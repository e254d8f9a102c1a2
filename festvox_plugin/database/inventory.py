"""List the files of a database, and find the recording that a name or a path in a table means."""

import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from pathlib import Path

from festvox_plugin.database.audio import SUFFIXES
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.output import ENTRIES, holds_output

DEEPEST = 8  # folders between the database and a file
_NAME_SUFFIXES = frozenset((*SUFFIXES, ".txt", ".lab"))
_USUAL_FOLDERS = ("wav", "wavs", "clips")  # these win over a copy in, say, prompt-wav/ or wavs_22k/
_LEVELS_ABOVE = 3  # of a table, where its relative paths may start; Kaldi's start two above data/train/wav.scp
_LEADING_ZEROS = re.compile(r"(?<!\d)0+(?=\d)")

Parts = tuple[str, ...]


def id_of(reference: str) -> str:
    """Return the last part of a name or a path, without the suffix of a recording or a transcript."""
    base = reference.rpartition("/")[2].rpartition("\\")[2]
    stem, dot, suffix = base.rpartition(".")
    return unicodedata.normalize("NFC", stem if dot + suffix.lower() in _NAME_SUFFIXES else base)


def is_audio(reference: str) -> bool:
    """Return whether a name or a path ends as a recording's does."""
    return reference.lower().endswith(SUFFIXES)


def loosely(name: str) -> str:
    """Return an id without what a spreadsheet or a file system may change: leading zeros and case."""
    return _LEADING_ZEROS.sub("", name.casefold())


class Inventory:
    """The files in and under a folder, but for hidden ones and our own output.

    Attributes:
        recordings: the audio files by id. Several folders may have the same id; in one folder the best format wins.
        too_deep: the folders that were not entered.
        unread: why each file that may hold texts could not be read. Readers add to it.
        textless: why each table of other facts about the recordings gave no texts. Readers add to it.
        passed_over: the tables that a reader leaves out by design. Readers add to it.
    """

    def __init__(self, root: Path, folder: Path, tables: Sequence[Path] = (), column: str | None = None) -> None:
        """List `folder`, which is `root` or lies in it.

        If `tables` are given, readers get only those files, and the files of those that are folders.
        """
        folders = [table for table in tables if table.is_dir()]
        named = [table for table in tables if table not in folders]
        self.root, self.column, self.has_named_tables = root, column, bool(named)
        self.too_deep: list[Path] = []
        self.unread: dict[Path, str] = {}
        self.textless: list[str] = []
        self.passed_over: list[Path] = []
        files = list(self._walk(folder, DEEPEST, set()))
        self.others = [path for path in files if not is_audio(path.name)]
        named += [path for each in folders for path in self._walk(each, DEEPEST, set()) if not is_audio(path.name)]
        self._unclaimed = named if tables else self.others
        best: dict[tuple[str, Parts], Path] = {}
        for path in sorted((path for path in files if is_audio(path.name)), key=_format_rank):
            best.setdefault((id_of(path.name), path.parts[:-1]), path)
        self.recordings: dict[str, list[Path]] = {}
        for (name, _), path in best.items():
            self.recordings.setdefault(name, []).append(path)

    def claim(self, is_wanted: Callable[[Path], object]) -> list[Path]:
        """Return the wanted files among those that no reader has claimed yet. Later readers do not see them."""
        claimed = [path for path in self._unclaimed if is_wanted(path)]
        if claimed:
            taken = set(claimed)
            self._unclaimed = [path for path in self._unclaimed if path not in taken]
        return claimed

    def find(self, reference: str, table: Path) -> list[Path]:
        """Return the recordings that a name or a path in `table` may mean: one, unless it is missing or ambiguous."""
        name = id_of(reference)
        candidates = self.recordings.get(name, [])
        if len(candidates) > 1:
            return self._narrowed(name, _folders_of(reference), table)
        return candidates or self._outside(reference, table)

    def misnamed(self, reference: str) -> Path | None:
        """Return a recording whose id differs from that of `reference` only in leading zeros or case."""
        return self._by_loose_id.get(loosely(id_of(reference)))

    def _walk(self, folder: Path, depth: int, entered: set[str]) -> Iterator[Path]:
        """Yield the files in and under `folder`. `entered` has the real paths above it, so that links cannot loop."""
        real = os.path.realpath(folder)
        if real in entered:
            return
        try:
            entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
        except OSError as error:
            raise PostlexError(f"{folder}: {error.strerror}. Check its permissions.") from None
        ours = ENTRIES if holds_output(folder) else ()  # --out may be the database itself
        for entry in entries:
            if entry.name.startswith((".", "__MACOSX")) or entry.name in ours:
                continue
            path = folder / entry.name
            if not os.path.isdir(entry):  # noqa: PTH112  (unlike DirEntry's, it bears with a link to itself)
                yield path
            elif not depth:
                self.too_deep.append(path)
            elif not holds_output(path):
                yield from self._walk(path, depth - 1, entered | {real})

    def _narrowed(self, name: str, folders: Parts, table: Path) -> list[Path]:
        """Choose among recordings of one name: by the `folders` named, then by nearness to `table`, then by habit."""
        by_tail, by_ancestor = self._namesakes
        tail = next(folders[cut:] for cut in range(len(folders) + 1) if (name, folders[cut:]) in by_tail)
        candidates = by_tail[name, tail]
        for length in range(len(table.parts) - 1, 0, -1):
            if len(candidates) == 1:
                break
            under = by_ancestor.get((name, table.parts[:length]), [])
            near = [path for path in under if not tail or _folders_of(str(path))[-len(tail) :] == tail]
            if near:
                candidates = near
                break
        beside = [path for path in candidates if path.parts[:-1] == table.parts[:-1]]
        candidates = beside or [path for path in candidates if path.parts[-2] in _USUAL_FOLDERS] or candidates
        best_format = min(map(_format_rank, candidates))
        return [path for path in candidates if _format_rank(path) == best_format]

    @cached_property
    def _namesakes(self) -> tuple[dict[tuple[str, Parts], list[Path]], dict[tuple[str, Parts], list[Path]]]:
        """The recordings that share an id: by that id and each end of their folder's path, and by each start of it."""
        by_tail, by_ancestor = defaultdict(list), defaultdict(list)
        for name, paths in self.recordings.items():
            for path in paths if len(paths) > 1 else ():
                folders = _folders_of(str(path))
                for cut in range(len(folders) + 1):
                    by_tail[name, folders[cut:]].append(path)
                for length in range(1, len(path.parts)):
                    by_ancestor[name, path.parts[:length]].append(path)
        return dict(by_tail), dict(by_ancestor)

    @cached_property
    def _by_loose_id(self) -> dict[str, Path]:
        return {loosely(name): paths[0] for name, paths in self.recordings.items()}

    def _outside(self, reference: str, table: Path) -> list[Path]:
        """Return the recording that a path leads to, where that is not among the files listed."""
        if "/" not in reference or not is_audio(reference):
            return []
        starts = list(table.absolute().parents)[: _LEVELS_ABOVE + 1]
        for start in starts[:1] if reference.startswith("/") else starts:
            path = os.path.normpath(start / reference)
            if os.path.isfile(path):  # noqa: PTH113  (unlike Path's, it bears with any text)
                return [Path(path)]
        return []


def _folders_of(reference: str) -> Parts:
    return tuple(re.split(r"[/\\]+", unicodedata.normalize("NFC", reference))[:-1])


def _format_rank(recording: Path) -> int:
    return SUFFIXES.index("." + recording.name.rpartition(".")[2].lower())
