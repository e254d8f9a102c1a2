"""Write and read labels.json, from which every other output can be made again."""

import io
import json
import sys
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from festvox_plugin.formats.pronunciations import format_syllables, parse_syllables
from festvox_plugin.formats.scheme_source import word_features
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.feature_rows import FeatureRow, values_in_order
from festvox_plugin.records.labels import Label, LabelledUtterance, Labels, Segment, Uncorrected, Verdict
from festvox_plugin.records.options import AnyPath
from festvox_plugin.records.output import SPEAKERS_FILE
from festvox_plugin.records.speech import PhoneSet, Token, Utterance, phones_of
from festvox_plugin.records.version import FORMAT, check_format

NAME = "labels.json"

_REBUILD = "Run the `build`, `label` or `learn` that made this folder again. Your corrections will be kept."
_SETTINGS = {"voice", "named_voice", "voice_directory", "dictionary", "method"}  # that every release has written


def format_labels(labels: Labels, folder: Path) -> bytes:
    """Return the labels.json of the output folder `folder`, with an utterance on each line."""
    head = {
        "format": FORMAT,
        "database": database_name(labels.database, folder),
        "settings": labels.settings,
        "phone_set": {
            "name": labels.phone_set.name,
            "pause": labels.phone_set.pause,
            "features": labels.phone_set.features,
        },
        "features": word_features(),
        "verdicts": [asdict(verdict) for verdict in labels.verdicts],
        **{
            name: getattr(labels, name)
            for name in ("rules", "forms", "changes", "skipped", "unknown_words", "warnings")
        },
    }
    pairs = zip(labels.utterances, labels.analyses, strict=True)
    rows = (_format_utterance(utterance, analysis, labels.database) for utterance, analysis in pairs)
    if labels.read:
        head["read"] = labels.read
    if labels.uncorrected:
        head["uncorrected"] = _format_uncorrected(labels)
    text = io.BytesIO()  # a hundred hours take 500 MB, so they are held only once
    text.write(json.dumps(head).removesuffix("}").encode() + b', "utterances": [')
    for number, row in enumerate(rows):
        text.write((b",\n" if number else b"\n") + json.dumps(row, separators=(",", ":")).encode())
    text.write(b"\n]}\n")
    return text.getvalue()


def database_name(database: Path, folder: Path) -> str:
    """Return how an output folder names its database: from inside by a relative path, so that they move together."""
    database, folder = database.resolve(), folder.resolve()
    return "../" * len(folder.relative_to(database).parts) if folder.is_relative_to(database) else str(database)


def _format_uncorrected(labels: Labels) -> list[dict[str, Any]]:
    """Return the JSON object of each corrected utterance as it was before."""
    analyses = {analysis.id: analysis for analysis in labels.analyses}
    return [
        _format_utterance(utterance, analyses[name], labels.database) | {"lasting_files": files}
        for name, (utterance, files) in sorted(labels.uncorrected.items())
    ]


def _format_utterance(utterance: LabelledUtterance, analysis: Utterance, database: Path) -> dict[str, Any]:
    """Return the JSON object of one utterance: its labels and its analysis together."""
    return {
        "id": utterance.id,
        "text": utterance.text,
        "audio": utterance.audio and _audio_name(utterance.audio, database),
        "suspect": utterance.suspect,
        "segments": utterance.segments,
        "tokens": [
            {
                "word": label.word,
                "syllables": format_syllables(token.canonical),
                "features": " ".join(values_in_order(token.features, word_features())),
                "realised": label.realised,
                **{name: getattr(label, name) for name in ("confidence", "support", "rivals", "rules", "status")},
            }
            for label, token in zip(utterance.tokens, analysis.tokens, strict=True)
        ],
    }


def _audio_name(audio: Path, database: Path) -> str:
    """Return a recording's path from its database, or in full if a table has led to one outside it."""
    return str(audio.relative_to(database) if audio.is_relative_to(database) else audio)


def output_folder(path: AnyPath) -> Path:
    """Return `path`, or its postlex/ folder if it is a database that has one."""
    path = Path(path)
    _refuse_several_speakers(path)
    return path / "postlex" if not is_output_folder(path) and is_output_folder(path / "postlex") else path


def _refuse_several_speakers(path: Path) -> None:
    """Raise an error if `path` was written by --by-speaker, and so only holds output folders."""
    if (path / SPEAKERS_FILE).exists() and not is_output_folder(path):
        for labels in sorted(path.glob(f"*/{NAME}")):
            raise PostlexError(f"{path}: it has an output folder for each speaker. Give one, such as {labels.parent}")


def is_output_folder(path: Path) -> bool:
    """Return whether labels were written to `path`, even if labels.json has been lost since."""
    return (path / NAME).exists() or all((path / name).exists() for name in ("tokens.tsv", "summary.json"))


def read_labels(folder: Path) -> Labels:
    """Read the labels.json of an output folder."""
    try:
        data = (folder / NAME).read_bytes()
    except OSError as error:
        _refuse_several_speakers(folder)
        is_lost = isinstance(error, FileNotFoundError) and is_output_folder(folder)
        remedy = _REBUILD if is_lost else "Give the output folder of `build` or `label`."
        raise PostlexError(f"{folder / NAME}: {error.strerror}. {remedy}") from None
    return parse_labels(data, folder)


def stored_labels(folder: Path) -> Labels | None:
    """Return the labels of an output folder, or None if they are missing or damaged."""
    with suppress(PostlexError):
        return read_labels(folder)
    return None


def parse_labels(data: bytes, folder: Path) -> Labels:
    """Return the labels in `data`, the content of the labels.json of `folder`."""
    try:
        stored = json.loads(data)
        check_format(stored["format"], folder / NAME)
        database = (folder / stored["database"]).resolve()
        pairs = [_parse_utterance(row, stored["features"], database) for row in stored["utterances"]]
        if not pairs or not stored["settings"].keys() >= _SETTINGS:
            raise ValueError
        uncorrected = {
            row["id"]: Uncorrected(
                _parse_utterance(row, stored["features"], database)[0],
                {int(position): file for position, file in row["lasting_files"].items()},
            )
            for row in stored.get("uncorrected", ())
        }
        return Labels(
            uncorrected=uncorrected,
            read=stored.get("read"),
            database=database,
            phone_set=PhoneSet(**stored["phone_set"]),
            utterances=[utterance for utterance, _ in pairs],
            analyses=[analysis for _, analysis in pairs],
            forms={word: list(map(tuple, forms)) for word, forms in stored["forms"].items()},
            verdicts=[Verdict(**verdict) for verdict in stored["verdicts"]],
            **{name: stored[name] for name in ("settings", "rules", "changes", "skipped", "unknown_words", "warnings")},
        )
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise PostlexError(f"{folder / NAME}: the file is damaged. {_REBUILD}") from None


def _parse_utterance(row: dict[str, Any], features: list[str], database: Path) -> tuple[LabelledUtterance, Utterance]:
    """Return the labels and the analysis in one utterance's JSON object. `features` names its feature values."""
    names, tokens, labels = tuple(features), [], []
    for stored in row["tokens"]:
        values = FeatureRow(names, map(sys.intern, stored.pop("features").split(" ")))
        canonical = parse_syllables(stored.pop("syllables"))
        tokens.append(Token(stored["word"], canonical, values))
        stored["realised"] = tuple(stored["realised"])
        stored["rules"] = tuple(stored["rules"])
        stored["rivals"] = tuple(map(tuple, stored["rivals"]))
        labels.append(Label(canonical=phones_of(canonical), **stored))
    utterance = LabelledUtterance(
        id=row["id"],
        text=row["text"],
        audio=row["audio"] and database / row["audio"],
        tokens=tuple(labels),
        segments=tuple(
            Segment(sys.intern(phone), start, end, position, tuple(state_ends))
            for phone, start, end, position, state_ends in row["segments"]
        ),
        suspect=row["suspect"],
    )
    if "/" in utterance.id:  # ids become file names
        raise ValueError(utterance.id)
    return utterance, Utterance(utterance.id, tuple(tokens))
