"""Find when each token of a text is said, if it is, and gather the tokens into phrases."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from align.arrays import Floats, Ints
from align.decoding.spotting import PAUSED, UNWRITTEN, spot
from align.decoding.text_index import Span
from festvox_plugin.splitting.records import MARGIN, Break, Pause, Phrase
from festvox_plugin.splitting.script import Script
from festvox_plugin.splitting.spotter import Spotter
from festvox_plugin.splitting.streams import STEP_SECONDS
from festvox_plugin.splitting.windows import Window

_CLICK = 3  # steps; an unwritten sound that is no longer is a part of the pause
_PAUSE_AFTER_CLAUSE = 0.13  # seconds: the least that parts two phrases
_PAUSE_INSIDE_CLAUSE = 0.23  # where it might be the closure of a stop
_LEVEL_STEPS = 3  # over which the level is smoothed
_UNCUT_SHARES = (0.45, 0.2)  # of a pause, at its start and its end; the start may hold a stop's closure and release
_FEWEST_PHONES = 8  # in a run; fewer can be found in any speech


class _Sound(NamedTuple):
    """A token as it was said, or some unwritten speech."""

    token: int  # or UNWRITTEN
    before: Pause
    after: Pause


class Located(NamedTuple):
    """All the speech of a recording."""

    runs: list[list[Phrase]]  # in each, the text is read on with nothing added or left out
    unwritten: list[tuple[float, float]]  # the start and end of each other stretch, in seconds


def search_windows(windows: Sequence[Window], spotter: Spotter) -> Iterator[Ints]:
    """Yield for each of a recording's windows (steps,) the token that is being said, or PAUSED or UNWRITTEN."""
    expected: list[Span] = []
    last_token = None
    for window in windows:
        scores = spotter.scores(window)
        chain = window.index.chain_of([*expected, *spotter.candidates(window, scores)])
        tokens = spot(scores, chain, spotter.filler, after_token=last_token).tokens
        if tokens.max() >= 0:
            last_token = int(tokens[tokens >= 0][-1])
            expected = [window.index.after(last_token)]
        yield tokens


def locate(path: Ints, levels: Floats, script: Script) -> Located:
    """Return the phrases and the unwritten speech on a recording's whole (steps,) path, given its (steps,) levels."""
    located = Located([], [])
    follows_unwritten = False
    for run in _runs(_sounds(path, levels), script):
        phones = sum(len(script.tokens[sound.token].variants[0]) for sound in run if sound.token != UNWRITTEN)
        if phones >= _FEWEST_PHONES:
            located.runs.append(_phrases(run, script))
        else:
            start = located.unwritten.pop()[0] if follows_unwritten else run[0].before.end
            located.unwritten.append((start, run[-1].after.start))
        follows_unwritten = phones < _FEWEST_PHONES
    return located


def _sounds(path: Ints, levels: Floats) -> list[_Sound]:
    """Return what lies between the pauses of a path."""
    edges = [0, *(np.flatnonzero(np.diff(path)) + 1).tolist(), len(path)]
    spans = [
        (start, end)
        for start, end in pairwise(edges)
        if path[start] != PAUSED and (path[start] != UNWRITTEN or end - start > _CLICK)
    ]
    if not spans:
        return []
    smoothed, ending = uniform_filter1d(levels, _LEVEL_STEPS), len(path) * STEP_SECONDS
    pauses = [
        Pause(0.0, spans[0][0] * STEP_SECONDS, 0.0, is_outermost=True),
        *(_pause(end, start, smoothed) for (_, end), (start, _) in pairwise(spans)),
        Pause(spans[-1][1] * STEP_SECONDS, ending, ending, is_outermost=True),
    ]
    return [_Sound(int(path[start]), *around) for (start, _), around in zip(spans, pairwise(pauses), strict=True)]


def _pause(start: int, end: int, levels: Floats) -> Pause:
    """Return the pause between two steps. It parts where it is quietest, since its ends may hold a faint consonant."""
    after_sound, before_sound = (int(min(share * (end - start), MARGIN / STEP_SECONDS)) for share in _UNCUT_SHARES)
    first, last = start + after_sound, end - before_sound
    quietest = first + int(levels[first:last].argmin()) + 0.5 if last > first else start
    return Pause(start * STEP_SECONDS, end * STEP_SECONDS, quietest * STEP_SECONDS)


def _runs(sounds: Sequence[_Sound], script: Script) -> list[list[_Sound]]:
    """Group the sounds whose tokens follow one another in the text. An unwritten one is a group by itself."""
    runs: list[list[_Sound]] = []
    for sound in sounds:
        if runs and sound.token > 0 and sound.token == runs[-1][-1].token + 1 and sound.token not in script.after_holes:
            runs[-1].append(sound)
        else:
            runs.append([sound])
    return runs


def _phrases(run: Sequence[_Sound], script: Script) -> list[Phrase]:
    """Divide a run at its pauses."""

    def begins_phrase(sound: _Sound) -> bool:
        is_after_clause = script.break_before(sound.token) >= Break.CLAUSE
        return sound.before.seconds >= (_PAUSE_AFTER_CLAUSE if is_after_clause else _PAUSE_INSIDE_CLAUSE)

    edges = [0, *(number for number in range(1, len(run)) if begins_phrase(run[number])), len(run)]
    ends = [(run[first], run[end - 1]) for first, end in pairwise(edges)]
    return [Phrase(range(first.token, last.token + 1), first.before, last.after) for first, last in ends]
