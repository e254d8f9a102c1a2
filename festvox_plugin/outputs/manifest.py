"""The list of what was written to an output folder, by which a person's edits are told."""

import json
from pathlib import Path
from typing import NamedTuple

from festvox_plugin.formats.lab import format_lab
from festvox_plugin.formats.labels_json import NAME, stored_labels
from festvox_plugin.formats.textgrid import format_textgrid
from festvox_plugin.outputs.tables import format_tokens
from festvox_plugin.runtime.cache import content_digest, digest
from festvox_plugin.runtime.files import encoded, is_plain_name

MANIFEST = "manifest.json"


class Manifest(NamedTuple):
    """The content of manifest.json."""

    key: str  # stands for the build's inputs
    entries: list[str]  # the files and folders at the top that this build replaced or removed
    files: dict[str, str]  # the digest of each file as it was written, by its path in the folder

    def encode(self) -> bytes:
        """Return the bytes of the file."""
        return json.dumps(self._asdict()).encode()


def read_manifest(folder: Path) -> Manifest | None:
    """Return the manifest that lies in `folder`; None if it is missing or damaged, or names a path outside."""
    try:
        stored = json.loads((folder / MANIFEST).read_bytes())
        manifest = Manifest(str(stored["key"]), list(stored["entries"]), dict(stored["files"]))
        return manifest if all(map(is_plain_name, [*manifest.entries, *manifest.files])) else None
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None


def presumed_manifest(output: Path) -> Manifest:
    """Work out from labels.json what was written to an output folder whose manifest is lost.

    This covers the files that corrections are made in, and lab/. Any other file may have been edited.
    """
    labels = stored_labels(output)
    if labels is None:
        return Manifest("", [], {})
    texts = {"tokens.tsv": format_tokens(labels)}
    for utterance in labels.utterances:
        texts[f"lab/{utterance.id}.lab"] = format_lab(utterance.segments)
        # An edited TextGrid corrects every token. The labels then agree with it, but it must still count as edited.
        was_edited = all(label.status == "corrected" for label in utterance.tokens)
        texts[f"textgrid/{utterance.id}.TextGrid"] = "" if was_edited else format_textgrid(utterance)
    files = {name: digest(encoded(text)) for name, text in texts.items()}
    return Manifest("", [], files | {NAME: content_digest(output / NAME)})
