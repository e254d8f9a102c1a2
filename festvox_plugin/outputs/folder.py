"""Replace the content of an output folder all at once, and never lose what a person changed in it.

New files are written to a draft folder. Renaming that to `ready` commits them; a few more renames
put them in place. Whoever opens the folder next finishes any renames that a kill cut short.
"""

import fcntl
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import count
from os.path import lexists
from pathlib import Path

from festvox_plugin.formats.labels_json import is_output_folder
from festvox_plugin.outputs.manifest import MANIFEST, Manifest, presumed_manifest, read_manifest
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.output import MARKER, File
from festvox_plugin.runtime.cache import Cache, content_digest, digest
from festvox_plugin.runtime.files import encoded, writing
from festvox_plugin.runtime.work import Work


class Folder:
    """An output folder that this process holds the lock of. Get one from `open_folder`.

    Its manifest has the digest of each file as it was written, and a key that stands for the build's inputs.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._bookkeeping = path / MARKER
        self.cache = cache_of(path)
        self._put_in_place()
        self._key, _, self._written = read_manifest(self._bookkeeping) or presumed_manifest(path)

    @cached_property
    def _on_disk(self) -> dict[str, str]:
        """The digest of each file now in the places that were written."""
        paths = self._contents({_top_entry(name) for name in self._written})
        return {name: self._digest(name) for name, path in paths.items() if path.is_file()}

    def _contents(self, entries: Iterable[str]) -> dict[str, Path]:
        """Return these top-level entries and all that is under them, by their paths in the folder."""
        paths = (path for entry in entries for path in (self.path / entry, *(self.path / entry).rglob("*")))
        return {str(path.relative_to(self.path)): path for path in sorted(paths) if lexists(path)}

    def _digest(self, name: str) -> str:
        """Return the digest of a file. Line ends that were changed in a copy through Windows are no edit."""
        found = content_digest(self.path / name)
        if found and name in self._written and found != self._written[name]:
            with_line_feeds = digest((self.path / name).read_bytes().replace(b"\r\n", b"\n"))
            return with_line_feeds if with_line_feeds == self._written[name] else found
        return found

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
                _write(draft / MANIFEST, Manifest(key, entries, written).encode())
                draft.rename(self._bookkeeping / "ready")
            finally:
                shutil.rmtree(draft, ignore_errors=True)
        self._put_in_place()
        return moved

    def _rescue(self, entries: list[str], written: dict[str, str], draft: Path) -> list[Path]:
        """Copy what a person added or corrected into `draft`, and other edited files and links to edited/.

        Returns the copies in edited/. In `written`, the new manifest, a corrected file keeps its old digest.
        """
        moved = []
        for name, path in self._contents(entries).items():
            on_disk = self._digest(name) if path.is_file() else ""
            is_edited = on_disk != self._written.get(name)
            if on_disk and is_edited and _is_correction(name) and name in self._written:
                written[name] = self._written[name]  # so that it still counts as edited
                _copy(path, draft / name)
            elif path.is_symlink():
                if name in written or name in entries:  # nothing is written through a link
                    moved.append(self._set_aside(name))
                else:
                    _copy(path, draft / name)
            elif path.is_dir():
                if name not in written and not any(path.iterdir()):
                    (draft / name).mkdir(parents=True, exist_ok=True)
            elif path.is_file() and is_edited and on_disk != written.get(name):
                if name in written:
                    moved.append(self._set_aside(name))
                else:
                    _copy(path, draft / name)
        return moved

    def _set_aside(self, name: str) -> Path:
        """Copy a file or a link to the first edited/N/ that has nothing else of its name, and return the copy."""
        path = self.path / name
        for number in count(1):
            place = self.path / "edited" / str(number) / name
            if any(parent.is_symlink() for parent in place.parents[: name.count("/")]):
                continue  # a link that was set aside earlier
            if not lexists(place):
                break
            if not path.is_symlink() and not place.is_symlink() and content_digest(place) == content_digest(path):
                return place
        if path.is_symlink():
            place.parent.mkdir(parents=True, exist_ok=True)
            place.symlink_to(path.parent.resolve() / path.readlink())
        else:
            _copy(path, place)
        return place

    def _put_in_place(self) -> None:
        """Move a committed draft into the folder, if there is one. Safe to repeat after a kill at any point."""
        ready, old = self._bookkeeping / "ready", self._bookkeeping / "old"
        if not ready.exists():
            return
        with writing(self.path):
            manifest = read_manifest(ready)
            if manifest:
                kept = {_top_entry(name) for name in manifest.files}
                old.mkdir(exist_ok=True)
                for entry in map(_top_entry, manifest.entries):
                    new, target = ready / entry, self.path / entry
                    leaving = not lexists(old / entry) and (new.is_dir() or entry not in kept)
                    if leaving and lexists(target):
                        target.rename(old / entry)
                    elif leaving:
                        (old / entry).touch()  # so that a second attempt does not move the new entry out
                    if new.exists():
                        new.replace(target)
                (ready / MANIFEST).replace(self._bookkeeping / MANIFEST)
            shutil.rmtree(old, ignore_errors=True)
            shutil.rmtree(ready)


def cache_of(path: Path) -> Cache:
    """Return the cache of an output folder. Reading it needs no lock."""
    return Cache(path / MARKER / "cache")


@contextmanager
def open_folder(path: Path, work: Work) -> Iterator[Folder]:
    """Make the folder if need be, and wait until no other process is using it."""
    if not (path / MARKER).exists() and not is_output_folder(path) and (path / "lab").exists():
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


def _copy(source: Path, target: Path) -> None:
    """Copy a file, or a link as a link, with its age, which decides among corrections."""
    target.parent.mkdir(parents=True, exist_ok=True)
    target.unlink(missing_ok=True)  # the draft of a file that was corrected
    shutil.copy2(source, target, follow_symlinks=False)


def _write(path: Path, content: bytes) -> str:
    """Write a file, making its folder if need be, and return its digest."""
    try:
        path.write_bytes(content)
    except FileNotFoundError:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    return digest(content)
