"""Sentences for invented speakers to say."""

import pytest

from festvox_plugin.frontends.analysis import analyse
from festvox_plugin.runtime.work import Work
from tests.guards.helpers import invented_labels
from tests.speech import Sentences, written_sentences


@pytest.fixture(scope="session")
def speaker(voice):
    """A function from rules, by stage, to the labels of a speaker who always applies them. It takes more texts too."""
    texts = written_sentences()
    utterances, _ = analyse(texts, voice, Work(1))

    def labels(stages, more=()):
        added = {f"more-{number}": text for number, text in enumerate(more)}
        analysed = analyse(added, voice, Work(1))[0] if added else []
        return invented_labels(Sentences(texts | added, utterances + analysed), voice.phone_set, stages)

    return labels
