"""The features that c/features.c can work out in Flite, by the names that they have in Festival."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, get_args

from festvox_plugin.outputs.flite.tags import guess_tags
from festvox_plugin.predictors.tables import path
from festvox_plugin.records.speech import Token, Utterance
from festvox_plugin.rules.rule import REACH, Attribute


class Feature(NamedTuple):
    """A member of `enum feature` in c/notation.c, and how many words, syllables or phones away it is read."""

    name: str
    offset: int


# These only stand in for Festival's features, since Flite has no tagger and breaks phrases at punctuation alone.
STAND_INS = frozenset({"TAG", "BREAK", "WORDS_BEFORE", "WORDS_LEFT"})

_WORD_STEPS = {"pp.": -2, "p.": -1, "": 0, "n.": 1, "nn.": 2}
_OF_WORD = {
    "lisp_postlex_word": "WORD",
    "lisp_postlex_canonical": "PHONES",
    "pos": "TAG",
    "gpos": "WORD_CLASS",
    "lisp_postlex_punctuation": "PUNCTUATION",
    "pbreak": "BREAK",
    "pos_in_phrase": "WORDS_BEFORE",
    "words_out": "WORDS_LEFT",
    "word_numsyls": "SYLLABLES",
}
_OF_NEIGHBOUR = {
    "name": "PHONE",
    "ph_ctype": "MANNER",
    "ph_cplace": "PLACE",
    "ph_cvox": "VOICING",
    "ph_vheight": "HEIGHT",
    "ph_vfront": "FRONTNESS",
}
_OF_SEGMENT: dict[Attribute, str] = {"phone": "PHONE", "stress": "STRESS", "part": "PART", "edge": "EDGE"}
_SEGMENTS_WORD = path("pos", 0).removesuffix("pos")
_LONG_PHRASE = 5  # words. This and _OPENERS were chosen to give Festival's phrases in arctic_a and asterisk-au.
_OPENERS = ("aux", "cc", "in", "md", "to", "wp")  # the classes of word before which such a phrase is apt to end
_BREAKS = {"none": "NB", "stop": "BB", "question": "BB"}  # by punctuation; any other gives B


def _word_features() -> Iterator[tuple[str, Feature]]:
    for step, offset in _WORD_STEPS.items():
        for theirs, ours in _OF_WORD.items():
            yield step + theirs, Feature(ours, offset)
    for theirs, ours in _OF_NEIGHBOUR.items():
        yield f"R:SylStructure.daughter1.daughter1.R:Segment.p.{theirs}", Feature(ours, -1)
        yield f"R:SylStructure.daughtern.daughtern.R:Segment.n.{theirs}", Feature(ours, 1)
    yield "lisp_postlex_previous_sound", Feature("SOUND", -1)
    yield "lisp_postlex_next_sound", Feature("SOUND", 1)
    yield "R:SylStructure.daughter1.R:Syllable.p.stress", Feature("SYLLABLE_STRESS", -1)
    yield "R:SylStructure.daughtern.R:Syllable.n.stress", Feature("SYLLABLE_STRESS", 1)
    yield "R:SylStructure.daughtern.R:Syllable.nn.stress", Feature("SYLLABLE_STRESS", 2)
    yield "R:SylStructure.daughtern.R:Syllable.n.syl_vowel", Feature("SYLLABLE_VOWEL", 1)


def _segment_features() -> Iterator[tuple[str, Feature]]:
    for attribute, ours in _OF_SEGMENT.items():
        for offset in range(-REACH, REACH + 1):
            yield path(attribute, offset), Feature(ours, offset)
    for theirs, ours in _OF_WORD.items():
        yield _SEGMENTS_WORD + theirs, Feature(ours, 0)


# By Festival's path from a word, and from a segment. Its predicted accents have no counterpart.
WORD_FEATURES, SEGMENT_FEATURES = dict(_word_features()), dict(_segment_features())
FEATURES = WORD_FEATURES | SEGMENT_FEATURES

# The attribute and the offset that each path in a phone rule's tests stands for.
RULE_PATHS = {
    path(attribute, offset): (attribute, offset)
    for attribute in get_args(Attribute)
    for offset in range(-REACH, REACH + 1)
    if path(attribute, offset) in SEGMENT_FEATURES
}


def as_flite_sees(utterance: Utterance) -> Utterance:
    """Return an utterance whose tokens have the stand-ins in place of Festival's tags and phrases."""
    values = _stand_ins(utterance.tokens)
    replaced = [
        (theirs, values[name], offset)
        for theirs, (name, offset) in WORD_FEATURES.items()
        if name in STAND_INS and theirs in utterance.tokens[0].features
    ]
    tokens = []
    for number, token in enumerate(utterance.tokens):
        features = dict(token.features)
        for theirs, of_tokens, offset in replaced:
            features[theirs] = of_tokens[number + offset] if 0 <= number + offset < len(of_tokens) else "0"
        tokens.append(replace(token, features=features))
    return replace(utterance, tokens=tuple(tokens))


def _stand_ins(tokens: Sequence[Token]) -> dict[str, list[str]]:
    """Return the value of each stand-in for each of an utterance's tokens."""
    marks = [token.features["lisp_postlex_punctuation"] for token in tokens]
    before: list[int] = []
    left: list[int] = []
    for number, mark in enumerate(marks, 1):
        length = number - len(before)
        if mark != "none" or number == len(marks) or (length >= _LONG_PHRASE and _invites_break(tokens[number - 1 :])):
            before += range(length)
            left += range(length, 0, -1)
    return {
        "TAG": guess_tags([token.word for token in tokens]),
        "BREAK": [_BREAKS.get(mark, "B") for mark in marks],
        "WORDS_BEFORE": list(map(str, before)),
        "WORDS_LEFT": list(map(str, left)),
    }


def _invites_break(tokens: Sequence[Token]) -> bool:
    """Return whether Festival is apt to end a long phrase after the first of `tokens`, which has no punctuation."""
    if len(tokens) < 4 or any(token.features["lisp_postlex_punctuation"] != "none" for token in tokens[1:3]):
        return False
    last, opener = tokens[:2]
    return last.features["gpos"] == "content" and opener.features["gpos"] in _OPENERS and opener.word != "of"
