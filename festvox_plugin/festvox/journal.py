"""Change a voice directory's files in a way that can be undone.

Before a file is touched, a journal records it and a copy is kept. So `restore` can always go back,
even from an installation that was cut short.
"""

import json
import os
import shutil
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from itertools import count
from pathlib import Path

from festvox_plugin.festvox.voice_files import without_hook
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.version import FORMAT, check_format
from festvox_plugin.runtime.cache import content_digest, digest
from festvox_plugin.runtime.files import encoded, is_plain_name, write_file

BACKUP = "postlex-backup"

_EDITED = "postlex-edited"


@dataclass(slots=True)
class _Journal:
    """The content of journal.json. Names are relative to the voice directory."""

    format: int = FORMAT
    files: dict[str, str] = field(default_factory=dict)  # name -> the digest of what was put there; "" if removed
    folders: list[str] = field(default_factory=list)  # that `install` made


def replace_files(root: Path, files: Mapping[str, str | bytes], stale: Sequence[str]) -> None:
    """Write `files` into the voice directory `root` and remove those named in `stale`, keeping the originals."""
    digests = {name: digest(encoded(content)) for name, content in files.items()}
    journal = _Journal(
        files=digests | dict.fromkeys(stale, ""),
        folders=sorted({str(Path(name).parent) for name in files if not (root / name).parent.exists()}),
    )
    _require_inside(root, journal)
    for name in journal.files:
        original, backup = root / name, root / BACKUP / "files" / name
        if original.exists() or original.is_symlink():
            backup.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(original, backup, follow_symlinks=False)
    write_file(root / BACKUP / "journal.json", json.dumps(asdict(journal)))
    for name in stale:
        (root / name).unlink()
    for name, content in files.items():
        write_file(root / name, content)


def restore(root: Path) -> list[str]:
    """Undo an installation, if there is one, and return warnings. Files changed since are kept in postlex-edited/."""
    journal = _read_journal(root)
    _require_inside(root, journal)
    rescue_folder = _unused_folder(root / _EDITED)
    edited = 0
    for name, written in journal.files.items():
        target, original = _inside(root, name), root / BACKUP / "files" / name  # a restored link may lead out
        if target.is_file() and content_digest(target) not in (written, content_digest(original)):
            if name.endswith("_lexicon.scm"):  # the voice builder's own file: only our line goes
                write_file(target, without_hook(target.read_bytes()))
                continue
            (rescue_folder / name).parent.mkdir(parents=True, exist_ok=True)
            target.replace(rescue_folder / name)
            edited += 1
        target.unlink(missing_ok=True)
        if original.exists() or original.is_symlink():
            shutil.copy2(original, target, follow_symlinks=False)
    for name in journal.folders:
        with suppress(OSError):  # it holds other files by now
            _inside(root, name).rmdir()
    (root / BACKUP / "journal.json").unlink(missing_ok=True)
    shutil.rmtree(root / BACKUP, ignore_errors=True)
    if not edited:
        return []
    return [f"{edited} files had been changed since `install`, so they were kept in {rescue_folder}."]


def _read_journal(root: Path) -> _Journal:
    """Return the journal of the voice directory `root`; an empty one if nothing is installed."""
    path = root / BACKUP / "journal.json"
    try:
        stored = json.loads(path.read_bytes())
        check_format(stored["format"], path)
        journal = _Journal(**stored)
        if not all(is_plain_name(name) for name in [*journal.files.keys(), *journal.folders]):
            raise PostlexError(
                f"{path}: it names a path outside the voice directory, so nothing was changed. "
                "The originals are in files/ beside it; copy them back."
            )
        return journal
    except FileNotFoundError:
        return _Journal()
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise PostlexError(
            f"{path}: the file is damaged. The originals are in files/ beside it; copy them back."
        ) from None


def _require_inside(root: Path, journal: _Journal) -> None:
    """Raise a PostlexError, before anything is changed, if following `journal` would leave the voice directory."""
    backups = [f"{BACKUP}/files/{name}" for name in journal.files]
    for name in [*journal.files, *journal.folders, *backups, f"{BACKUP}/journal.json", f"{_EDITED}/1"]:
        _inside(root, name)


def _inside(root: Path, name: str) -> Path:
    """Return the path of `name`, or raise a PostlexError if a link among its folders leads out of `root`."""
    for folder in (root / parent for parent in reversed(Path(name).parents[:-1])):
        if folder.is_symlink() and not Path(os.path.realpath(folder)).is_relative_to(root.resolve()):
            raise PostlexError(
                f"{folder}: this link leads out of the voice directory, and nothing is changed out there. "
                "Put a copy of the folder in its place."
            )
    return root / name


def _unused_folder(parent: Path) -> Path:
    """Return the first of `parent`/1, `parent`/2, ... that does not exist."""
    numbered = (parent / str(number) for number in count(1))
    return next(path for path in numbered if not path.exists())
