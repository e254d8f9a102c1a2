"""The kernels, against slow and obvious versions of themselves, and against PocketSphinx."""

import itertools
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pocketsphinx import Decoder
from scipy.special import logsumexp

from align.analysis.evidence import evidence_needed, rule_evidence
from align.decoding.boundaries import refine_boundaries
from align.decoding.senone_scores import new_scratch, score_frame
from align.decoding.window import try_variant
from align.features.frames import speech_span, with_deltas
from align.features.mfcc import MfccExtractor, peak_normalised
from align.models.mdef import FIRST, LAST
from align.models.sphinx import english_model_directory, parameters, read_model
from align.training.acoustic_models import from_sphinx
from festvox_plugin.database.audio import read_audio
from tests.conftest import need

CONTINUOUS = Path("/usr/share/pocketsphinx/test/data/an4_ci_cont")
WORDS = "ao th er|ah v|dh ax|d ey n jh er|t r ey l|f ih l ax p|s t iy l z|eh t s eh t er ax"
PHONES = [tuple(word.split()) for word in WORDS.split("|")]


@pytest.fixture(scope="module")
def acoustics():
    model = read_model(english_model_directory())
    return from_sphinx(
        model, {"pau": "SIL", "ax": "AH"} | {p.lower(): p for p in model.phones if p.isalpha() and p != "SIL"}
    )


@pytest.fixture(scope="module")
def samples(speech):
    return peak_normalised(read_audio(speech.audio["arctic_a0001"]))


@pytest.fixture(scope="module")
def features(samples):
    return with_deltas(MfccExtractor(parameters(english_model_directory())).cepstra(samples))


@pytest.mark.parametrize("directory", [english_model_directory(), CONTINUOUS], ids=["tied", "continuous"])
def test_cepstra_equal_pocketsphinxs(directory, samples, tmp_path):
    need(directory.exists(), directory)
    pcm = np.rint(samples).astype("<i2")
    decoder = Decoder(hmm=str(directory), lm=None, dict=None, mfclogdir=str(tmp_path), loglevel="FATAL")
    decoder.set_align_text("<sil>")
    decoder.start_utt()
    decoder.process_raw(pcm.tobytes(), full_utt=True)
    decoder.end_utt()
    theirs = np.fromfile(next(tmp_path.iterdir()), ">f4", offset=4).reshape(-1, 13)
    ours = MfccExtractor(parameters(directory), noise_floor=0).cepstra(pcm.astype(np.float32))
    np.testing.assert_allclose(ours, theirs, atol=0.02)


@pytest.mark.parametrize("directory", [english_model_directory(), CONTINUOUS], ids=["tied", "continuous"])
def test_scores_equal_the_mixture_formula(directory, features):
    need(directory.exists(), directory)
    acoustics = from_sphinx(read_model(directory), {"pau": "SIL", "aa": "AA", "s": "S"})
    aligner, model = acoustics.general, acoustics.model
    states, found = (np.arange(len(aligner.tying.senones), dtype=np.int32), np.zeros(len(aligner.tying.senones)))
    scratch = new_scratch(aligner.general, aligner.speaker)
    for frame in (5, 40, 150):
        score_frame(features, frame, states, aligner.general, aligner.speaker, scratch, found)
        books = model.codebooks[aligner.tying.senones]
        distances = features[frame].reshape(model.means.shape[1], 1, -1) - model.means[books]
        densities = -0.5 * (distances**2 / model.variances[books] + np.log(2 * np.pi * model.variances[books])).sum(
            axis=3
        )
        np.testing.assert_allclose(
            found, logsumexp(densities, 2, model.weights[aligner.tying.senones]).sum(axis=1), atol=0.05
        )


@given(
    st.lists(
        st.sets(
            st.lists(st.sampled_from(["ax", "t", "s", "iy"]), min_size=1, max_size=2).map(tuple), min_size=1, max_size=3
        ),
        min_size=1,
        max_size=3,
    )
)
def test_each_variants_score_is_that_of_the_best_path_through_it(acoustics, features, tokens):
    def align(options):
        return acoustics.general.align(
            features[20:60], [dict.fromkeys(sorted(each), 0.0) for each in options], beams=(1e5,)
        )

    whole = align(tokens)
    alone = {choice: align([[phones] for phones in choice]).score for choice in itertools.product(*tokens)}
    assert whole.score == pytest.approx(max(alone.values()), abs=1e-3)
    for index, rivals in enumerate(whole.rivals):
        for phones, margin in rivals.items():
            best = max(score for choice, score in alone.items() if choice[index] == phones)
            assert whole.score + margin == pytest.approx(best, abs=1e-3)


def test_triphones_reach_across_words(acoustics, features):
    aligner, numbers = acoustics.general, acoustics.general.tying.numbers
    found = aligner.align(features, [{phones: 0.0} for phones in PHONES])
    triphones = aligner.tying.triphones
    assert found.states[found.tokens == 1][0] == triphones[FIRST, numbers["ah"], numbers["er"], numbers["v"], 0]
    assert found.states[found.tokens == 1][-1] == triphones[LAST, numbers["v"], numbers["ah"], numbers["dh"], 2]


def test_a_beam_that_finds_no_path_is_widened(acoustics, features):
    wrong = [{phones: 0.0} for phones in PHONES[::-1] * 2]
    assert acoustics.general.align(features, wrong, beams=(5.0,)) is None
    assert acoustics.general.align(features, wrong) is not None


def test_realigning_what_a_rule_touches_equals_realigning_everything(acoustics, features):
    aligner, wins = acoustics.general, 0
    for token, right in enumerate(PHONES):
        for wrong in (right[:-1], (*right, "t"), ("m", *right[1:])):
            for old, new in ((wrong, right), (right, wrong)):
                options = [{old if index == token else phones: 0.0} for index, phones in enumerate(PHONES)]
                before = aligner.align(features, options, beams=(500.0,))
                trial = try_variant(aligner, features, before, token, new)
                options[token][new] = 0.0
                after = aligner.align(features, options, beams=(500.0,))
                assert max(trial.margin, 0) == pytest.approx(min(after.score - before.score, 100), abs=1e-2)
                if trial.margin > 0:
                    wins += 1
                    np.testing.assert_array_equal(trial.spliced(before).states, after.states)
    assert wins > 15


@given(st.lists(st.integers(3, 30), min_size=1, max_size=10))
def test_refined_boundaries_stay_in_order(features, lengths):
    edges = np.cumsum([0, *lengths])
    moved = refine_boundaries(features, edges)
    assert (moved[0], moved[-1]) == (0, edges[-1])
    assert np.diff(moved).min() >= 1


def test_a_positive_sum_is_no_evidence():
    margins = np.array([40.0, 40.0, *[-15.0] * 30])
    assert rule_evidence(margins, np.arange(32)) < 0
    assert (
        rule_evidence(np.full(8, 12.0), np.arange(8))
        > evidence_needed(1000, 0)
        > rule_evidence(np.full(8, 12.0), np.zeros(8, int))
    )


def test_digital_silence_at_the_ends_is_left_out(samples):
    start, end = speech_span(samples)
    assert speech_span(np.pad(samples, (12345, 50000))) == (start + 12345, end + 12345)
