"""Find what a person has corrected in an output folder."""

import re
from pathlib import Path

from festvox_plugin.formats.labels_json import stored_labels
from festvox_plugin.outputs.folder import Folder
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.review.correction_collector import CorrectionCollector
from festvox_plugin.review.correction_tables import format_corrections, read_corrections
from festvox_plugin.runtime.cache import digest
from festvox_plugin.runtime.files import write_file
from festvox_plugin.runtime.notices import notify

_TABLE_NAME = re.compile(r"corrections.*\.(tsv|csv|txt)", re.IGNORECASE)


def correction_files(folder: Folder) -> list[Path]:
    """Return all that a person has corrected, oldest first. Edits to tokens.tsv are saved as a corrections file."""
    edited = folder.edited()
    if "tokens.tsv" in edited:
        _save_edited_tokens(folder.path)
    paths = [path for path in folder.path.iterdir() if _TABLE_NAME.fullmatch(path.name)]
    for path in paths:
        if not path.exists():
            raise PostlexError(f"{path}: this link leads nowhere. Put its file back, or delete the link.")
    paths += [folder.path / name for name in edited if name.endswith(".TextGrid")]
    return sorted(paths, key=lambda path: (path.stat().st_mtime, path))


def _save_edited_tokens(folder: Path) -> None:
    """Write the rows of tokens.tsv that differ from the stored labels to a corrections file."""
    labels = stored_labels(folder)
    if labels is None:
        notify(
            f"Without a whole labels.json the edits to {folder / 'tokens.tsv'} cannot be told or applied. "
            "The file will be kept in edited/. Copy its heading and the rows that you changed to corrections.tsv."
        )
        return
    known = {
        (utterance.id, position): (label.realised, utterance.text)
        for utterance in labels.utterances
        for position, label in enumerate(utterance.tokens, 1)
    }
    checker, changes = CorrectionCollector.of(labels), []
    for row in read_corrections(folder / "tokens.tsv"):
        realised, text = known.get((row.utterance, row.position), (row.realised, ""))
        if realised != row.realised:
            checker.take(row)  # refuses a mistyped phone while it can still be mended there
            changes.append(row._replace(prompt=text))
    if changes:
        text = format_corrections(changes)
        write_file(folder / f"corrections-from-tokens-{digest(text)[:6]}.tsv", text)
