"""An accent applies every time, also to words that the database never held."""

from dataclasses import replace

import pytest

from festvox_plugin.guards.licence import grant_licences
from festvox_plugin.predictors.examples import Examples
from festvox_plugin.records.options import PREDICTORS
from festvox_plugin.rules.wording import rule_in_words
from tests.guards.helpers import rule_set, says, spoken

NON_RHOTIC = [
    "r-dropping: r -> 0 / vowel _ #? {consonant pause} & coda",
    "er-dropping: [er unstressed] -> ax / _ #? {consonant pause}",
]


def licences(labels):
    return grant_licences(labels, Examples.of(labels))


@pytest.mark.parametrize("predictor", PREDICTORS)
def test_a_non_rhotic_speaker_drops_every_r_but_a_linking_one(speaker, voice, unseen, predictor):
    labels = speaker({"phone rules": NON_RHOTIC, "discovered phones": ["found-1: [er stressed] -> eh"]})
    rules = rule_set(labels, predictor)
    assert says(rules, "Porters heard car oil.", voice) == ["p ao . t ax z", "hh er d", "k aa r", "oy l"]
    assert says(rules, "Very bare barns.", voice) == ["v eh . r iy", "b eh . ax", "b aa n z"]
    in_festival = [token.canonical for each in spoken(rules, unseen.texts, voice) for token in each.tokens]
    assert in_festival == rules.predict(unseen.utterances)
    (habit,) = licences(labels).safe.accent.habits
    assert habit.description == "drops r unless a vowel follows" and habit.shown == habit.places > 30


def test_an_r_that_is_lost_now_and_then_is_no_accent(speaker, voice):
    labels = speaker({"phone rules": [f"{NON_RHOTIC[0]} & _ #? stop"]})
    assert says(rule_set(labels, full=True), "Park there.", voice) == ["p aa r k", "dh eh r"]


def test_a_general_rule_reaches_words_that_have_forms_of_their_own(speaker, voice):
    labels = speaker({"weak forms": ['"and" -> ae n'], "discovered phones": ["found-1: ae -> ay"]})
    spoken_in_full = says(rule_set(labels, full=True), "Cats and bats had.", voice)
    assert spoken_in_full == ["k ay t s", "ay n", "b ay t s", "hh ay d"]
    assert says(rule_set(labels), "Cats and bats had.", voice)[1] == "ay n d"


def test_a_discovered_rule_that_few_words_bear_on_is_asked_about_and_not_spoken(speaker, voice):
    labels = speaker({"discovered phones": ["found-1: ey -> ay / _ l"]}, ["Check your mail.", "The mail failed."])
    assert says(rule_set(labels, full=True), "Mail it.", voice)[0] == "m ey l"
    assert [question["change"] for question in licences(labels).questions] == ["ey -> ay / _ l"]


def test_a_word_that_the_user_corrects_is_an_exception(speaker, voice):
    labels = speaker({"phone rules": NON_RHOTIC}, ["Carl."])
    last = labels.utterances[-1]
    corrected = replace(last.tokens[0], realised=last.tokens[0].canonical, status="corrected")
    labels.utterances[-1] = replace(last, tokens=(corrected,))
    assert says(rule_set(labels), "Carl barked.", voice) == ["k aa r l", "b aa k t"]


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ("w -> v / # _", "says v for w at the start of a word"),
        ("z -> 0 / _ # & nasal #? _", "drops z at the end of a word and after a nasal"),
        ("k -> g / _ #? vowel", "says g for k before a vowel"),
        ("0 -> t / n _ s", "adds t in the context n _ s"),
    ],
)
def test_a_rule_is_put_in_plain_words(parser, rule, words):
    assert rule_in_words(parser.parse(rule)) == words


def test_arent_does_not_become_ant(speaker, voice):
    assert says(rule_set(speaker({"phone rules": NON_RHOTIC})), "They aren't married.", voice)[1:] == [
        "aa n t",
        "m eh . r iy d",
    ]
