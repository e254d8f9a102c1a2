"""The natural classes of a phone set, such as `stop` and `voiced`, from its Festival features."""

from festvox_plugin.records.speech import PhoneSet

# What Festival's phone sets mean by their feature values.
_NAMES = {
    "vc": {"+": "vowel", "-": "consonant"},
    "ctype": {"s": "stop", "f": "fricative", "a": "affricate", "n": "nasal", "l": "lateral", "r": "approximant"},
    "cplace": {
        "l": "labial", "b": "labiodental", "d": "dental", "a": "alveolar",
        "p": "palatal", "v": "velar", "g": "glottal",
    },
    "cvox": {"+": "voiced", "-": "voiceless"},
    "vlng": {"s": "short", "l": "long", "d": "diphthong", "a": "reduced"},
    "vheight": {"1": "high", "2": "mid", "3": "low"},
    "vfront": {"1": "front", "2": "central", "3": "back"},
    "vrnd": {"+": "rounded", "-": "unrounded"},
}  # fmt: skip


def phone_classes(phone_set: PhoneSet) -> dict[str, frozenset[str]]:
    """Return the phones of each class. Every feature value makes a class `feature=value`; most have a name too."""
    members: dict[tuple[str, str], set[str]] = {}
    for phone, features in phone_set.features.items():
        for feature, value in features.items():
            if value != "0":
                members.setdefault((feature, value), set()).add(phone)
    # A phone set that counts five heights does not mean "low" by 3.
    rescaled = {feature for feature, value in members if value.isdigit() and value not in _NAMES.get(feature, ())}
    named = {
        _NAMES[feature][value]: frozenset(phones)
        for (feature, value), phones in members.items()
        if feature not in rescaled and value in _NAMES.get(feature, ())
    }
    return named | {f"{feature}={value}": frozenset(phones) for (feature, value), phones in members.items()}


def distinct_classes(phone_set: PhoneSet) -> dict[str, frozenset[str]]:
    """Return each class of several phones once, under its first name: `stop` rather than `ctype=s`."""
    names = {phones: name for name, phones in reversed(phone_classes(phone_set).items()) if len(phones) > 1}
    return {name: phones for phones, name in reversed(names.items())}


def feature_of(name: str) -> str:
    """Return the feature that a class is a value of: `cvox` for both `voiced` and `cvox=+`."""
    return next((feature for feature, names in _NAMES.items() if name in names.values()), name.partition("=")[0])
