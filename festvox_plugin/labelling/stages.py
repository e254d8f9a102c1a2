"""The stages of labelling, in order."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from festvox_plugin.frontends.corpus import Corpus
from festvox_plugin.labelling.first_alignment import first_alignment
from festvox_plugin.labelling.free_listening import Paths, listen_freely, misfits_of
from festvox_plugin.labelling.guard import guard_database
from festvox_plugin.labelling.methods import relabel_until_settled
from festvox_plugin.labelling.models import SavedSpeaker, format_speaker
from festvox_plugin.labelling.preparation import Pins, Setup, prepare, read_speech
from festvox_plugin.labelling.results import Part, labelled_part, make_labels
from festvox_plugin.labelling.rule_stages import validate_rules, validate_user_rules
from festvox_plugin.labelling.state import LabellingState
from festvox_plugin.labelling.stream import label_in_batches
from festvox_plugin.labelling.suspects import Suspects, clear_suspects, find_suspects, odd_tokens, retrain_without
from festvox_plugin.records.labels import LabelledUtterance, Labels, Verdict
from festvox_plugin.records.options import Options
from festvox_plugin.records.sample import sample_of
from festvox_plugin.rules.rule import Rule
from festvox_plugin.runtime.cache import Cache
from festvox_plugin.runtime.work import Work

SAMPLE_TOKENS = 30_000  # about three hours of speech, from which models are estimated and rules are judged


class LabelledCorpus(NamedTuple):
    """What labelling gives."""

    labels: Labels
    speaker_model: bytes  # the content of speaker.npz


class Trained(NamedTuple):
    """What is learned from the sample of a database, and the sample's own labels."""

    speaker: SavedSpeaker
    rules: list[Rule]
    part: Part
    verdicts: list[Verdict]
    changes: list[int]  # labels changed in each iteration
    warnings: list[str]


def label_corpus(
    corpus: Corpus,
    options: Options,
    work: Work,
    cache: Cache,
    pins: Pins,
    *,
    searching: bool = True,
    finished: Sequence[LabelledUtterance] = (),
) -> LabelledCorpus:
    """Label each token with its realised pronunciation: a sample while training on it, and then any others.

    Args:
        searching: whether to look for rules. If not, only those that were given apply.
        finished: labels that `options.speaker` has already, and that are kept as they are.
    """
    setup = prepare(corpus, options, pins)
    if setup.speaker and finished:
        trained = Trained(setup.speaker, setup.trusted_rules, Part(finished, {}), [], [], [])
    else:
        trained = train(_sample(setup), work, cache, searching=searching)[0]
    done = {*trained.part.skipped, *(utterance.id for utterance in trained.part.utterances)}
    others = [utterance for utterance in corpus.utterances if utterance.id not in done]
    saved = replace(setup, speaker=trained.speaker, trusted_rules=trained.rules)
    parts = [trained.part, *label_in_batches(saved, others, work, cache)]
    labels = make_labels(setup, parts, rules=trained.rules, verdicts=trained.verdicts, changes=trained.changes)
    labels.warnings += trained.warnings
    return LabelledCorpus(labels, format_speaker(trained.speaker))


def train(setup: Setup, work: Work, cache: Cache, *, searching: bool) -> tuple[Trained, LabellingState]:
    """Adapt the models, validate the rules and relabel. The state holds all the features, so let it go soon."""
    training = not setup.speaker  # a saved speaker model stays as it is
    # The model of another language would hear its own accent as the speaker's habits.
    searching = searching and training and not setup.options.words and not setup.model.borrowed
    speech = read_speech(setup, work, cache)
    state = first_alignment(setup, speech, work)
    paths = listen_freely(state)
    suspects, warnings = _set_suspects_aside(setup, state, paths, searching=searching)
    verdicts = validate_rules(setup, state, paths, work, searching=searching)  # Agüero et al.
    if any(verdict.kept for verdict in verdicts):
        suspects = clear_suspects(state, paths, suspects)
    changes = relabel_until_settled(state, setup.options.method, retrain=training)  # Bennett and Black
    part = labelled_part(setup, speech, state, work, suspects.reasons)
    assert state.recordings.statistics is not None
    speaker = SavedSpeaker(setup.model, state.recordings.acoustics, state.recordings.statistics)
    return Trained(speaker, state.variants.rules, part, verdicts, changes, warnings), state


def judge_rule_files(corpus: Corpus, options: Options, work: Work, cache: Cache) -> list[Verdict]:
    """Validate the rules of `options.rules` alone, starting from the canonical pronunciations."""
    setup = _sample(prepare(corpus, options, {}, trust_variants=False))
    state = first_alignment(setup, read_speech(setup, work, cache), work)
    _set_suspects_aside(setup, state, listen_freely(state), searching=False)
    return validate_user_rules(setup, state, work)


def _sample(setup: Setup) -> Setup:
    utterances = setup.corpus.utterances
    sample = sample_of(utterances, SAMPLE_TOKENS, corrected={name for name, _ in setup.pins})
    return setup.confined_to([utterance for utterance in utterances if utterance.id in sample])


def _set_suspects_aside(
    setup: Setup, state: LabellingState, paths: Paths, *, searching: bool
) -> tuple[Suspects, list[str]]:
    """Refuse a database whose texts do not fit it. Else distrust its suspects, and return them with any warnings."""
    misfits = misfits_of(state, paths, paths)
    wrong, warnings = guard_database(setup, state, paths, misfits)
    suspects = find_suspects(state, misfits, wrong, before_rules=searching and state.recordings.acoustics.pretrained)
    if not setup.speaker:
        retrain_without(state, suspects.reasons)
        state.odd_tokens = odd_tokens(state, misfits, suspects)
    return suspects, warnings
