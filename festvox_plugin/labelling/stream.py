"""Label utterances with a finished speaker model and rules, a batch at a time, so that few features are in memory."""

import math
from collections.abc import Iterator, Sequence

from festvox_plugin.labelling.first_alignment import align_with_saved_speaker
from festvox_plugin.labelling.free_listening import listen_freely, misfits_of
from festvox_plugin.labelling.guard import measure_fit
from festvox_plugin.labelling.methods import relabel_until_settled
from festvox_plugin.labelling.preparation import Setup, read_speech
from festvox_plugin.labelling.results import Part, labelled_part
from festvox_plugin.labelling.suspects import find_suspects
from festvox_plugin.records.speech import Utterance
from festvox_plugin.runtime.cache import Cache
from festvox_plugin.runtime.memory import release_memory
from festvox_plugin.runtime.work import Work

_BATCH_TOKENS = 8000  # about 45 minutes of speech
_STEP = "Labelling the other utterances"


def label_in_batches(setup: Setup, utterances: Sequence[Utterance], work: Work, cache: Cache) -> Iterator[Part]:
    """Yield the labels of each batch of `utterances`, by `setup.speaker` and the trusted rules."""
    done = 0
    for batch in _batches(utterances):
        release_memory()
        work.report(_STEP, done, len(utterances))
        yield _label_batch(setup.confined_to(batch), Work(work.jobs), cache)
        done += len(batch)


def _batches(utterances: Sequence[Utterance]) -> Iterator[Sequence[Utterance]]:
    """Cut `utterances` into runs of equal length, since suspects are found against the others in their batch."""
    count = min(math.ceil(sum(len(utterance.tokens) for utterance in utterances) / _BATCH_TOKENS), len(utterances))
    for number in range(count):
        yield utterances[number * len(utterances) // count : (number + 1) * len(utterances) // count]


def _label_batch(setup: Setup, work: Work, cache: Cache) -> Part:
    """Label some utterances. However badly they fit, they are only suspects: their database has passed the guard."""
    speech = read_speech(setup, work, cache)
    if not speech.utterances:
        return Part([], speech.skipped)
    state = align_with_saved_speaker(setup, speech, work)
    relabel_until_settled(state, setup.options.method, retrain=False)
    paths = listen_freely(state)
    misfits = misfits_of(state, paths, paths)
    suspects = find_suspects(state, misfits, measure_fit(state, paths, misfits).wrong)
    return labelled_part(setup, speech, state, work, suspects.reasons)
