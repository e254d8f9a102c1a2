"""The stages of labelling, in order."""

from typing import NamedTuple

from festvox_plugin.frontends.corpus import Corpus
from festvox_plugin.labelling.first_alignment import first_alignment
from festvox_plugin.labelling.methods import relabel_until_settled
from festvox_plugin.labelling.models import format_speaker
from festvox_plugin.labelling.preparation import Pins, prepare, read_speech
from festvox_plugin.labelling.results import make_labels
from festvox_plugin.labelling.rule_stages import validate_rules, validate_user_rules
from festvox_plugin.labelling.state import LabellingState
from festvox_plugin.labelling.suspects import find_suspects, retrain_without
from festvox_plugin.records.labels import Labels, Verdict
from festvox_plugin.records.options import Options
from festvox_plugin.runtime.cache import Cache
from festvox_plugin.runtime.work import Work


class LabelledCorpus(NamedTuple):
    """What labelling gives."""

    labels: Labels
    speaker_model: bytes  # the content of speaker.npz
    state: LabellingState  # holds the features of every recording, so let it go soon


def label_corpus(
    corpus: Corpus, options: Options, work: Work, cache: Cache, pins: Pins, *, searching: bool = True
) -> LabelledCorpus:
    """Label each token with its realised pronunciation. Without `searching`, only the rules that were given apply."""
    training = not options.speaker  # a saved speaker model stays as it is
    searching = searching and training and not options.words

    setup = prepare(corpus, options, pins)
    speech = read_speech(setup, work, cache)
    state = first_alignment(setup, speech, work)
    verdicts, misfits = validate_rules(setup, state, work, searching=searching)  # Agüero et al.
    suspects = find_suspects(state, misfits)
    if training:
        retrain_without(state, suspects)
    changes = relabel_until_settled(state, options.method, retrain=training)  # Bennett and Black
    labels = make_labels(setup, speech, state, work, verdicts=verdicts, suspects=suspects, changes=changes)
    return LabelledCorpus(labels, format_speaker(setup.model, state.recordings), state)


def judge_rule_files(corpus: Corpus, options: Options, work: Work, cache: Cache) -> list[Verdict]:
    """Validate the rules of `options.rules` alone, starting from the canonical pronunciations."""
    setup = prepare(corpus, options, {}, trust_variants=False)
    state = first_alignment(setup, read_speech(setup, work, cache), work)
    return validate_user_rules(setup, state, work)
