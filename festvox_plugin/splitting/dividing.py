"""Sort what was found in a recording into the passages to keep, and the omissions with their reasons."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from festvox_plugin.splitting.cutting import LONGEST, SHORTEST, choose_cuts, joined, times_of
from festvox_plugin.splitting.locating import Located
from festvox_plugin.splitting.records import Break, Division, Omission, Passage, Phrase, Source
from festvox_plugin.splitting.script import Script
from festvox_plugin.splitting.streams import STEP_SECONDS

UNWRITTEN_REASON = "The text does not have this speech."
UNREAD_REASON = "This text was not heard."

_LONGEST_TITLE = 10  # tokens
_SHORTEST_LISTED = 0.3  # seconds of unwritten sound; less is a breath or a click


def divide(source: Source, script: Script, located: Located, doubts: Mapping[Phrase, str]) -> Division:
    """Return the passages and omissions of one recording. `doubts` says why some phrases must not be kept."""
    breaks = [script.break_before(token) for token in range(len(script.tokens) + 1)]
    passages, left_out = [], []
    unwritten_edges = sorted(time for times in located.unwritten for time in times)
    for run in located.runs:
        whole = joined(run[0], run[-1])
        if _is_announced_title(whole, breaks, unwritten_edges):
            left_out.append((whole, "It is a title, said as a part of an announcement."))
            continue
        left_out += [(phrase, doubts[phrase]) for phrase in run if phrase in doubts]
        for is_doubted, group in groupby(run, doubts.__contains__):
            if not is_doubted:
                phrases = list(group)
                cuts = choose_cuts(phrases, breaks)
                passages += [Passage(*times_of(cut), script.written(cut.tokens)) for cut in cuts]
                left_out += [(rest, _why_not_cut(rest, breaks)) for rest in _uncut(phrases, cuts)]

    omissions = [
        Omission(source.name, start, end, None, "", UNWRITTEN_REASON)
        for start, end in located.unwritten
        if end - start >= _SHORTEST_LISTED
    ]
    omissions += [
        _of_tokens(source, script, phrase.tokens, (phrase.start, phrase.end), reason) for phrase, reason in left_out
    ]
    omissions += _unheard(source, script, [phrase for run in located.runs for phrase in run])
    return Division(source, passages, sorted(omissions, key=lambda omission: (omission.start, omission.end)))


def _is_announced_title(run: Phrase, breaks: Sequence[Break], unwritten_edges: Sequence[float]) -> bool:
    """Whether a run is only a short paragraph, and next to unwritten speech. The edges of that are sorted times."""
    is_paragraph = min(breaks[run.tokens.start], breaks[run.tokens.stop]) >= Break.PARAGRAPH
    before, after = run.start - run.pause_before - STEP_SECONDS, run.end + run.pause_after + STEP_SECONDS
    is_beside = bisect_left(unwritten_edges, before) < bisect_left(unwritten_edges, after)
    return is_paragraph and is_beside and len(run.tokens) <= _LONGEST_TITLE


def _uncut(phrases: Sequence[Phrase], cuts: Sequence[Phrase]) -> Iterator[Phrase]:
    """Yield each stretch of `phrases` that is in no cut."""
    kept = {token for cut in cuts for token in cut.tokens}
    for is_kept, group in groupby(phrases, lambda phrase: phrase.tokens.start in kept):
        if not is_kept:
            rest = list(group)
            yield joined(rest[0], rest[-1])


def _why_not_cut(phrase: Phrase, breaks: Sequence[Break]) -> str:
    start, end = times_of(phrase)
    if end - start > LONGEST:
        return "It is too long, and has no pause to cut in."
    if min(breaks[phrase.tokens.start], breaks[phrase.tokens.stop]) < Break.CLAUSE:
        return "The rest of its clause does not match the text."
    if end - start < SHORTEST:
        return "It is too short to stand alone."
    return "No pause parts it from speech that was left out."


def _unheard(source: Source, script: Script, phrases: Sequence[Phrase]) -> Iterator[Omission]:
    """Yield the text that is in none of `phrases`, at the time when the text before it was last heard."""
    heard = {token for phrase in phrases for token in phrase.tokens}
    end_times = {0: 0.0} | {phrase.tokens.stop: phrase.end for phrase in phrases}
    ends = sorted(end_times)

    def times_at(token: int) -> tuple[float, float]:
        time = end_times[ends[bisect_left(ends, token + 1) - 1]]
        return time, time

    for is_heard, group in groupby(range(len(script.tokens)), heard.__contains__):
        if not is_heard:
            tokens = list(group)
            yield _of_tokens(source, script, range(tokens[0], tokens[-1] + 1), times_at(tokens[0]), UNREAD_REASON)
    for hole in script.holes:
        text = script.text[hole.start : hole.end]
        reason = hole.reason[0].upper() + hole.reason[1:] if hole.reason.startswith("its ") else hole.reason
        yield Omission(source.name, *times_at(hole.next_token), script.line_at(hole.start), text, reason)


def _of_tokens(source: Source, script: Script, tokens: range, times: tuple[float, float], reason: str) -> Omission:
    line = script.line_at(script.tokens[tokens.start].start)
    return Omission(source.name, *times, line, script.written(tokens), reason)
