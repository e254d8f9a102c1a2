"""Choose the part of a large database that is trained on, so that the cost of training stops growing."""

import hashlib
from collections.abc import Container, Sequence

from festvox_plugin.records.speech import Utterance

_RUN = 20  # neighbours that are taken together, so that texts that are shifted against their recordings still show


def sample_of(utterances: Sequence[Utterance], tokens: int, corrected: Container[str] = ()) -> set[str]:
    """Return the ids of utterances from all over a database that just reach so many `tokens`, or else of all.

    The `corrected` ones come first, since a person has listened to them. The choice is the same in every run.
    """
    runs = [utterances[start : start + _RUN] for start in range(0, len(utterances), _RUN)]
    runs.sort(key=lambda run: hashlib.sha1(run[0].id.encode(errors="replace"), usedforsecurity=False).digest())
    shuffled = [utterance for run in runs for utterance in run]
    shuffled.sort(key=lambda utterance: utterance.id not in corrected)
    sample = set()
    for utterance in shuffled:
        if tokens <= 0:
            break
        sample.add(utterance.id)
        tokens -= len(utterance.tokens)
    return sample
