"""How far one pronunciation is from another, by the phone set's own features."""

from festvox_plugin.records.speech import Phones, PhoneSet

_LOST_OR_ADDED = 1.0  # the cost of a deletion or an insertion, and so the unit of distance
_VOWEL_FOR_CONSONANT = 1.5
_ANY_CHANGE = 0.3  # that every substitution costs
_REDUCTION = 0.4  # between a reduced vowel and any other
_STEP = 0.25  # for each step of vowel height or frontness
_FEATURE_COSTS = {"vlng": 0.2, "vrnd": 0.15, "ctype": 0.3, "cplace": 0.25, "cvox": 0.15}


def phonetic_distance(source: Phones, target: Phones, phone_set: PhoneSet) -> float:
    """Return the cost of the cheapest edits from `source` to `target`. Losing a phone costs 1, and t for d 0.45."""
    row = [_LOST_OR_ADDED * count for count in range(len(target) + 1)]
    for source_phone in source:
        above, row = row, [row[0] + _LOST_OR_ADDED]
        for index, target_phone in enumerate(target):
            substituted = above[index] + _substitution(source_phone, target_phone, phone_set)
            row.append(min(substituted, above[index + 1] + _LOST_OR_ADDED, row[index] + _LOST_OR_ADDED))
    return row[-1]


def _substitution(old: str, new: str, phone_set: PhoneSet) -> float:
    """Return the cost of saying one phone for another."""
    if old == new:
        return 0.0
    if (old in phone_set.vowels) != (new in phone_set.vowels):
        return _VOWEL_FOR_CONSONANT
    if old in phone_set.vowels and phone_set.reduced & {old, new}:
        return _REDUCTION
    cost = _ANY_CHANGE
    new_features = phone_set.features.get(new, {})
    for feature, old_value in phone_set.features.get(old, {}).items():
        new_value = new_features.get(feature, old_value)
        if feature in ("vheight", "vfront") and old_value.isdigit() and new_value.isdigit():
            cost += _STEP * abs(int(old_value) - int(new_value))
        elif old_value != new_value:
            cost += _FEATURE_COSTS.get(feature, 0.0)
    return cost
