"""VCTK: txt/SPEAKER/ID.txt. The recording is ID.wav, or since version 0.92 ID_mic1.flac and ID_mic2.flac."""

from collections.abc import Iterator
from pathlib import Path

from festvox_plugin.database.inventory import Inventory
from festvox_plugin.database.readers.transcripts import transcript_entry
from festvox_plugin.database.sources import Source

_MICROPHONES = ("_mic1", "_mic2")  # best first


def read(inventory: Inventory) -> Iterator[Source]:
    """Give each text to the recording of the first microphone that has one."""

    def takes_of(path: Path) -> list[str]:
        return [path.stem + microphone for microphone in _MICROPHONES if path.stem + microphone in inventory.recordings]

    def is_wanted(path: Path) -> bool:
        return path.suffix == ".txt" and (_is_in_speaker_folder(path) or bool(takes_of(path)))

    files = inventory.claim(is_wanted)
    source = Source("VCTK", list(dict.fromkeys(path.parent for path in files)), [])
    for path in files:
        name, *others = takes_of(path) or [path.stem]
        entry = transcript_entry(inventory, str(path.with_name(f"{name}.txt")), path)
        speaker = path.stem.rpartition("_")[0]
        source.entries.append(entry._replace(speaker=speaker))
        source.copies.update(recording for other in others for recording in inventory.recordings[other])
    yield source


def _is_in_speaker_folder(path: Path) -> bool:
    return path.parts[-3:-2] == ("txt",) and path.name.startswith(f"{path.parts[-2]}_")
