"""Write an output folder. The predictor is trained here, since the labels' files are formatted meanwhile."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from festvox_plugin.api.cache_keys import CacheKeys
from festvox_plugin.api.finished import note_recordings
from festvox_plugin.formats.lab import format_lab
from festvox_plugin.formats.labels_json import NAME, format_labels, parse_labels, read_labels
from festvox_plugin.formats.textgrid import format_textgrid
from festvox_plugin.labelling.models import SPEAKER_FILE
from festvox_plugin.outputs.folder import Folder
from festvox_plugin.outputs.plots import likelihood_curve
from festvox_plugin.outputs.summary import format_summary, summarise_labels
from festvox_plugin.outputs.tables import format_tokens, format_verdicts
from festvox_plugin.records.labels import LabelledUtterance, Labels, Verdict
from festvox_plugin.records.options import Options
from festvox_plugin.records.output import File
from festvox_plugin.records.summary import Summary
from festvox_plugin.runtime.files import write_file
from festvox_plugin.runtime.work import Work

_MOST_NAMED = 8  # files in the warnings


@dataclass(frozen=True, slots=True)
class Output:
    """An output folder, as it was written."""

    folder: Path
    summary: Summary = field(repr=False)  # the content of summary.json

    def utterances(self) -> list[LabelledUtterance]:
        """Read the labelled utterances from the folder."""
        return read_labels(self.folder).utterances


class Labelled(NamedTuple):
    """Labels that are ready to learn from, and the keys to store them and the folder under."""

    labels: Labels
    speaker_model: bytes  # the content of speaker.npz; empty if the labels came from transcriptions
    keys: CacheKeys = CacheKeys()


def cached_labels(folder: Folder, keys: CacheKeys) -> Labelled | None:
    """Return the labels that an earlier build from the same inputs left in the folder's cache."""
    stored, speaker_model = folder.cache.get("labels", keys.labels), folder.cache.get("speaker", keys.labels)
    if not (stored and speaker_model):
        return None
    return Labelled(parse_labels(stored, folder.path), speaker_model, keys._replace(labels=""))  # already stored


def learn_and_write(folder: Folder, labelled: Labelled, options: Options, work: Work, *, learning: bool) -> Output:
    """Train the predictor if `learning`, and replace the folder's content in one step."""
    from festvox_plugin.review.clips import missing_audio_warnings
    from festvox_plugin.review.report import format_report, gather_report_audio

    labels, speaker_model, keys = labelled
    summary, learned = summarise_labels(labels), None
    with work.in_fork(lambda: (dict(_label_files(labels)), gather_report_audio(labels, summary["words"]))) as described:
        stored = format_labels(labels, folder.path)
        if keys.labels:  # so that a build that is cut short while learning resumes from here
            folder.cache.put(speaker_model, "speaker", keys.labels)
            folder.cache.put(stored, "labels", keys.labels)
            note_recordings(folder.cache, stored, keys.recordings)
            folder.cache.prune()
        if learning:
            from festvox_plugin.outputs.learned import learn_from

            learned = learn_from(labels, options, work, summary)
        work.report("Writing", 0, 1)
        texts, evidence = described()

    # These warnings are about this run alone, so summary.json does not keep them.
    shown = summary | {"warnings": summary["warnings"] + missing_audio_warnings(labels, "the report lacks their sound")}
    report = format_report(labels, shown, evidence, learned, texts.get("likelihood.svg", ""))
    files: list[File] = [(NAME, stored), *texts.items()]
    if learned:
        files += learned.files
    if speaker_model:
        files.append((SPEAKER_FILE, speaker_model))
    files += [("report.html", report), ("summary.json", format_summary(summary))]
    moved = folder.commit(keys.output, chain(files, _utterance_files(labels)))
    return Output(folder.path, shown | {"warnings": shown["warnings"] + _kept_notes(moved)})


def write_verdicts(folder: Folder, verdicts: list[Verdict]) -> None:
    """Write the table and the likelihood curve of `validate`."""
    write_file(folder.path / "validation.tsv", format_verdicts(verdicts))
    write_file(folder.path / "validation.svg", likelihood_curve(verdicts))


def _kept_notes(moved: list[Path]) -> list[str]:
    """Return a warning for each file or link that was set aside, up to a few."""
    notes = [
        f"{path.name} was a link, and nothing is written through one. It was kept as {path}."
        if path.is_symlink()
        else f"{path.name} may hold your edits, so it was kept as {path}."
        for path in moved[:_MOST_NAMED]
    ]
    if len(moved) > _MOST_NAMED:
        notes.append(f"{len(moved) - _MOST_NAMED} more files were kept in edited/.")
    return notes


def _utterance_files(labels: Labels) -> Iterator[File]:
    """Yield the files of each utterance. They are too many to hold in memory."""
    for utterance in labels.utterances:
        yield f"lab/{utterance.id}.lab", format_lab(utterance.segments)
        yield f"textgrid/{utterance.id}.TextGrid", format_textgrid(utterance)


def _label_files(labels: Labels) -> Iterator[tuple[str, str]]:
    """Yield the name and text of each other file that the labels alone give."""
    yield "tokens.tsv", format_tokens(labels)
    if labels.verdicts:
        yield "rules.tsv", format_verdicts(labels.verdicts)
        yield "likelihood.svg", likelihood_curve(labels.verdicts)
    if labels.unknown_words:
        yield "unknown-words.txt", "".join(f"{word}\n" for word in labels.unknown_words)
