"""Join the sources that are parts of one list, and find those that give the same recordings different texts."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from festvox_plugin.database.sources import Entry, Source
from festvox_plugin.formats.text import letters

_PART_WORDS = re.compile(r"(?<![a-z])(train(ing)?|test(ing)?|dev|val(id(ation)?)?|eval(uation)?)(?![a-z])|[\d\W_]")
_BACKUP_WORDS = re.compile(r"(?<![a-z])(copy|backup|bak|old|orig|draft)(?![a-z])|\(\d+\)|~$")
_STRAY_SHARE = 0.1  # of a part's recordings, that another part may give a different text
_FEWEST_COVERED = 0.5  # of the recordings that the fullest source has texts for
_MOST_CONTENDERS = 6


class Contender:
    """Sources that belong together, joined into one."""

    def __init__(self, source: Source, root: Path) -> None:
        self.source = replace(source, tables=list(source.tables), entries=list(source.entries))
        self.texts = _texts(source.entries)  # by recording
        paths = (str(table).removeprefix(str(root)).lower() for table in source.tables)
        self.is_backup = all(_BACKUP_WORDS.search(path) for path in paths)
        self._tables = set(source.tables)
        self._keys = set(map(_key, source.entries))

    def outranks(self, other: "Contender") -> bool:
        """Return whether custom prefers this to `other`, which decides where the audio cannot."""
        if self._tables == other._tables:
            return self.source.preference > other.source.preference
        if self.is_backup != other.is_backup:
            return other.is_backup
        return self.source.is_usual and not other.source.is_usual and len(self.texts) >= len(other.texts)

    def conflicts(self, other: "Contender") -> int:
        """Return how many recordings `other` gives other words than this does."""
        return sum(differ(self.texts.get(recording, text), text) for recording, text in other.texts.items())

    def can_take(self, part: "Contender") -> bool:
        """Return whether `part` is more of the same list: it agrees with this, or hardly overlaps it."""
        if self.source.layout != part.source.layout:
            return False
        if not self._tables.isdisjoint(part._tables):  # another column
            return False
        overlap = sum(recording in self.texts for recording in part.texts)
        if overlap <= _STRAY_SHARE * min(len(self.texts), len(part.texts)):
            return True
        return self.is_backup == part.is_backup and not self.conflicts(part)

    def take(self, part: "Contender") -> None:
        """Add the entries of `part` that are news. One that contradicts is kept, to be reported."""
        news = [entry for entry in part.source.entries if self._is_news(entry)]
        self._tables |= part._tables
        if news:
            self.source.tables += part.source.tables
            self.source.entries += news
            self.source.copies = self.source.copies | part.source.copies
            self.source.repeated = self.source.repeated | part.source.repeated
            self._keys.update(map(_key, news))
            self.texts.update(_texts(news))

    def _is_news(self, entry: Entry) -> bool:
        if entry.recording in self.texts:
            return bool(entry.text) and not entry.fault and differ(self.texts[entry.recording], entry.text)
        return _key(entry) not in self._keys or bool(entry.recording and entry.text and not entry.fault)


def differ(text: str, other: str) -> bool:
    """Return whether two texts have other words, and not merely other case, spacing or punctuation."""
    return text != other and letters(text) != letters(other)


def contenders(sources: Iterable[Source], root: Path) -> list[Contender]:
    """Return the ways to give the recordings their texts, the likeliest first. No two of them agree throughout."""
    parts = [Contender(source, root) for source in sources if source.entries]
    # Like names are joined first, so that train.txt gets val.txt and not val_phonemes.txt.
    families = defaultdict(list)
    for part in sorted(parts, key=lambda part: part.is_backup):
        source = part.source
        families[source.column, source.is_doubtful, _PART_WORDS.sub("", source.tables[0].name.lower())].append(part)
    joined = [whole for family in families.values() for whole in _joined(family)]
    most = max((len(whole.texts) for whole in joined), default=0)
    sound = [whole for whole in joined if not whole.source.is_doubtful]
    if sound and sum(len(whole.texts) for whole in sound) >= _FEWEST_COVERED * most:
        joined = sound
    joined = _joined(sorted(joined, key=_likelihood))

    most = max((len(whole.texts) for whole in joined), default=0)
    distinct: list[Contender] = []
    for whole in sorted(joined, key=_likelihood):
        is_full = len(whole.texts) >= _FEWEST_COVERED * most
        if is_full and len(distinct) < _MOST_CONTENDERS and all(kept.conflicts(whole) for kept in distinct):
            distinct.append(whole)
    return distinct


def _joined(parts: list[Contender]) -> list[Contender]:
    """Add each part to the first earlier one that can take it."""
    wholes: list[Contender] = []
    for part in parts:
        whole = next((whole for whole in wholes if whole.can_take(part)), None)
        if whole:
            whole.take(part)
        else:
            wholes.append(part)
    return wholes


def _likelihood(contender: Contender) -> tuple[bool, int, bool, int]:
    """Return a sorting key that puts the likeliest first."""
    source = contender.source
    return contender.is_backup, -len(contender.texts), not source.is_usual, -source.preference


def _texts(entries: list[Entry]) -> dict[Path, str]:
    return {entry.recording: entry.text for entry in entries if entry.recording and entry.text and not entry.fault}


def _key(entry: Entry) -> Path | str:
    return entry.recording or entry.name
