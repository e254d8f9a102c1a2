"""What the rules of some speakers say: strong forms, r's, and every word that they change.

Usage: python -m benchmarks.guards strong|rhotic|words FOLDER ...
"""

import sys
from collections import Counter
from pathlib import Path

from benchmarks.data import bdl
from festvox_plugin.formats.labels_json import read_labels
from festvox_plugin.formats.text import content_lines
from festvox_plugin.frontends.analysis import analyse
from festvox_plugin.frontends.voice import find_voice
from festvox_plugin.outputs.scheme import FULL_FILE, SAFE_FILE
from festvox_plugin.records.speech import phones_of
from festvox_plugin.records.syllables import align_phones
from festvox_plugin.runtime.work import Work

STRONG_FORMS = Path(__file__).parents[1] / "tests" / "guards" / "strong-forms.txt"


def pairs(texts, rules):
    """Return each token of `texts` as stock Festival has it, with the same token under the file `rules`."""
    voice = find_voice(None)
    sides = (analyse(texts, voice, Work(1), prelude=prelude)[0] for prelude in ("", rules.read_text()))
    return list(zip(*([token for each in side for token in each.tokens] for side in sides), strict=True))


def written(token):
    """Return a token's phones, with a dot between syllables."""
    return " . ".join(" ".join(phones) for phones, _ in token.canonical)


def strong(rules):
    """Print each starred word of the 40 sentences that the rules change at all, to be read."""
    lines = [line for _, line in content_lines(STRONG_FORMS.read_text())]
    tokens = pairs({str(number): line.replace("*", "") for number, line in enumerate(lines)}, rules)
    starred = [pair for word, pair in zip(" ".join(lines).split(), tokens, strict=True) if "*" in word]
    changed = [f"{old.word}: {written(old)} -> {written(new)}" for old, new in starred if written(old) != written(new)]
    print(f"{rules}: {len(changed)} of {len(starred)} change:", "; ".join(changed))


def rhotic(rules):
    """Print the share of the r's in ARCTIC's prompts that are lost, by what follows them."""
    vowels, places, lost = find_voice(None).phone_set.vowels, Counter(), Counter()
    for old, new in pairs(bdl().texts, rules):
        phones = phones_of(old.canonical)
        stresses = [stress for syllable, stress in old.canonical for _ in syllable]
        outputs = align_phones(phones, phones_of(new.canonical), vowels)
        for index, phone in enumerate(phones):
            if phone != "r" and (phone != "er" or stresses[index]):
                continue
            if index + 1 < len(phones):
                context = "before a vowel in the word" if phones[index + 1] in vowels else "with no vowel next"
            else:
                context = "linking" if old.features["lisp_postlex_next_sound"] == "vowel" else "with no vowel next"
            nearby = {phone for output in outputs[max(index - 1, 0) : index + 1] for phone in output}
            places[phone, context] += 1
            lost[phone, context] += "r" not in outputs[index] and "er" not in nearby
    print(rules)
    for (phone, context), count in sorted(places.items()):
        print(f"  {phone} {context}: {lost[phone, context] / count:.1%} of {count} lost")


def words(rules):
    """Print every word that the rules change in the database's own prompts, or when it is said alone."""
    labels = read_labels(rules.parent)
    texts = {utterance.id: utterance.text for utterance in labels.utterances}
    texts |= {f"alone {label.word}": label.word for utterance in labels.utterances for label in utterance.tokens}
    changes = Counter((old.word, written(old), written(new)) for old, new in pairs(texts, rules))
    print(rules)
    for (word, old, new), count in sorted(changes.items()):
        if old != new:
            print(f"  {word}: {old} -> {new} ({count})")


if __name__ == "__main__":
    measure = {"strong": strong, "rhotic": rhotic, "words": words}[sys.argv[1]]
    for folder in sys.argv[2:]:
        for name in (SAFE_FILE, FULL_FILE):
            measure(Path(folder, name))
