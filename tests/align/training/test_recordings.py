"""Speaker models, trained in folds."""

import numpy as np

from festvox_plugin.database.layouts import read_database
from festvox_plugin.frontends.corpus import choose_front_end, read_corpus
from festvox_plugin.labelling.first_alignment import first_alignment
from festvox_plugin.labelling.preparation import prepare, read_speech
from festvox_plugin.runtime.cache import Cache
from festvox_plugin.runtime.work import Work


def test_no_utterance_is_scored_by_a_model_that_it_trained(tiny_database, four_words):
    database = read_database(tiny_database)
    corpus = read_corpus(database, choose_front_end(database, four_words), Work(1), Cache())
    setup = prepare(corpus, four_words, {})
    recordings = first_alignment(setup, read_speech(setup, Work(1), Cache()), Work(1)).recordings
    before = [recordings.aligner(number).speaker.centres for number in (0, 1)]
    recordings.untrusted = {0}
    recordings.retrain()
    assert [np.allclose(recordings.aligner(n).speaker.centres, before[n], atol=1e-3) for n in (0, 1)] == [True, False]
