"""Keep finished work, under the digest of all that it was made from."""

import hashlib
import re
from contextlib import suppress
from functools import cache
from importlib.resources import files
from pathlib import Path

from festvox_plugin.runtime.files import write_file

_CHECKSUM_BYTES = 20  # an entry is the SHA-1 digest of its content, then the content
_ENTRY_NAME = re.compile(r"\.?[0-9a-f]{40}(\.\d+\.\d+)?$")  # or that of its draft


def digest(*parts: object) -> str:
    """Return a digest of bytes, and of other values by their `repr`."""
    total = hashlib.sha1(usedforsecurity=False)
    for part in parts:
        data = part if isinstance(part, bytes) else ascii(part).encode()
        total.update(len(data).to_bytes(8, "big"))
        total.update(data)
    return total.hexdigest()


def content_digest(path: Path) -> str:
    """Return a digest of a file, or of the files in a folder. What cannot be read has the digest ""."""
    try:
        if path.is_dir():
            return digest([(file.name, content_digest(file)) for file in sorted(path.iterdir()) if file.is_file()])
        return digest(path.read_bytes())
    except OSError:
        return ""


@cache
def program_digest() -> str:
    """Return a digest of this program, so that no release trusts another's cache."""
    roots = [Path(str(files(package))) for package in ("align", "festvox_plugin", "festvox_plugin.scheme")]
    sources = (path for root in roots for path in sorted(root.rglob("*.*")) if "__pycache__" not in path.parts)
    return digest(*map(content_digest, sources))


class Cache:
    """Bytes stored by key, in a file each. A damaged entry counts as absent. With no folder, nothing is kept."""

    def __init__(self, folder: Path | None = None) -> None:
        self._folder = folder
        self._used: set[str] = set()

    def get(self, *key: object) -> bytes | None:
        """Return the content stored under `key`, or None."""
        if self._folder is None:
            return None
        try:
            entry = (self._folder / self._name(key)).read_bytes()
        except OSError:
            return None
        checksum, content = entry[:_CHECKSUM_BYTES], entry[_CHECKSUM_BYTES:]
        return content if checksum.hex() == digest(content) else None

    def put(self, content: bytes, *key: object) -> None:
        """Store `content` under `key`."""
        if self._folder:
            write_file(self._folder / self._name(key), bytes.fromhex(digest(content)), content)

    def prune(self) -> None:
        """Delete the entries that have not been asked for. Other files stay, since the folder may be a link."""
        if self._folder is None:
            return
        for path in self._folder.glob("*"):
            if path.name not in self._used and _ENTRY_NAME.match(path.name):
                with suppress(OSError):
                    path.unlink()

    def _name(self, key: object) -> str:
        """Return the file name of an entry, and mark it as used so that `prune` keeps it."""
        name = digest(program_digest(), key)
        self._used.add(name)
        return name
