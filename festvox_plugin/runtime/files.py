"""Write a file whole or not at all."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from festvox_plugin.records.errors import PostlexError


def write_file(path: Path, *pieces: str | bytes) -> None:
    """Write pieces of bytes or UTF-8, so that `path` holds either its old content or all of the new."""
    draft = path.with_name(f".{path.name[:100]}.{os.getpid()}.{threading.get_ident()}")
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                file.writelines(map(encoded, pieces))
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def encoded(content: str | bytes) -> bytes:
    """Return `content` as bytes. Text becomes UTF-8, with lone surrogates escaped."""
    return content if isinstance(content, bytes) else content.encode(errors="backslashreplace")


def is_plain_name(name: str) -> bool:
    """Return whether `name` is a relative path that only leads down."""
    return "\0" not in name and all(part not in ("", ".", "..") for part in name.split("/"))


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a failure to write at `path`, such as a full disk, into our own error."""
    try:
        yield
    except (FileExistsError, NotADirectoryError):
        raise PostlexError(f"{path}: a file is where a folder must be. Choose another name.") from None
    except IsADirectoryError:
        raise PostlexError(f"{path}: a folder is where a file must be. Choose another name.") from None
    except OSError as error:
        raise PostlexError(
            f"{path}: cannot write here ({error.strerror}). Make room or allow writing, or choose another folder."
        ) from None
