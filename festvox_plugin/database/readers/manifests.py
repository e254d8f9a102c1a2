"""JSON and JSON Lines manifests, as NeMo, SpeechBrain and Hugging Face have: an object for each utterance."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from festvox_plugin.database.columns import Table, column_sources, id_column
from festvox_plugin.database.inventory import Inventory
from festvox_plugin.database.sources import Entry, Source, faulty_line, reading
from festvox_plugin.formats.text import content_lines, plain_text, read_text
from festvox_plugin.records.errors import PostlexError

_SUFFIXES = (".json", ".jsonl", ".ndjson", ".json.gz", ".jsonl.gz")
_MOST_KEYS = 100
_DEEPEST = 3  # objects within objects

Record = tuple[int, dict[str, Any]]  # a line number, or 0 if the file is one JSON value, and an object


def read(inventory: Inventory) -> Iterator[Source]:
    """Read each manifest as a table, whose headings are the keys."""
    for path in inventory.claim(lambda path: path.name.lower().endswith(_SUFFIXES)):
        with reading(inventory, path):
            records, faults = _records(path)
            flat = [(line, dict(_flattened(record))) for line, record in records]
            header = list(dict.fromkeys(key for _, record in flat for key in record))[:_MOST_KEYS]
            table = Table(path, header, [(line, [record.get(key, "") for key in header]) for line, record in flat])
            ids = id_column(inventory, table)
            if ids is None:
                continue
            if any(record.get("offset", "").strip("0.") for _, record in flat):
                raise PostlexError(f"{path}: its offsets mean parts of recordings. Cut those into utterances.")
            for source in column_sources(inventory, table, ids, "JSON manifest"):
                source.entries += faults
                yield source


def _records(path: Path) -> tuple[list[Record], list[Entry]]:
    """Return the objects of a file that is one JSON value or has one on each line, and the lines that are neither."""
    text = read_text(path)
    try:
        return [(0, record) for record in _objects(_parsed(text))], []
    except json.JSONDecodeError as error:
        failure = PostlexError(f"{path}:{error.lineno}: this is not JSON ({error.msg}). Mend it.")
    records, faults = [], []
    for line, content in content_lines(text):
        try:
            value = _parsed(content)
        except json.JSONDecodeError:
            value = None
        if isinstance(value, dict):
            records.append((line, value))
        else:
            faults.append(faulty_line(path, line, "this is not a JSON object. Mend the line."))
    if len(faults) > len(records):
        raise failure
    return records, faults


def _parsed(text: str) -> Any:
    """Parse JSON, and leave its numbers as they are written."""
    try:
        return json.loads(text, parse_int=str, parse_float=str, strict=False)
    except RecursionError:
        raise json.JSONDecodeError("nested too deeply", text, 0) from None


def _objects(value: Any) -> list[dict[str, Any]]:
    """Return the utterances of a list, of lists by name (such as "train" and "test"), or of an object by id."""
    if isinstance(value, list):
        return [item for item in value if isinstance(item, dict)]
    if not isinstance(value, dict):
        return []
    listed = [item for items in value.values() if isinstance(items, list) for item in items if isinstance(item, dict)]
    if listed:
        return listed
    if "text" in value:  # JSON Lines with a single line
        return [value]
    return [{"key": key, **(item if isinstance(item, dict) else {"text": item})} for key, item in value.items()]


def _flattened(record: dict[str, Any], prefix: str = "", depth: int = _DEEPEST) -> Iterator[tuple[str, str]]:
    """Yield each string of an object with its key, such as audio.path for one inside another object."""
    for key, value in record.items():
        inner = value[0] if isinstance(value, list) and len(value) == 1 else value
        if isinstance(inner, str):
            yield prefix + key, _as_plain_text(inner)
        elif isinstance(inner, dict) and depth:
            yield from _flattened(inner, f"{prefix}{key}.", depth - 1)


def _as_plain_text(value: str) -> str:
    """Return a string as `read_text` would give it, since JSON's escapes get past that."""
    return value.strip() if value.isascii() else plain_text(value.encode(errors="replace").decode()).strip()
