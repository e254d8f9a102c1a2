"""Random rules that no speaker follows."""

import random

VOWELS = ["aa", "ae", "ah", "ao", "aw", "ax", "ay", "eh", "er", "ey", "ih", "iy", "ow", "oy", "uh", "uw"]
CONSONANTS = sorted(["ch", "dh", "hh", "jh", "ng", "sh", "th", "zh", *"bdfgklmnprstvwyz"])
_CONTEXTS = ("", "", "# _", "_ #", "_ vowel", "vowel _", "_ consonant", "consonant _", "stressed", "unstressed")


def false_rules(count, seed=0):
    """Return `count` distinct lines of a rule file, named false-0, false-1 and so on.

    Seven in ten substitute a vowel for a vowel or a consonant for a consonant, as those are the hardest to
    reject. Two in ten delete a phone, and one inserts a phone.
    """
    generator = random.Random(seed)
    rules = []
    while len(rules) < count:
        old, new = generator.sample(generator.choice([VOWELS, CONSONANTS]), 2)
        context = generator.choice(_CONTEXTS)
        substitution, deletion, insertion = f"{old} -> {new}", f"{old} -> 0", f"{old} -> {old} {new}"
        (change,) = generator.choices([substitution, deletion, insertion], weights=[7, 2, 1])
        rule = f"{change} / {context}" if context else change
        if rule not in rules:
            rules.append(rule)
    return [f"false-{number}: {rule}" for number, rule in enumerate(rules)]
