"""The transcripts that Piper trains on. Its reader joins each line's path to one folder, `--data.audio_dir`."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path

from festvox_plugin.database.audio import SUFFIXES
from festvox_plugin.records.labels import LabelledUtterance, Labels


def format_piper_csv(labels: Labels, utterances: Sequence[LabelledUtterance], phonemes: Iterable[str]) -> str:
    """Return a line of recording|phonemes for each of `utterances`.

    Paths start from the folder of the recordings if they share one, and else from the database.
    """
    recordings = _recordings(labels)
    folders = {path.parent for path in recordings.values()}
    root = folders.pop() if len(folders) == 1 else labels.database
    text = io.StringIO()
    writer = csv.writer(text, delimiter="|", lineterminator="\n")
    for utterance, line in zip(utterances, phonemes, strict=True):
        path = recordings.get(utterance.id, Path(utterance.id))  # to a bare id, Piper adds .wav
        name = str(path.relative_to(root) if path.is_relative_to(root) else path)
        writer.writerow((f"./{name}" if name[0] in "=+-@" else name, line))  # or a spreadsheet would see a formula
    return text.getvalue()


def _recordings(labels: Labels) -> dict[str, Path]:
    """Return each utterance's recording. Labels from transcriptions name none, so those are looked for."""
    recordings = {utterance.id: utterance.audio for utterance in labels.utterances if utterance.audio}
    if recordings:
        return recordings
    ids = {utterance.id for utterance in labels.utterances}
    paths = (path for path in labels.database.rglob("*") if path.suffix.lower() in SUFFIXES)
    for path in sorted(paths, key=lambda path: (SUFFIXES.index(path.suffix.lower()), path)):
        for name in ids & {path.stem, f"{path.parent.name}_{path.stem}"}:
            recordings.setdefault(name, path)
    return recordings
