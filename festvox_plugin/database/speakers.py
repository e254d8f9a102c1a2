"""Part a database by speaker."""

import re
from collections import defaultdict
from dataclasses import replace

from festvox_plugin.database.layouts import Database
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.output import ENTRIES

_UNNAMED = "unnamed"
_LONGEST_NAME = 200  # bytes; file systems allow 255


def split_by_speaker(database: Database) -> dict[str, Database]:
    """Return each speaker's utterances, by a name that can be a folder's.

    If the corpus names no speakers, they are taken from the recordings' folders, or else from the starts of the ids.
    """
    speakers = database.speakers or _by_folder(database) or _by_prefix(database)
    if not speakers:
        raise PostlexError(
            f"{database.root}: it names no speakers. Add a column headed speaker, give each speaker a folder, "
            "or leave out --by-speaker."
        )
    utterances = defaultdict(list)
    for name in database.texts:
        utterances[speakers.get(name, _UNNAMED)].append(name)
    parts: dict[str, Database] = {}
    taken = set(ENTRIES)  # a build of all the speakers together may be in the same folder
    for speaker, names in sorted(utterances.items()):
        folder = _folder_name(speaker)
        while folder.casefold() in taken:  # some file systems ignore case
            folder += "_"
        taken.add(folder.casefold())
        parts[folder] = replace(
            database,
            texts={name: database.texts[name] for name in names},
            audio={name: database.audio[name] for name in names},
            speakers=dict.fromkeys(names, speaker),
            skipped={},
            remarks={},
            warnings=(),
        )
    return parts


def _by_folder(database: Database) -> dict[str, str]:
    """Return for each utterance the first folder in which the recordings' paths differ, or nothing if none does."""
    folders = {name: path.parts[:-1] for name, path in database.audio.items()}
    for level in range(min(map(len, folders.values()), default=0)):
        if len({parts[level] for parts in folders.values()}) > 1:
            return {name: parts[level] for name, parts in folders.items()}
    return {}


def _by_prefix(database: Database) -> dict[str, str]:
    """Return what each id has before its first _ or -, or nothing unless all have that and it parts them in groups."""
    matches = {name: re.match(r"[^_-]+(?=[_-])", name) for name in database.texts}
    prefixes = {name: match[0] for name, match in matches.items() if match}
    is_telling = len(prefixes) == len(matches) and 1 < len(set(prefixes.values())) <= len(prefixes) / 2
    return prefixes if is_telling else {}


def _folder_name(speaker: str) -> str:
    """Return a speaker's name with _ for whatever could lead out of a folder, hide it or clash with a file."""
    name = re.sub(r"[^\w -]", "_", speaker).strip() or _UNNAMED
    return name.encode()[:_LONGEST_NAME].decode(errors="ignore")
