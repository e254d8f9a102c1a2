"""Let `learn` take a correction back, though it does not align: the labels keep each utterance as it was before."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path

from festvox_plugin.records.labels import Label, LabelledUtterance, Labels, Uncorrected
from festvox_plugin.review.corrections import NOT_APPLIED, Corrections
from festvox_plugin.runtime.notices import notify


def correct_aligned(labels: Labels, corrections: Corrections, lasting: Collection[Path], old: Labels | None) -> Labels:
    """Apply `corrections` to labels that were aligned with those tokens pinned.

    Args:
        labels: as the aligner gave them.
        corrections: all that were pinned.
        lasting: those of their files that a later `learn` will not look for.
        old: the labels of the last build into this folder. They say how the pinned tokens were heard before.
    """
    earlier = _as_before(old) if old else {}
    pinned = corrections.pins().keys()
    corrected = {name for name, _ in corrections.tokens}
    before = {}
    for utterance in labels.utterances:
        if utterance.id not in corrected:
            continue
        tokens = tuple(
            replace(label, status="undetermined") if (utterance.id, position) in pinned else label
            for position, label in enumerate(utterance.tokens, 1)
        )
        candidate = earlier.get(utterance.id)
        if tokens != utterance.tokens and candidate and _is_same_utterance(candidate, utterance):
            before[utterance.id] = replace(candidate, audio=utterance.audio)
        else:
            before[utterance.id] = replace(utterance, tokens=tokens)
    return _applied(labels, corrections, before, _lasting_files(corrections, lasting))


def correct_again(
    labels: Labels, corrections: Corrections, given: Collection[Path], lasting: Collection[Path]
) -> Labels:
    """Apply `corrections` to finished labels, and take back the earlier ones that are no longer among them.

    Args:
        labels: as they were stored.
        corrections: all that the files hold now.
        given: those files. A correction from a lasting file stands unless that file is among them.
        lasting: those of the files that a later `learn` will not look for.
    """
    given_names = {str(path.resolve()) for path in given}
    tokens, lasting_files = dict(corrections.tokens), _lasting_files(corrections, lasting)
    utterances, withdrawn = [], []
    for utterance in labels.utterances:
        before, files = labels.uncorrected.get(utterance.id, Uncorrected(utterance, {}))
        dropped = []
        for position, (label, old) in enumerate(zip(utterance.tokens, before.tokens, strict=True), 1):
            place, file = (utterance.id, position), files.get(position)
            if file and (file not in given_names or place in corrections.tokens):
                lasting_files.setdefault(place, file)
                tokens.setdefault(place, label.realised if label.status == "corrected" else None)
            if label.status and label != old and place not in tokens:
                dropped.append(old)
        withdrawn += dropped
        utterances.append(before if dropped else utterance)
    _announce(withdrawn)
    warnings = [warning for warning in labels.warnings if NOT_APPLIED not in warning]  # they are found afresh
    restored = replace(labels, utterances=utterances, warnings=warnings)
    return _applied(restored, replace(corrections, tokens=tokens), _as_before(labels), lasting_files)


def _as_before(labels: Labels) -> dict[str, LabelledUtterance]:
    """Return every utterance without its corrections, by id."""
    utterances = {utterance.id: utterance for utterance in labels.utterances}
    return utterances | {name: uncorrected.utterance for name, uncorrected in labels.uncorrected.items()}


def _is_same_utterance(old: LabelledUtterance, new: LabelledUtterance) -> bool:
    """Return whether `old` is uncorrected, and has the words, canonical phones and length of `new`."""
    old_words, new_words = ([(label.word, label.canonical) for label in each.tokens] for each in (old, new))
    is_uncorrected = all(label.status != "corrected" for label in old.tokens)
    return is_uncorrected and (old.text, old_words, old.segments[-1].end) == (new.text, new_words, new.segments[-1].end)


def _lasting_files(corrections: Corrections, lasting: Collection[Path]) -> dict[tuple[str, int], str]:
    """Return the file of each correction that came from one of `lasting`, by utterance id and position."""
    names = {path: str(path.resolve()) for path in lasting}
    return {place: names[path] for place, path in corrections.files.items() if path in names}


def _applied(
    labels: Labels,
    corrections: Corrections,
    before: Mapping[str, LabelledUtterance],
    lasting_files: Mapping[tuple[str, int], str],
) -> Labels:
    """Return corrected labels that keep how each corrected utterance was `before`."""
    uncorrected = {name: Uncorrected(before[name], {}) for name, _ in corrections.tokens if name in before}
    for (name, position), file in lasting_files.items():
        if name in uncorrected:
            uncorrected[name].lasting_files[position] = file
    return replace(corrections.apply(labels), uncorrected=uncorrected)


def _announce(restored: Collection[Label]) -> None:
    """Say how many tokens have their earlier labels back."""
    if restored:
        notify(f"Corrections that no file holds any more were taken back: {len(restored)}.")
    unheard = sum(label.status == "undetermined" for label in restored)
    if unheard:
        notify(f"Of those tokens, {unheard} had no earlier label. They are undetermined until `build` aligns them.")
