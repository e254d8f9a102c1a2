"""Find what a phone becomes when it changes class: the voiceless counterpart of `d` is `t`."""

from collections.abc import Collection, Mapping

from festvox_plugin.formats.ipa_features import distance, is_ipa, is_ipa_set
from festvox_plugin.records.speech import PhoneSet

_KEPT = ("ctype", "cplace", "cvox", "csoft", "vnas")  # features that stay, unless the new class sets them
_LIPS, _TONGUE_TIP = {"l", "b"}, {"d", "a"}  # places that count as one; the second only if the manner changes


def counterparts(
    sources: Collection[str], results: Collection[str], phone_set: PhoneSet, changed: Collection[str]
) -> dict[str, str]:
    """Return the most alike of `results` for each of `sources` that is not among them.

    It keeps its manner, place, voicing, palatalisation and nasality, but for the features that are `changed`.
    A phone with no such counterpart is left out.
    """
    features = phone_set.features
    kept = [name for name in _KEPT if name not in changed]

    def unlikeness(source: str, result: str) -> tuple[int, float]:
        in_ipa = is_ipa_set(phone_set) and is_ipa(source) and is_ipa(result)
        differences = sum(value != features[result].get(name) for name, value in features[source].items())
        return differences, distance(source, result) if in_ipa else 0.0

    found = {}
    for source in sorted(set(sources) - set(results)):
        able = [result for result in results if _agree(features[source], features[result], kept)]
        if able:
            found[source] = min((unlikeness(source, result), result) for result in able)[1]
    return found


def _agree(first: Mapping[str, str], second: Mapping[str, str], names: Collection[str]) -> bool:
    """Whether two phones agree in those of the features `names` that apply to both."""
    near_places = [_LIPS] if "ctype" in names else [_LIPS, _TONGUE_TIP]
    for name in names:
        values = {first.get(name, "0"), second.get(name, "0")}
        if len(values) > 1 and "0" not in values and not (name == "cplace" and values in near_places):
            return False
    return True
