"""Find a language of eSpeak NG, and have it transcribe texts.

Its library keeps global state, and odd texts can crash it. So it runs in a process of its own, which makes these
functions safe in threads and after a fork.
"""

import difflib
import json
import subprocess
import sys
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from festvox_plugin.records.errors import PostlexError

_WORKER = Path(__file__).with_name("worker.py")
_PATIENCE = 60.0  # seconds for one process
_SECONDS_PER_CHARACTER = 0.002  # on top
_MOST_SUGGESTIONS = 8


class Language(NamedTuple):
    """One of eSpeak NG's voices."""

    tag: str  # in lower case: "en-us"
    name: str  # "English (America)"
    file: str  # as the library knows it


class Transcript(NamedTuple):
    """What eSpeak NG makes of a text: words between spaces, and their phonemes between tabs."""

    ipa: str
    mnemonics: str  # the same in its own ASCII, which alone has the tones whole


def find_language(wanted: str) -> Language:
    """Return the voice for a language tag or name, in either case. If there is none, the error lists near ones."""
    languages, key = _languages(), wanted.strip().lower().replace("_", "-")
    by_name = {language.name.lower(): language for language in languages.values()}
    found = languages.get(key) or by_name.get(key)
    if found:
        return found
    stem = key.partition("-")[0]
    near = [language for tag, language in languages.items() if tag.partition("-")[0] == stem]
    near += [language for name, language in by_name.items() if len(key) > 2 and key in name]
    known = languages | by_name
    near += [known[match] for match in difflib.get_close_matches(key, known, _MOST_SUGGESTIONS)]
    if not near:
        tags = " ".join(sorted({language.tag for language in languages.values()}))
        raise PostlexError(f'--espeak: eSpeak NG has no language "{wanted}". Choose one of these: {tags}')
    listing = "; ".join(f"{tag}, {name}" for tag, name, _ in list(dict.fromkeys(near))[:_MOST_SUGGESTIONS])
    raise PostlexError(f'--espeak: eSpeak NG has no language "{wanted}". Choose a near one: {listing}.')


def transcribe(texts: Iterable[str], language: Language) -> dict[str, Transcript]:
    """Return the transcript of each text. One that crashes the library, or hangs it, is left out."""
    pending = ["1", *sorted(set(texts))]  # a voice that works can count
    transcripts: dict[str, Transcript] = {}
    while pending:
        lines, complaint = _run([language.file], pending)
        transcripts.update(zip(pending, (Transcript(*json.loads(line)) for line in lines), strict=False))
        if "1" not in transcripts or "Can't read dictionary" in complaint:
            raise PostlexError(
                f"--espeak {language.tag}: this build of eSpeak NG cannot read {language.name} ({complaint}). "
                "Give a --dictionary in its place."
            )
        pending = pending[len(lines) + 1 :]
    return transcripts


@cache
def _languages() -> dict[str, Language]:
    """Return the voice that ranks first for each language tag."""
    lines, complaint = _run([], [])
    if not lines:
        raise PostlexError(
            f"eSpeak NG does not start ({complaint}). Run: pip install --force-reinstall espeakng-loader"
        )
    ranked = []
    for file, name, ranks in map(json.loads, lines):
        language = Language(next(iter(ranks)).lower(), name, file)
        ranked += [(rank, tag.lower(), language) for tag, rank in ranks.items()]
    return {tag: language for _, tag, language in sorted(ranked, reverse=True)}


def _run(arguments: list[str], texts: list[str]) -> tuple[list[str], str]:
    """Run the worker, and return the lines that it finished and its last complaint."""
    given = "".join(json.dumps(text) + "\n" for text in texts).encode()
    patience = _PATIENCE + _SECONDS_PER_CHARACTER * sum(map(len, texts))
    try:
        done = subprocess.run([sys.executable, _WORKER, *arguments], input=given, capture_output=True, timeout=patience)
        output, errors = done.stdout, done.stderr
    except subprocess.TimeoutExpired as expired:
        output, errors = expired.stdout or b"", b"it hangs"
    return output.decode().split("\n")[:-1], errors.decode(errors="replace").strip().rpartition("\n")[2]
