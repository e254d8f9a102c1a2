"""Divide a recording at the times that a TextGrid or a subtitle file gives."""

import re
from bisect import bisect
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from statistics import median

from festvox_plugin.database.audio import seconds_of
from festvox_plugin.formats.subtitles import read_subtitles
from festvox_plugin.formats.text import letters
from festvox_plugin.formats.textgrid import Interval, read_interval_tiers
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.splitting.clauses import break_between
from festvox_plugin.splitting.cutting import choose_cuts
from festvox_plugin.splitting.records import Break, Division, Omission, Passage, Pause, Phrase, Source, unusable

_NOTE = re.compile(r"\[[^\]]*\]|<[^>]*>|\{[^}]*\}|♪[^♪]*♪|^\s*\([^)]*\)\s*$")  # as in [music], <unk> or {breath}
_PAUSE_LABELS = {"", "sil", "sp", "pau", "silence", "silent", "#", "_", "<eps>", "<p:>", "<sil>"}
_TIER_NAMES = ("sentence", "utterance", "transcript", "text", "phrase", "ort")  # best first
_PHONE_TIER = re.compile("phon|segment|syll|realis|realiz|canonical|^mau$|^kan")
_LONGER_BONUS = 1.2  # for a tier of sentences, against one of words
_OVERRUN = 0.5  # seconds by which a cue may outlast its recording
_SHORTEST = 0.1  # seconds
_PAUSE = 0.13  # seconds between two words, to cut in
_BREAKS = (Break.WORD, Break.CLAUSE, Break.SENTENCE)  # what a pause counts as, where words have no punctuation
_BREAK_PAUSES = (0.25, 0.5)  # seconds: the least for the second and the third


def divide_at_times(source: Source) -> Division:
    """Return a passage for each cue or interval. The words of a TextGrid that has no longer intervals are joined."""
    try:
        seconds = seconds_of(source.audio)
        is_textgrid = source.text.suffix.lower() == ".textgrid"
        intervals = _read_tier(source.text) if is_textgrid else read_subtitles(source.text)
    except PostlexError as error:
        return unusable(source, str(error))

    kept, omissions = [], []
    for interval in sorted(set(intervals)):
        words = " ".join(_NOTE.sub(" ", interval.text).split())
        if not any(map(str.isalnum, words)):
            omissions.append(_omission(source, interval, "It has no words."))
        elif interval.start >= seconds or interval.end > seconds + _OVERRUN:
            omissions.append(_omission(source, interval, f"The recording ends at {seconds:.2f} s."))
        else:
            kept.append(Interval(max(interval.start, 0.0), min(interval.end, seconds), words))
    if is_textgrid and _is_word_by_word(kept):
        notes = [Interval(start, end, text) for start, end, text in set(intervals) if _NOTE.fullmatch(text)]
        kept, rest = _joined_words(kept, notes, seconds)
        omissions += [_omission(source, word, "No pauses part it into a cut of a usable length.") for word in rest]
    omissions += [_omission(source, each, "It is too short.") for each in kept if each.end - each.start < _SHORTEST]
    return Division(source, [Passage(*each) for each in kept if each.end - each.start >= _SHORTEST], omissions)


def _omission(source: Source, interval: Interval, reason: str) -> Omission:
    return Omission(source.name, interval.start, interval.end, None, interval.text, reason)


def _read_tier(path: Path) -> list[Interval]:
    """Return the labelled intervals of the tier that is named for a transcript, or else has the most text."""
    tiers = {
        name: [interval for interval in intervals if interval.text.lower() not in _PAUSE_LABELS]
        for name, intervals in read_interval_tiers(path).items()
        if not _PHONE_TIER.search(name)
    }
    tiers = {name: tier for name, tier in tiers.items() if any(each.text != "sounding" for each in tier)}
    if not tiers:
        raise PostlexError(f"{path}: no interval tier has words. Write them in a tier named text, or remove the file.")
    longer = {name: tier for name, tier in tiers.items() if not _is_word_by_word(tier)} or tiers
    named = (tier for keyword in _TIER_NAMES for name, tier in longer.items() if re.search(rf"\b{keyword}", name))
    return next(named, None) or _wordiest(tiers, longer)


def _wordiest(tiers: Mapping[str, list[Interval]], longer: Mapping[str, list[Interval]]) -> list[Interval]:
    """Return the tier with the most letters, but one of `longer` if it has nearly as many. Others are comments."""
    sizes = {name: sum(len(letters(interval.text)) for interval in tier) for name, tier in tiers.items()}
    return tiers[max(tiers, key=lambda name: sizes[name] * (_LONGER_BONUS if name in longer else 1))]


def _is_word_by_word(intervals: Sequence[Interval]) -> bool:
    """Whether the intervals are the words of running speech. Those of a word list have pauses between them."""
    gaps = [following.start - interval.end for interval, following in pairwise(intervals)]
    return bool(gaps) and median(gaps) < _PAUSE and median(len(each.text.split()) for each in intervals) == 1


def _joined_words(
    words: Sequence[Interval], notes: Sequence[Interval], seconds: float
) -> tuple[list[Interval], list[Interval]]:
    """Join words into cuts that begin and end in pauses and hold no note. Return those, and the words left over."""
    sounds = sorted([*words, *notes])
    gaps = [Pause(one.end, other.start, (one.end + other.start) / 2) for one, other in pairwise(sounds)]
    pauses = [Pause(0.0, sounds[0].start, 0.0, True), *gaps, Pause(sounds[-1].end, seconds, seconds, True)]
    breaks = [Break.SENTENCE]
    for (sound, following), gap in zip(pairwise(sounds), gaps, strict=True):
        heard = _BREAKS[bisect(_BREAK_PAUSES, gap.seconds)]
        breaks.append(max(break_between(sound.text, following.text), heard))
    breaks.append(Break.SENTENCE)

    is_note = list(map(set(notes).__contains__, sounds))
    inner = (n for n in range(1, len(sounds)) if pauses[n].seconds >= _PAUSE or is_note[n] or is_note[n - 1])
    runs: list[list[Phrase]] = [[]]
    for first, end in pairwise([0, *inner, len(sounds)]):
        if is_note[first]:
            runs.append([])
        else:
            runs[-1].append(Phrase(range(first, end), pauses[first], pauses[end]))
    cuts = [cut for run in runs if run for cut in choose_cuts(run, breaks)]
    in_cuts = {number for cut in cuts for number in cut.tokens}
    return (
        [Interval(*cut.times, " ".join(sounds[number].text for number in cut.tokens)) for cut in cuts],
        [sound for number, sound in enumerate(sounds) if number not in in_cuts and not is_note[number]],
    )
