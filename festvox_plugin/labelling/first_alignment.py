"""Align every utterance once, adapt the general model by MLLR, and train the first speaker model."""

from align.models.tying import tie_by_neighbour
from align.training.acoustic_models import AcousticModels
from align.training.flat_start import flat_start
from align.training.recordings import AlignedRecordings
from festvox_plugin.labelling.preparation import Setup, Speech, require_utterances
from festvox_plugin.labelling.state import LabellingState
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.speech import Phones, phones_of
from festvox_plugin.rules.variants import Variants
from festvox_plugin.runtime.work import Work

_FLAT_PASSES = 3  # of Viterbi training, after a flat start


def first_alignment(setup: Setup, speech: Speech, work: Work) -> LabellingState:
    """Return the database aligned once, with a speaker model: the saved one, or one trained on this alignment."""
    require_utterances(speech.utterances, setup.corpus, speech.skipped)
    if setup.speaker:
        state = align_with_saved_speaker(setup, speech, work)
    else:
        state = _unaligned(setup, speech, speech.acoustics or _train_from_flat_start(setup, speech, work), work)
        _align_and_adapt(state, setup.options.method)
    require_utterances(state.recordings.alignments, setup.corpus, skipped_utterances(setup, speech, state))
    return state


def align_with_saved_speaker(setup: Setup, speech: Speech, work: Work) -> LabellingState:
    """Return the utterances aligned once by the models of `setup.speaker`, as far as they can be."""
    assert setup.speaker is not None
    state = _unaligned(setup, speech, setup.speaker.acoustics, work)
    state.recordings.use_speaker_model(setup.speaker.statistics)
    state.relabel("First alignment", range(len(speech.utterances)))
    return state


def _unaligned(setup: Setup, speech: Speech, acoustics: AcousticModels, work: Work) -> LabellingState:
    recordings = AlignedRecordings(acoustics, [sound.features for sound in speech.sounds], work.map)
    variants = Variants(speech.utterances, setup.parser.phone_set, setup.trusted_rules)
    return LabellingState(variants, recordings, _pins_by_token(setup, speech))


def skipped_utterances(setup: Setup, speech: Speech, state: LabellingState) -> dict[str, str]:
    """Return why each utterance with no alignment was left out, by id."""
    skipped = dict(speech.skipped)
    for number, utterance in enumerate(speech.utterances):
        if number not in state.recordings.alignments:
            audio = setup.corpus.database.audio[utterance.id]
            skipped[utterance.id] = f"{audio}: its text cannot be aligned with it. Check that they belong together."
    return skipped


def _train_from_flat_start(setup: Setup, speech: Speech, work: Work) -> AcousticModels:
    features = [sound.features for sound in speech.sounds]
    words = [[phones_of(token.canonical) for token in utterance.tokens] for utterance in speech.utterances]
    tying = tie_by_neighbour(list(setup.model.stand_ins))
    acoustics = flat_start(tying, list(zip(features, words, strict=True)), work.map)
    if acoustics is None:
        raise PostlexError(
            "A flat start needs recordings of under a minute that are long enough for their texts, and there "
            "are none. Cut them with `festvox-postlex split`, or give a Sphinx model with --model."
        )
    return acoustics


def _pins_by_token(setup: Setup, speech: Speech) -> dict[int, Phones]:
    """Return the corrections that the model has the phones for, by token number."""
    places = (
        (utterance.id, position) for utterance in speech.utterances for position in range(1, len(utterance.tokens) + 1)
    )
    return {
        number: setup.pins[place]
        for number, place in enumerate(places)
        if place in setup.pins and setup.parser.can_say(" ".join(setup.pins[place]))
    }


def _align_and_adapt(state: LabellingState, method: int) -> None:
    """Align with the general model, then train. Method 1 keeps the canonical labels; Method 2 chooses at once."""
    recordings = state.recordings
    utterances = range(len(recordings.features))
    if not recordings.acoustics.pretrained:
        for done in range(_FLAT_PASSES):
            state.realign(f"Training from a flat start: alignment {done + 1}", utterances)
            recordings.retrain()
    if method == 1:
        state.realign("First alignment", utterances)
    else:
        state.relabel("First alignment", utterances)
    recordings.adapt_by_mllr()
    recordings.retrain()
