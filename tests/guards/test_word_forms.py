"""Which whole-word forms each rule set speaks."""

from dataclasses import replace

import pytest

from festvox_plugin.guards.licence import grant_licences
from festvox_plugin.outputs.scheme import format_addenda
from festvox_plugin.predictors.examples import Examples
from tests.guards.helpers import rule_set, rule_set_trainer, says

THINGS = [
    "door",
    "gate",
    "box",
    "jar",
    "book",
    "shop",
    "file",
    "case",
    "tin",
    "lid",
    "bag",
    "chest",
    "window",
    "drawer",
    "letter",
    "parcel",
]


def sentences_with(word, count):
    return [f"They saw {word} near the {thing}." for thing in THINGS[:count]]


def questions(labels):
    return grant_licences(labels, Examples.of(labels)).questions


@pytest.mark.parametrize("full", [False, True])
def test_a_far_fetched_respelling_with_few_tokens_is_asked_about_and_not_spoken(speaker, voice, full):
    labels = speaker({"discovered words": ['"goodbye" -> d ih d m b aa ay iy']}, sentences_with("goodbye", 5))
    assert says(rule_set(labels, full=full), "Goodbye.", voice) == ["g uh d . b ay"]
    assert [(each["word"], each["heard"], each["of"]) for each in questions(labels)] == [("goodbye", 5, 5)]


def test_many_different_sentences_bear_a_respelling_out_but_one_repeated_does_not(speaker, voice):
    stages = {"discovered words": ['"zebra" -> z uw b r ow']}
    assert says(rule_set(speaker(stages, sentences_with("zebra", 16))), "Zebra!", voice) == ["z uw . b r ow"]
    assert says(rule_set(speaker(stages, 16 * sentences_with("zebra", 1))), "Zebra!", voice) == ["z iy . b r ax"]


def test_a_respelling_is_spoken_once_the_user_confirms_it(speaker, voice):
    labels = speaker({"discovered words": ['"zebra" -> z eh b r ax']}, sentences_with("zebra", 3))
    last = labels.utterances[-1]
    labels.utterances[-1] = replace(last, tokens=tuple(replace(label, status="corrected") for label in last.tokens))
    assert says(rule_set(labels), "Zebra!", voice) == ["z eh . b r ax"]
    assert questions(labels) == []


@pytest.mark.parametrize(
    ("rule", "safe", "full"),
    [
        ('"tomato" -> t ax m aa t ow', "t ax . m aa . t ow", "t ax . m aa . t ow"),  # a lexical variant
        ('"every" -> eh v r iy', "eh v . r iy", "eh v . r iy"),  # the r goes to the next onset
        ('"message" -> m eh s ih jh', "m eh . s ax jh", "m eh . s ih jh"),  # a shade
        ('"good" -> g ih d', "g uh d", "g uh d"),  # a slurring
        ('"tears" -> t eh r z', "t ih r z", "t ih r z"),  # another word
        ('"insult" -> ih0 n s ah1 l t', "ih n . s ax l t", "ih n . s ax l t"),  # a shift of stress
    ],
)
def test_each_kind_of_lexicon_entry_goes_to_its_set(speaker, voice, rule, safe, full):
    word = rule.split('"')[1]
    labels = speaker({"lexicons": [rule]}, sentences_with(f"the {word}", 6))
    (text,) = sentences_with(f"the {word}", 1)
    assert [says(rule_set(labels, full=which), text, voice)[3] for which in (False, True)] == [safe, full]


def test_a_word_keeps_its_vowel(speaker, voice):
    stages = {"weak forms": ['"will" -> w ax0 l'], "your rules": ["ax -> 0 / consonant _ l"]}
    labels = speaker(stages, [f"We will see the {thing}." for thing in THINGS])
    assert says(rule_set(labels, full=True), "We will see.", voice)[1] in ("w ax l", "w ih l")


def test_addenda_hold_only_forms_that_are_right_in_every_context(speaker):
    stages = {
        "lexicons": ['"every" -> eh v r iy', '"last" -> l ae s'],
        "weak forms": ['"can" -> k ax0 n'],
        "discovered words": ['"beyond" -> b iy y aa n'],
    }
    trainer = rule_set_trainer(speaker(stages, sentences_with("we can see beyond every last one", 6)))
    addenda = format_addenda(trainer, trainer.train(trainer.examples.determined).guards)
    assert [line for line in addenda.splitlines() if line.startswith("(")] == [
        '(lex.add.entry \'("every" nil (((eh v) 1) ((r iy) 0))))'
    ]


def test_a_shade_does_not_make_another_word(speaker, voice):
    rules = ["flap: t -> d / {vowel r} _ #? vowel", "schwa-raising: ax -> ih"]
    full = rule_set(speaker({"phone rules": rules}), full=True)
    said = says(full, "Affect thirteen open cities.", voice)
    assert said == ["ax . f eh k t", "th er . t iy n", "ow . p ih n", "s ih . d iy z"]
