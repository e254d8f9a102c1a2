"""Find the discovered substitutions that only the general model hears, because the speaker keeps the two phones apart.

An Australian's "mail" is nearer to the model's `ay` than to its `ey`, and so is labelled with `ay`. But it is not his
"mile", and a voice that said it so would say another word.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from align.analysis.contrast import AlignedUtterance, Contrast, Examples, contrast, phone_examples, pooled_covariance
from festvox_plugin.labelling.mergers import aligned_utterances
from festvox_plugin.labelling.state import LabellingState
from festvox_plugin.records.labels import KEPT_APART, Verdict
from festvox_plugin.records.speech import Phones
from festvox_plugin.rules.rule import Rule
from festvox_plugin.rules.variants import Variant, outputs_of

_APART = 2.0  # d'. Two phones of one speaker are nearly always farther apart, and true substitutions under 1.
_LEAST_WEIGHT = 3  # of the examples in shared contexts
_REWRITTEN = "rewritten"  # stands for a rule's result, where the rule made it


def note_kept_contrasts(state: LabellingState, verdicts: Sequence[Verdict]) -> list[Verdict]:
    """Return `verdicts`, with a remark on each discovered substitution whose result is unlike the phone itself."""
    rules = {str(rule): rule for rule in state.variants.rules}
    noted = []
    for verdict in verdicts:
        rule = rules.get(verdict.rule)
        if verdict.kept and verdict.stage == "discovered phones" and rule and len(rule.phones) == 1:
            measured = _contrast_with_the_phone_itself(rule, state)
            if measured.weight >= _LEAST_WEIGHT and measured.distance > _APART:
                verdict = replace(verdict, reason=f"{verdict.reason}, {KEPT_APART}".removeprefix(", "))
        noted.append(verdict)
    return noted


def _contrast_with_the_phone_itself(rule: Rule, state: LabellingState) -> Contrast:
    """Compare the phones that `rule` made with the same phone in the words that have it anyway."""
    (phone,) = rule.phones
    marked: list[AlignedUtterance] = []
    for number, utterance in aligned_utterances(state).items():
        chosen = (state.chosen[token] for token in state.tokens_of(number))
        pairs = zip(chosen, utterance.pronunciations, strict=True)
        marked.append(utterance._replace(pronunciations=[_marked(*pair, rule) for pair in pairs]))
    examples = phone_examples(marked)
    if not {phone, _REWRITTEN} <= examples.keys():
        return Contrast(np.inf, 0.0)
    made, own = (
        Examples(vectors, np.where(neighbours == _REWRITTEN, phone, neighbours))
        for vectors, neighbours in (examples[_REWRITTEN], examples[phone])
    )
    return contrast(made, own, pooled_covariance(examples.values()))


def _marked(variant: Variant, aligned: Phones, rule: Rule) -> Phones:
    """Return a token's `aligned` phones, with `_REWRITTEN` for each that `rule` made."""
    if variant.phones() != aligned:  # a correction
        return aligned
    outputs = outputs_of(variant.form, variant.edits)
    for edit in variant.edits:
        if edit.rule is rule:
            outputs[edit.start] = (_REWRITTEN,)
    return tuple(phone for output in outputs for phone in output)
