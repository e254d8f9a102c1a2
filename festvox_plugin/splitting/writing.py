"""Write the new database. It replaces that of an earlier `split`, but never anything that a person made or changed."""

import fcntl
import io
import os
import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import astuple, fields
from itertools import count
from pathlib import Path

import numpy as np
import soundfile
from anyascii import anyascii

from align.arrays import Floats
from festvox_plugin.database.prompts import format_prompts, read_prompts
from festvox_plugin.formats.spreadsheet import format_table, read_table
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.runtime.files import write_file, writing
from festvox_plugin.runtime.work import Work
from festvox_plugin.splitting.records import Cut, Division, Omission, whole_file
from festvox_plugin.splitting.sources import CUTS_FILE
from festvox_plugin.splitting.streams import excerpts
from festvox_plugin.splitting.tally import Tally

OMISSIONS_FILE = "omitted.tsv"

_PROMPTS_FILE = "etc/txt.done.data"
_DRAFT = ".split"
_LONGEST_STEM = 60  # characters of an id
_FULL_SCALE = 32_768


@contextmanager
def drafting(out: Path, work: Work) -> Iterator[Path]:
    """Lock `out`, and give a hidden folder in it to work in. If nothing comes of that, no trace is left."""
    is_new = not out.exists()
    with writing(out):
        out.mkdir(parents=True, exist_ok=True)
        lock = os.open(out, os.O_RDONLY)
    try:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            work.report(f"Waiting for another split into {out}", 0, 1)
            fcntl.flock(lock, fcntl.LOCK_EX)
        _refuse_to_overwrite(out)
        shutil.rmtree(out / _DRAFT, ignore_errors=True)
        with writing(out):
            (out / _DRAFT).mkdir(parents=True)
        try:
            yield out / _DRAFT
        finally:
            shutil.rmtree(out / _DRAFT, ignore_errors=True)
            if is_new:
                with suppress(OSError):
                    out.rmdir()
    finally:
        os.close(lock)


def write_cuts(divisions: Sequence[Division], draft: Path, work: Work) -> tuple[list[Cut], list[Omission]]:
    """Write a WAV file for each passage. Return the cuts, and an omission for each recording that breaks off."""
    seconds = sum(passage.end - passage.start for division in divisions for passage in division.passages)
    tally = Tally(work, "Writing the cuts", round(seconds))

    def write(named: tuple[str, Division]) -> tuple[list[Cut], list[Omission]]:
        stem, division = named
        source = division.source
        cuts: list[Cut] = []
        times = [(round(passage.start, 3), round(passage.end, 3)) for passage in division.passages]
        audio = excerpts(source.audio, times)
        for number, (passage, (start, end)) in enumerate(zip(division.passages, times, strict=True), 1):
            try:
                samples, rate = next(audio)
            except PostlexError as error:
                return cuts, [whole_file(source.name, str(error))]
            cuts.append(Cut(f"{stem}_{number:04}", source.name, start, end, passage.text))
            write_file(draft / "wav" / f"{cuts[-1].utterance}.wav", _wav(samples, rate))
            tally.add(end - start)
        return cuts, []

    results = tally.map(write, list(zip(_stems(divisions), divisions, strict=True)))
    return [cut for cuts, _ in results for cut in cuts], [fault for _, faults in results for fault in faults]


def commit(cuts: Sequence[Cut], omissions: Sequence[Omission], draft: Path) -> None:
    """Write the lists, and move the database out of `draft`. The prompts go first and come last, to mark it whole."""
    out = draft.parent
    write_file(draft / OMISSIONS_FILE, _table(Omission, omissions))
    write_file(draft / CUTS_FILE, _table(Cut, cuts))
    _refuse_to_overwrite(out)
    with writing(out):
        (out / _PROMPTS_FILE).unlink(missing_ok=True)
        if (out / "wav").exists():
            (out / "wav").rename(draft / "old")
        for name in (CUTS_FILE, OMISSIONS_FILE, "wav"):
            (draft / name).replace(out / name)
    write_file(out / _PROMPTS_FILE, format_prompts({cut.utterance: cut.text for cut in cuts}))


def _refuse_to_overwrite(out: Path) -> None:
    """Raise a PostlexError if `out` has recordings or lists that are not as an earlier `split` left them."""
    listing, prompts = out / CUTS_FILE, out / _PROMPTS_FILE
    rows = read_table(listing)[0] if listing.exists() else []
    is_ours = bool(rows) and rows[0][1] == [field.name for field in fields(Cut)]
    texts = {cells[0]: cells[-1] for _, cells in rows[1:]} if is_ours else {}
    changed = [
        path
        for path in sorted((out / "wav").glob("[!.]*"))
        if path.stem not in texts or path.suffix != ".wav" or path.lstat().st_mtime > listing.stat().st_mtime
    ]
    if prompts.exists() and (not is_ours or read_prompts(prompts).texts != texts):
        changed.append(prompts)
    if not is_ours:
        changed += [path for path in (listing, out / OMISSIONS_FILE) if path.exists()]
    if changed:
        raise PostlexError(
            f"{changed[0]}: `split` did not write this, or it has been changed since, and it would be lost. "
            "Choose another --out."
        )


def _stems(divisions: Sequence[Division]) -> list[str]:
    """Return a distinct start for the ids of each recording, in characters that FestVox's scripts can take."""
    stems: dict[str, str] = {}
    for division in divisions:
        name = anyascii(str(Path(division.source.name).with_suffix("")))
        plain = re.sub(r"[^A-Za-z0-9-]+", "_", name)[-_LONGEST_STEM:].strip("_-") or "recording"
        candidates = (plain if number == 1 else f"{plain}-{number}" for number in count(1))
        stem = next(candidate for candidate in candidates if candidate.lower() not in stems)
        stems[stem.lower()] = stem
    return list(stems.values())


def _wav(samples: Floats, rate: int) -> bytes:
    """Return a 16-bit WAV file. Samples beyond full scale, as a decoder may give, are scaled down and not clipped."""
    scaled = samples * (_FULL_SCALE / max(1.0, float(np.abs(samples).max())))
    file = io.BytesIO()
    soundfile.write(file, np.minimum(scaled.round(), _FULL_SCALE - 1).astype(np.int16), rate, format="WAV")
    return file.getvalue()


def _table(kind: type[Cut] | type[Omission], records: Sequence[Cut | Omission]) -> str:
    rows = ([round(cell, 3) if isinstance(cell, float) else cell for cell in astuple(record)] for record in records)
    return format_table([field.name for field in fields(kind)], rows)
