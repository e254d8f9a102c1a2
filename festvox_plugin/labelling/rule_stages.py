"""The order in which rules are validated: word rules, then phone rules (Agüero et al., 2009, section 2).

Discovered rules and the user's rules are added to the paper's four stages.
"""

from collections.abc import Mapping
from typing import NamedTuple

from align.analysis.phone_loop import PhoneLoop, PhoneLoopPath
from align.arrays import Floats
from festvox_plugin.labelling.discovery import heard_tokens, propose_phone_rules
from festvox_plugin.labelling.odd_words import propose_word_rules
from festvox_plugin.labelling.preparation import Setup
from festvox_plugin.labelling.state import LabellingState
from festvox_plugin.labelling.validation import Validator
from festvox_plugin.records.labels import Verdict
from festvox_plugin.rules.contexts import Contexts
from festvox_plugin.runtime.work import Work


class Validation(NamedTuple):
    """What validation gives, besides the rules that it adds to the state."""

    verdicts: list[Verdict]
    misfits: dict[int, Floats]  # by utterance: (frames,) nats by which its alignment fits worse than the phone loop


def validate_rules(setup: Setup, state: LabellingState, work: Work, *, searching: bool) -> Validation:
    """Validate the candidates stage by stage, and add those that hold to `state`. Without `searching`, the user's."""
    discovering = searching and setup.options.discover
    contexts = Contexts(setup.parser)
    validator = Validator(state, contexts, work)

    paths = _validate_word_rules_while_decoding(setup, state, validator, work, searching=searching)
    if discovering:
        rules, examined = propose_phone_rules(state, heard_tokens(state, paths), contexts)
        validator.stage("discovered phones", rules, discovered_among=examined)
    validator.stage("phone rules", setup.candidates.phone_rules() if searching else [])
    validator.stage("your rules", setup.user_rules)

    misfits = _misfits(state, paths, work)
    if discovering:
        before = dict(state.recordings.alignments)
        rules = propose_word_rules(state, heard_tokens(state, paths), misfits, setup.parser)
        validator.stage("discovered words", rules, discovered_among=len(rules))
        after = state.recordings.alignments
        realigned = {number: path for number, path in paths.items() if after[number] is not before[number]}
        misfits |= _misfits(state, realigned, work)
    return Validation(validator.verdicts, misfits)


def validate_user_rules(setup: Setup, state: LabellingState, work: Work) -> list[Verdict]:
    """Validate the user's rules, and no others."""
    validator = Validator(state, Contexts(setup.parser), work)
    validator.stage("your rules", setup.user_rules)
    return validator.verdicts


def _validate_word_rules_while_decoding(
    setup: Setup, state: LabellingState, validator: Validator, work: Work, *, searching: bool
) -> dict[int, PhoneLoopPath]:
    """Validate the word rules, and return each utterance's phone-loop path, which is decoded meanwhile."""
    recordings = state.recordings
    # Validation retrains, so the phone loop takes the models as they are now.
    acoustics, statistics, numbers = recordings.acoustics, recordings.statistics, sorted(recordings.alignments)
    assert statistics is not None

    def decode() -> dict[int, PhoneLoopPath]:
        features = [recordings.features[number] for number in numbers]
        return dict(zip(numbers, work.map("", PhoneLoop(acoustics, statistics).decode, features), strict=True))

    with work.in_thread(decode) as decoded:
        if searching:
            for stage in setup.candidates.word_stages(state.variants):
                validator.stage(stage.name, stage.rules)
        work.report("Listening freely", 0, 1)
        return decoded()


def _misfits(state: LabellingState, paths: Mapping[int, PhoneLoopPath], work: Work) -> dict[int, Floats]:
    recordings = state.recordings

    def misfit(number: int) -> Floats:
        return paths[number].misfit(recordings.features[number], recordings.alignments[number])

    return dict(zip(paths, work.map("", misfit, list(paths)), strict=True))
