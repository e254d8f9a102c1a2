"""Put a tree's questions into plain words."""

import re

from festvox_plugin.predictors.cart.tree import Question

_SUBJECTS = {
    "word": "word", "canonical": "pronunciation", "pos": "part of speech", "gpos": "word class", "pbreak": "break",
    "punctuation": "punctuation", "pos_in_phrase": "place in the phrase", "words_out": "count of words to go",
    "word_numsyls": "count of syllables", "accents": "accent pattern", "stress": "stress", "accented": "accent",
    "syl_vowel": "vowel", "previous_sound": "sound before", "next_sound": "next sound", "name": "phone",
    "edge": "boundary", "part": "place in the syllable", "ph_ctype": "manner", "ph_cplace": "place",
    "ph_cvox": "voicing", "ph_vheight": "height", "ph_vfront": "frontness",
}  # fmt: skip
_VALUES = {
    "pbreak": {"NB": "none", "B": "minor", "BB": "major"},
    "ph_ctype": {"s": "stop", "f": "fricative", "a": "affricate", "n": "nasal", "l": "lateral", "r": "approximant"},
    "ph_cplace": {
        "l": "labial",
        "b": "labiodental",
        "d": "dental",
        "a": "alveolar",
        "p": "palatal",
        "v": "velar",
        "g": "glottal",
    },
}
_VERBS = {"is": "is", "in": "is one of", "=": "is", "<": "is under", ">": "is over", "matches": "matches"}
_DISTANCES = {0: "", 1: "next ", 2: "next but one ", -1: "previous ", -2: "last but one "}


def in_words(question: Question) -> str:
    """Return a tree's question in English, such as: the next syllable's stress is 1."""
    *steps, last = question.feature.split(".")
    name = last.removeprefix("lisp_postlex_")
    distance = sum(step.count("n") - step.count("p") for step in steps if re.fullmatch("n+|p+", step))
    unit = _unit(steps, name)
    subject = _SUBJECTS.get(name, name)
    owner = _DISTANCES.get(distance, "")
    if distance != 0 and subject != unit:
        owner += f"{unit}'s "
    values = " ".join(_VALUES.get(name, {}).get(value, value) for value in question.operands)
    return f"the {owner}{subject} {_VERBS[question.operator]} {values}"


def _unit(steps: list[str], name: str) -> str:
    """Return what a Festival feature path moves over, given its steps and its feature's name."""
    if "R:Syllable" in steps:
        return "syllable"
    if "R:Segment" in steps or name in ("name", "edge", "stress"):
        return "phone"
    return "word"
