"""What the real Flite says with the rules. Every run is under the address sanitiser, which also finds leaks."""

import random
import string

import pytest

from benchmarks.flite_driver import agreement, compare, flite_says
from docs.demo import find_transcripts, prompt_texts
from festvox_plugin.formats.labels_json import read_labels
from festvox_plugin.outputs.scheme import FULL_FILE, SAFE_FILE
from tests.guards.test_strong_forms import MARKED
from tests.outputs.flite.helpers import compiled, says
from tests.speech import written_sentences


def changed_words(program, rules, texts, voice):
    return [word for word in compare(program, rules, texts, voice) if word.same_pauses]


@pytest.mark.parametrize("name", [SAFE_FILE, FULL_FILE])
def test_rules_from_recordings_give_festivals_phones(default_build, voice, tmp_path, name):
    rules = default_build.folder / name
    program = compiled(rules, read_labels(default_build.folder), tmp_path)
    prompts = sorted(prompt_texts(find_transcripts("en")).items())
    too_long_to_train_on = [(prompt, text) for prompt, text in prompts if 15 <= len(text.split()) <= 40]
    words = changed_words(program, rules, written_sentences() | dict(too_long_to_train_on[:40]), voice)
    assert len(words) >= 40 and agreement(words) >= 95


def test_weak_forms_phone_rules_and_an_accent_give_festivals_phones(slurring, voice):
    words = changed_words(slurring.program, slurring.rules, dict(list(written_sentences().items())[50:]), voice)
    assert len(words) >= 40 and agreement(words) >= 95


def test_no_starred_word_is_weakened(slurring):
    said = flite_says(slurring.program, [line.replace("*", "") for line in MARKED])
    strong = {"to": ("t", "uw"), "a": ("ey",)}  # the lexicon has their weak forms
    non_rhotic = {"for": ("f", "ao"), "are": ("aa",), "there": ("dh", "eh", "ax")}
    others_changed = 0
    for line, (stock, ours) in zip(MARKED, said, strict=True):
        for written, old, new in zip(line.split(), stock, ours, strict=True):
            if "*" in written:
                assert new.phones in (strong.get(old.name, old.phones), non_rhotic.get(old.name)), line
            else:
                others_changed += new.phones != old.phones
    assert others_changed > 10


def test_the_same_words_are_weak_elsewhere(slurring):
    said = says(slurring.program, "It was for us that we can leave at six.")
    assert [said[index] for index in (1, 2, 6, 8)] == ["w ax z", "f er", "k ax n", "ax t"]


def test_a_word_that_gains_or_loses_a_syllable_keeps_its_accent_and_its_tone(slurring):
    said = flite_says(slurring.program, [f"I saw it, and left the {noun}." for noun in ("family", "film")])
    assert [(stock[-1].syllables, ours[-1].syllables) for stock, ours in said] == [
        ("|1* f ae |0 m ax |0% l iy", "|1* f ae m |0% l iy"),
        ("|1% f ih l m", "|1 f ih |0% l ax m"),
    ]


def test_a_contraction_is_one_word_to_the_rules(slurring):
    assert says(slurring.program, "Sells John's.")[1] == "jh aa n s"
    assert says(slurring.program, "I can't see, I sent some.")[1::3] == ["k ae n t", "s eh n"]


def test_a_diphone_voice_keeps_its_own_rules_and_is_asked_for_no_diphone_that_it_lacks(slurring):
    assert says(slurring.program, "Mother of pearl.", "kal")[:2] == ["m aa dh er", "ax"]
    assert says(slurring.program, "My mother.", "kal")[1] == "m aa dh ax"
    # Flite complains of each missing diphone, and the driver takes any complaint for an error.
    assert len(flite_says(slurring.program, list(written_sentences().values())[:10], "kal", "speak")) == 10


def test_odd_text_leaves_every_utterance_sound(slurring):
    chance = random.Random(0)
    pieces = ["'s", "'d", "'ve", "n't", "for", "to", "a", "the", "family", "film", "str", *"   '\"-,.?(3é"]
    texts = ["", "...", "'s", "to", "far" * 60 + "'s", "x" * 60 + "'t for", "for " * 300]
    texts += ["".join(chance.choices(pieces, k=chance.randint(1, 12))) for _ in range(300)]
    texts += ["".join(chance.choices(string.ascii_lowercase, k=chance.randint(1, 70))) for _ in range(100)]
    said = flite_says(slurring.program, texts)
    assert len(said) == len(texts) and sum(stock != ours for stock, ours in said) > 50
    for stock, ours in said:
        assert [word.name for word in stock] == [word.name for word in ours]
