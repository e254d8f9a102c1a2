"""The digests that tell a build what it can reuse."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import NamedTuple

from festvox_plugin.database.layouts import Database
from festvox_plugin.formats.labels_json import NAME
from festvox_plugin.labelling.models import SPEAKER_FILE
from festvox_plugin.records.options import Options
from festvox_plugin.runtime.cache import content_digest, digest, program_digest
from festvox_plugin.runtime.work import Work

_LEARNING_OPTIONS = (
    "predictor",
    "trees",
    "crf_window",
    "crf_bigrams",
    "crf_utterances",
    "crf_features",
    "crf_select",
    "crf_bigrams_only",
)
_FILE_OPTIONS = ("dictionary", "model", "variants", "rules", "trees")


class CacheKeys(NamedTuple):
    """Digests of what a build depends on. An empty one keeps that result from being reused."""

    labels: str = ""
    output: str = ""  # of the whole folder, so of the learning options too
    recordings: Mapping[str, str] = {}  # of each recording, by id


def cache_keys(
    database: Database, options: Options, context: str, corrections: list[Path], work: Work, *, learning: bool
) -> CacheKeys:
    """Digest the program, the options, the texts, the recordings, the corrections and the `context`.

    `context` is the voice's fingerprint, and the path by which the output folder names the database.
    """
    left_out = (*_LEARNING_OPTIONS, "jobs", "corrections")
    labelling_options = [field.name for field in fields(Options) if field.name not in left_out]
    readings = (database, *database.rivals)
    files = [*dict.fromkeys(path for reading in readings for path in reading.audio.values()), *corrections]
    contents = work.map("", content_digest, files)
    labels = digest(
        program_digest(),
        _option_values(options, labelling_options),
        context,
        [_what_was_read(reading) for reading in readings],
        [str(path) for path in (database.root, *files)],
        contents,
    )
    output = digest(labels, _option_values(options, _LEARNING_OPTIONS) if learning else False)
    by_path = dict(zip(files, contents, strict=True))
    # Labels that were forced past the guard are never taken for finished.
    recordings = {} if options.force else {name: by_path[path] for name, path in database.audio.items()}
    return CacheKeys(labels, output, recordings)


def _what_was_read(database: Database) -> list[object]:
    """Return all that the labels take from a database, but for the audio."""
    skipped = sorted(database.skipped.items())
    return [database.texts, skipped, database.spare, database.origin, database.speakers, database.warnings]


def _option_values(options: Options, names: Sequence[str]) -> list[object]:
    """Return the values of some options, with a digest of each file that they name."""
    values = []
    for name in names:
        value = getattr(options, name)
        if name in _FILE_OPTIONS and value and value != "none":
            paths = map(Path, value if isinstance(value, tuple) else [value])
            value = [(str(path.resolve()), content_digest(path)) for path in paths]
        elif name == "speaker" and value:
            value = [content_digest(Path(value, file)) for file in (NAME, SPEAKER_FILE)]
        values.append(value)
    return values
