"""The stages of labelling, in order."""

from typing import NamedTuple

from festvox_plugin.frontends.corpus import Corpus
from festvox_plugin.labelling.first_alignment import first_alignment
from festvox_plugin.labelling.free_listening import Paths, listen_freely, misfits_of
from festvox_plugin.labelling.guard import guard_database
from festvox_plugin.labelling.methods import relabel_until_settled
from festvox_plugin.labelling.models import format_speaker
from festvox_plugin.labelling.preparation import Pins, Setup, prepare, read_speech
from festvox_plugin.labelling.results import make_labels
from festvox_plugin.labelling.rule_stages import validate_rules, validate_user_rules
from festvox_plugin.labelling.state import LabellingState
from festvox_plugin.labelling.suspects import Suspects, clear_suspects, find_suspects, odd_tokens, retrain_without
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
    setup = prepare(corpus, options, pins)
    # The model of another language would hear its own accent as the speaker's habits.
    searching = searching and training and not options.words and not setup.model.borrowed
    speech = read_speech(setup, work, cache)
    state = first_alignment(setup, speech, work)
    paths = listen_freely(state)
    suspects, warnings = _set_suspects_aside(setup, state, paths)
    verdicts = validate_rules(setup, state, paths, work, searching=searching)  # Agüero et al.
    if any(verdict.kept for verdict in verdicts):
        suspects = clear_suspects(state, paths, suspects)
    changes = relabel_until_settled(state, options.method, retrain=training)  # Bennett and Black
    labels = make_labels(setup, speech, state, work, verdicts=verdicts, suspects=suspects.reasons, changes=changes)
    labels.warnings += warnings
    return LabelledCorpus(labels, format_speaker(setup.model, state.recordings), state)


def judge_rule_files(corpus: Corpus, options: Options, work: Work, cache: Cache) -> list[Verdict]:
    """Validate the rules of `options.rules` alone, starting from the canonical pronunciations."""
    setup = prepare(corpus, options, {}, trust_variants=False)
    state = first_alignment(setup, read_speech(setup, work, cache), work)
    _set_suspects_aside(setup, state, listen_freely(state))
    return validate_user_rules(setup, state, work)


def _set_suspects_aside(setup: Setup, state: LabellingState, paths: Paths) -> tuple[Suspects, list[str]]:
    """Refuse a database whose texts do not fit it. Else distrust its suspects, and return them with any warnings."""
    misfits = misfits_of(state, paths, paths)
    wrong, warnings = guard_database(setup, state, paths, misfits)
    suspects = find_suspects(state, misfits, wrong)
    if not setup.speaker:
        retrain_without(state, suspects.reasons)
        state.odd_tokens = odd_tokens(state, misfits, suspects)
    return suspects, warnings
