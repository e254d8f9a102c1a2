"""Sort what was found in a recording into the passages to keep, and the omissions with their reasons."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from festvox_plugin.splitting.cutting import LONGEST, SHORTEST, choose_cuts
from festvox_plugin.splitting.locating import Located
from festvox_plugin.splitting.records import Break, Division, Omission, Passage, Phrase, Source, unusable
from festvox_plugin.splitting.script import Script

UNWRITTEN_REASON = "The text does not have this speech."
UNREAD_REASON = "This text was not heard."

_CHANCE = 0.1  # the share of a wrong text, or of its recording, that may seem to match
_MOST_BY_CHANCE = 60.0  # seconds
_LONGEST_ROW = 1000  # tokens; a spreadsheet cannot hold a book in one cell
_LONGEST_TITLE = 10  # tokens
_SHORTEST_LISTED = 0.3  # seconds of unwritten sound; less is a breath or a click


def divide(source: Source, script: Script, located: Located, doubts: Mapping[Phrase, str]) -> Division:
    """Return the passages and omissions of one recording. `doubts` says why some phrases must not be kept."""
    breaks = [script.break_before(token) for token in range(len(script.tokens) + 1)]
    passages, left_out = [], []
    unwritten_edges = {time for times in located.unwritten for time in times}
    for run in located.runs:
        whole = run[0].through(run[-1])
        if _is_announced_title(whole, breaks, unwritten_edges):
            left_out.append((whole, "It is a title, said as a part of an announcement."))
            continue
        left_out += [(phrase, doubts[phrase]) for phrase in run if phrase in doubts]
        for is_doubted, group in groupby(run, doubts.__contains__):
            if not is_doubted:
                phrases = list(group)
                cuts = choose_cuts(phrases, breaks)
                passages += [Passage(*cut.times, script.written(cut.tokens)) for cut in cuts]
                left_out += [(rest, _why_not_cut(rest, breaks)) for rest in _uncut(phrases, cuts)]

    if _is_mismatch(passages, script, located):
        reason = f"Next to none of {source.text.name} was heard in it. Check that they belong together."
        if script.holes:
            reason += f" Also, {len(script.holes)} of its clauses cannot be pronounced: {script.holes[0].reason}"
        return unusable(source, reason)

    omissions = [
        Omission(source.name, start, end, None, "", UNWRITTEN_REASON)
        for start, end in located.unwritten
        if end - start >= _SHORTEST_LISTED
    ]
    omissions += [_of_tokens(source, script, phrase.tokens, phrase.speech, reason) for phrase, reason in left_out]
    omissions += _unheard(source, script, [phrase for run in located.runs for phrase in run])
    return Division(source, passages, sorted(omissions, key=lambda omission: (omission.start, omission.end)))


def _is_mismatch(passages: Sequence[Passage], script: Script, located: Located) -> bool:
    """Whether so little of both the speech and the text is kept that it may match by chance."""
    speech = [*located.unwritten, *(phrase.speech for run in located.runs for phrase in run)]
    seconds = sum(passage.end - passage.start for passage in passages)
    characters = sum(len(passage.text) for passage in passages)
    is_little_speech = seconds <= min(_CHANCE * sum(end - start for start, end in speech), _MOST_BY_CHANCE)
    return is_little_speech and characters <= _CHANCE * len(script.text)


def _is_announced_title(run: Phrase, breaks: Sequence[Break], unwritten_edges: set[float]) -> bool:
    """Whether a run is only a short paragraph, and next to unwritten speech."""
    is_paragraph = min(breaks[run.tokens.start], breaks[run.tokens.stop]) >= Break.PARAGRAPH
    is_beside = run.before.start in unwritten_edges or run.after.end in unwritten_edges
    return is_paragraph and is_beside and len(run.tokens) <= _LONGEST_TITLE


def _uncut(phrases: Sequence[Phrase], cuts: Sequence[Phrase]) -> Iterator[Phrase]:
    """Yield each stretch of `phrases` that is in no cut."""
    kept = {token for cut in cuts for token in cut.tokens}
    for is_kept, group in groupby(phrases, lambda phrase: phrase.tokens.start in kept):
        if not is_kept:
            rest = list(group)
            yield rest[0].through(rest[-1])


def _why_not_cut(phrase: Phrase, breaks: Sequence[Break]) -> str:
    if phrase.seconds > LONGEST:
        return "It is too long, and has no pause to cut in."
    if min(breaks[phrase.tokens.start], breaks[phrase.tokens.stop]) < Break.CLAUSE:
        return "The rest of its clause does not match the text."
    if phrase.seconds < SHORTEST:
        return "It is too short to stand alone."
    return "No pause parts it from speech that was left out."


def _unheard(source: Source, script: Script, phrases: Sequence[Phrase]) -> Iterator[Omission]:
    """Yield the text that is in none of `phrases`, at the time when the text before it was last heard."""
    heard = {token for phrase in phrases for token in phrase.tokens}
    end_times = {0: 0.0} | {phrase.tokens.stop: phrase.after.start for phrase in phrases}
    ends = sorted(end_times)

    def times_at(token: int) -> tuple[float, float]:
        time = end_times[ends[bisect_left(ends, token + 1) - 1]]
        return time, time

    for is_heard, group in groupby(range(len(script.tokens)), heard.__contains__):
        if not is_heard:
            tokens = list(group)
            for first in tokens[::_LONGEST_ROW]:
                row = range(first, min(first + _LONGEST_ROW, tokens[-1] + 1))
                yield _of_tokens(source, script, row, times_at(first), UNREAD_REASON)
    for hole in script.holes:
        text = script.text[hole.start : hole.end]
        yield Omission(source.name, *times_at(hole.next_token), script.line_at(hole.start), text, hole.reason)


def _of_tokens(source: Source, script: Script, tokens: range, times: tuple[float, float], reason: str) -> Omission:
    line = script.line_at(script.tokens[tokens.start].start)
    return Omission(source.name, *times, line, script.written(tokens), reason)
