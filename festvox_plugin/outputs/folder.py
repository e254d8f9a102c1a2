"""Replace the content of an output folder all at once, and never lose what a person changed in it.

New files are written to a draft folder. Renaming that to `ready` commits them; a few more renames
put them in place. Whoever opens the folder next finishes any renames that a kill cut short.
"""

import fcntl
import json
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import count
from pathlib import Path

from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.output import MARKER, File
from festvox_plugin.runtime.cache import Cache, content_digest, digest
from festvox_plugin.runtime.files import encoded, writing
from festvox_plugin.runtime.work import Work

_MANIFEST = "manifest.json"


class Folder:
    """An output folder that this process holds the lock of. Get one from `open_folder`.

    Its manifest has the digest of each file as it was written, and a key that stands for the build's inputs.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._bookkeeping = path / MARKER
        self.cache = Cache(self._bookkeeping / "cache")
        self._put_in_place()
        try:
            manifest = json.loads((self._bookkeeping / _MANIFEST).read_bytes())
            self._key, self._written = str(manifest["key"]), dict(manifest["files"])
        except (OSError, ValueError, KeyError, TypeError):
            self._key, self._written = "", {}

    @cached_property
    def _on_disk(self) -> dict[str, str]:
        """The digest of each file now in the places that were written."""
        return self._digests({_top_entry(name) for name in self._written})

    def _digests(self, entries: Iterable[str]) -> dict[str, str]:
        """Return the digest of every file in or under these top-level entries, by its path in the folder."""
        paths = (path for entry in entries for path in (self.path / entry, *(self.path / entry).rglob("*")))
        return {str(path.relative_to(self.path)): content_digest(path) for path in paths if path.is_file()}

    def edited(self) -> list[str]:
        """Return the files that someone has changed since they were written."""
        return sorted(name for name, written in self._written.items() if self._on_disk.get(name, written) != written)

    def is_current(self, key: str) -> bool:
        """Whether the folder holds all that was written from the inputs that `key` stands for."""
        changed = [name for name, written in self._written.items() if self._on_disk.get(name) != written]
        return key == self._key and all(name in self._on_disk and _is_correction(name) for name in changed)

    def commit(self, key: str, files: Iterable[File]) -> list[Path]:
        """Replace all that was written before with `files`. Return where edited files were moved to."""
        draft = self._bookkeeping / "draft"
        with writing(self.path):
            shutil.rmtree(draft, ignore_errors=True)
            try:
                written = {name: _write(draft / name, encoded(content)) for name, content in files}
                entries = sorted({_top_entry(name) for name in (*written, *self._written)})
                moved = self._rescue(entries, written, draft)
                _write(draft / _MANIFEST, json.dumps({"key": key, "entries": entries, "files": written}).encode())
                draft.rename(self._bookkeeping / "ready")
            finally:
                shutil.rmtree(draft, ignore_errors=True)
        self._put_in_place()
        return moved

    def _rescue(self, entries: list[str], written: dict[str, str], draft: Path) -> list[Path]:
        """Copy the files that a person added or corrected into `draft`, and other edited files to edited/.

        Returns the copies in edited/. In `written`, the new manifest, a corrected file keeps its old digest.
        """
        moved = []
        for name, on_disk in sorted(self._digests(entries).items()):
            if on_disk in (self._written.get(name), written.get(name)):
                continue
            if name not in written or (_is_correction(name) and name in self._written):
                _write(draft / name, (self.path / name).read_bytes())
                shutil.copystat(self.path / name, draft / name)  # its age decides against other corrections
                if name in self._written:  # so that it still counts as edited
                    written[name] = self._written[name]
            else:
                places = (self.path / "edited" / str(number) / name for number in count(1))
                moved.append(next(place for place in places if content_digest(place) in ("", on_disk)))
                _write(moved[-1], (self.path / name).read_bytes())
        return moved

    def _put_in_place(self) -> None:
        """Move a committed draft into the folder, if there is one. Safe to repeat after a kill at any point."""
        ready, old = self._bookkeeping / "ready", self._bookkeeping / "old"
        if not ready.exists():
            return
        with writing(self.path):
            if (ready / _MANIFEST).exists():
                manifest = json.loads((ready / _MANIFEST).read_bytes())
                kept = {_top_entry(name) for name in manifest["files"]}
                old.mkdir(exist_ok=True)
                for entry in (Path(name).name for name in manifest["entries"]):
                    new, target = ready / entry, self.path / entry
                    leaving = not (old / entry).exists() and (new.is_dir() or entry not in kept)
                    if leaving and target.exists():
                        target.rename(old / entry)
                    elif leaving:
                        (old / entry).touch()  # so that a second attempt does not move the new entry out
                    if new.exists():
                        new.replace(target)
                (ready / _MANIFEST).replace(self._bookkeeping / _MANIFEST)
            shutil.rmtree(old, ignore_errors=True)
            shutil.rmtree(ready)


@contextmanager
def open_folder(path: Path, work: Work) -> Iterator[Folder]:
    """Make the folder if need be, and wait until no other process is using it."""
    if not (path / MARKER).exists() and not (path / "labels.json").exists() and (path / "lab").exists():
        raise PostlexError(f"{path}: it has a lab/ folder that festvox-postlex did not write. Choose another --out.")
    with writing(path):
        (path / MARKER).mkdir(parents=True, exist_ok=True)
        lock = (path / MARKER / "lock").open("a")
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            work.report(f"Waiting for another build into {path}", 0, 1)
            fcntl.flock(lock, fcntl.LOCK_EX)
        yield Folder(path)


def _top_entry(name: str) -> str:
    """Return the first part of a path: "lab" for "lab/a.lab"."""
    return name.partition("/")[0]


def _is_correction(name: str) -> bool:
    """Return whether an edit to this file stays in place. Every later build reads an edited TextGrid again."""
    return name.endswith(".TextGrid")


def _write(path: Path, content: bytes) -> str:
    """Write a file, making its folder if need be, and return its digest."""
    try:
        path.write_bytes(content)
    except FileNotFoundError:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    return digest(content)
