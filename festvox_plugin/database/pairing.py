"""Give each entry of a source its id, and say what is wrong with the entries and recordings that are left over."""

import difflib
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from festvox_plugin.database.inventory import DEEPEST, Inventory, id_of, loosely
from festvox_plugin.database.prompts import Prompts
from festvox_plugin.database.sources import Source

_MOST_COMPARISONS = 20_000  # of one id with another, in search of near matches
_NEAR = 0.8  # difflib's ratio


class Pairs(NamedTuple):
    """Everything by id. `texts`, `audio` and `speakers` are of the usable utterances alone, sorted."""

    texts: dict[str, str]
    audio: dict[str, Path]
    speakers: dict[str, str]
    skipped: dict[str, str]
    remarks: dict[str, str]


def pair(inventory: Inventory, source: Source) -> Pairs:
    """Pair the texts of `source` with their recordings."""
    used = dict.fromkeys(entry.recording for entry in source.entries if entry.recording)
    ids = _ids([*used, *_spare(inventory, source, used)])
    spare = {name: recording for recording, name in ids.items() if recording not in used}
    has_text = {entry.recording for entry in source.entries if entry.text and not entry.fault}

    prompts, speakers, unheard = Prompts(repeated=dict(source.repeated)), {}, {}
    for entry in source.entries:
        if entry.fault:
            if not entry.recording or entry.recording not in has_text:
                prompts.skipped[ids[entry.recording] if entry.recording else entry.name] = entry.fault
        elif entry.recording:
            prompts.add(ids[entry.recording], entry.text, entry.place)
            speakers[ids[entry.recording]] = entry.speaker
        else:
            unheard[entry.name] = entry.place

    skipped, remarks = prompts.skipped, prompts.repeated
    for name, hint in _hints(unheard, spare, _missing_remedy(inventory)).items():
        skipped[name] = f"{unheard[name]}: no recording is named {name}. {hint}"
    for name, hint in _hints(spare, unheard, "Add one, or remove it.").items():
        remarks[name] = f"{spare[name]}: it has no text. {hint}"
    audio = {name: recording for recording, name in ids.items()}
    names = sorted(prompts.texts.keys() - skipped.keys())
    return Pairs(
        texts={name: prompts.texts[name] for name in names},
        audio={name: audio[name] for name in names},
        speakers={name: speakers[name] for name in names if speakers[name]},
        skipped=skipped,
        remarks=remarks,
    )


def too_deep_message(inventory: Inventory) -> str:
    """Return the sentences that say which folders were not searched, or ""."""
    if not inventory.too_deep:
        return ""
    return (
        f"{inventory.too_deep[0]} lies too deep, more than {DEEPEST} folders down, and was not searched. "
        "Give a folder that is nearer to the recordings, or move them up."
    )


def _missing_remedy(inventory: Inventory) -> str:
    return too_deep_message(inventory) or "Add it, or remove its prompt."


def _spare(inventory: Inventory, source: Source, used: dict[Path, None]) -> list[Path]:
    """Return the recordings that have no entry, but for copies of a recording in a folder of their own."""
    spare = []
    folders = {recording.parts[:-1] for recording in used}
    for namesakes in inventory.recordings.values():
        unused = [recording for recording in namesakes if recording not in used and recording not in source.copies]
        if len(unused) == len(namesakes):
            spare.append(unused[0])
        else:
            spare += [recording for recording in unused if recording.parts[:-1] in folders]
    return spare


def _ids(recordings: list[Path]) -> dict[Path, str]:
    """Return each recording's id: its name, after the folders that tell it from its namesakes if it has any."""
    by_name = defaultdict(list)
    for recording in recordings:
        by_name[id_of(recording.name)].append(recording)
    ids = {paths[0]: name for name, paths in by_name.items() if len(paths) == 1}
    taken = set(ids.values())
    for name, paths in by_name.items():
        if len(paths) == 1:
            continue
        shared = set.intersection(*(set(path.parts[:-1]) for path in paths))
        for path in paths:
            qualified = "_".join([*(folder for folder in path.parts[:-1] if folder not in shared), name]).lstrip("/_")
            while qualified in taken:
                qualified += "_"
            ids[path] = qualified
            taken.add(qualified)
    return ids


def _hints(names: Iterable[str], others: Iterable[str], otherwise: str) -> dict[str, str]:
    """Return for each of `names` a remedy that names the most similar of `others`, or else `otherwise`."""
    by_loose_id = {loosely(other): other for other in others}
    searches = _MOST_COMPARISONS // max(len(by_loose_id), 1)
    hints = {}
    for number, name in enumerate(sorted(names)):
        same = by_loose_id.get(loosely(name))
        near = difflib.get_close_matches(loosely(name), by_loose_id, 1, _NEAR) if number < searches and not same else []
        if same and same.casefold() != name.casefold():
            hints[name] = (
                f"{same} differs only in leading zeros, which a spreadsheet drops from a number. Give both one name."
            )
        elif same or near:
            hints[name] = f"If {same or by_loose_id[near[0]]} is meant, give both one name."
        else:
            hints[name] = otherwise
    return hints
