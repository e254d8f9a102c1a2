"""The order in which rules are validated: word rules, then phone rules (Agüero et al., 2009, section 2).

Discovered rules and the user's rules are added to the paper's four stages.
"""

from festvox_plugin.labelling.contrasts import note_kept_contrasts
from festvox_plugin.labelling.discovery import heard_tokens, propose_phone_rules
from festvox_plugin.labelling.free_listening import Paths, misfits_of
from festvox_plugin.labelling.mergers import merge_phones, without_lost_phones
from festvox_plugin.labelling.odd_words import propose_word_rules
from festvox_plugin.labelling.preparation import Setup
from festvox_plugin.labelling.state import LabellingState
from festvox_plugin.labelling.validation import Validator
from festvox_plugin.records.labels import Verdict
from festvox_plugin.rules.contexts import Contexts
from festvox_plugin.runtime.work import Work


def validate_rules(setup: Setup, state: LabellingState, paths: Paths, work: Work, *, searching: bool) -> list[Verdict]:
    """Validate the candidates stage by stage, and add those that hold to `state`. Without `searching`, the user's.

    `paths` has the phone-loop path of each utterance. Untrusted utterances take no part, but for `state.odd_tokens`.
    """
    discovering = searching and setup.options.discover
    pretrained = state.recordings.acoustics.pretrained
    contexts = Contexts(setup.parser)
    validator = Validator(state, contexts, work)
    trusted = {number: paths[number] for number in state.recordings.trusted()}

    if searching:
        for stage in setup.candidates.word_stages(state.variants):
            validator.stage(stage.name, stage.rules)
    if discovering and not pretrained:
        validator.verdicts += merge_phones(state, setup.parser, validator.verdicts)
    if discovering:
        rules, examined = propose_phone_rules(state, heard_tokens(state, trusted), contexts)
        validator.stage("discovered phones", without_lost_phones(rules, state), discovered_among=examined)
    validator.stage("phone rules", without_lost_phones(setup.candidates.phone_rules(), state) if searching else [])
    validator.stage("your rules", setup.user_rules)
    if discovering and pretrained:  # last, since a rule that the general model bears out knows its context
        validator.verdicts = note_kept_contrasts(state, validator.verdicts)
        validator.verdicts += merge_phones(state, setup.parser, validator.verdicts)

    if discovering:
        numbers = sorted({*trusted, *(state.utterance_of[token] for token in state.odd_tokens)})
        heard = heard_tokens(state, {number: paths[number] for number in numbers})
        rules = propose_word_rules(state, heard, misfits_of(state, paths, numbers), setup.parser)
        validator.stage("discovered words", rules, discovered_among=len(rules))
    return validator.verdicts


def validate_user_rules(setup: Setup, state: LabellingState, work: Work) -> list[Verdict]:
    """Validate the user's rules, and no others."""
    validator = Validator(state, Contexts(setup.parser), work)
    validator.stage("your rules", setup.user_rules)
    return validator.verdicts
