"""Habits and dialects that were planted in synthetic speech, so that the truth is known.

Usage: python -m benchmarks.planted WORK [habits dialects]
"""

import numpy as np

from benchmarks.data import FOUR, bdl, part, run, tokens_of
from benchmarks.synthetic import DIALECTS, HABITS, record, truth
from festvox_plugin import Options, build
from festvox_plugin.frontends.analysis import analyse
from festvox_plugin.frontends.voice import find_voice
from festvox_plugin.records.speech import phones_of
from festvox_plugin.runtime.work import Work


def _phones(utterances):
    return [phones_of(token.canonical) for utterance in utterances for token in utterance.tokens]


def _unseen(built, habit):
    """Return (word, stock, planted, predicted) for each token of arctic_b*."""
    texts, voice = part(bdl().texts, "b"), find_voice(None)
    stock, ours = (
        analyse(texts, voice, Work(), prelude=each)[0] for each in ("", (built.folder / "postlex.scm").read_text())
    )
    words = [token.word for utterance in stock for token in utterance.tokens]
    return list(zip(words, _phones(stock), _phones(truth(texts, habit)), _phones(ours), strict=True))


def habits(work):
    """Print how often the planted forms of the four words are labelled, and then spoken in unseen text."""
    texts = part(bdl().texts, "a")
    built = build(record(texts, HABITS), work / "habits", Options(words=FOUR))
    pairs = zip(tokens_of(built), _phones(truth(texts, HABITS)), strict=True)
    labelled = [token.realised == planted for token, planted in pairs if token.word in FOUR]
    spoken = [planted == ours for word, _, planted, ours in _unseen(built, HABITS) if word in FOUR]
    print(f"labelled as planted {np.mean(labelled):.1%}; reproduced on unseen text {np.mean(spoken):.1%}")


def dialects(work):
    """Print, for each planted dialect, the share of unseen words that the rules say as it does."""
    for number, (name, habit) in enumerate(DIALECTS.items()):
        tokens = _unseen(build(record(part(bdl().texts, "a"), habit), work / f"dialect-{number}"), habit)
        affected = [planted == ours for _, stock, planted, ours in tokens if planted != stock]
        others = [planted == ours for _, stock, planted, ours in tokens if planted == stock]
        rest = [planted == ours for word, stock, planted, ours in tokens if planted == stock and word not in FOUR]
        print(
            f"{name}: {np.mean(affected):.1%} of {len(affected)} affected words; "
            f"{np.mean(others):.1%} of the others left alone, or {np.mean(rest):.1%} without the four words",
            flush=True,
        )


if __name__ == "__main__":
    run(habits, dialects)
