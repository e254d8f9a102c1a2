"""Prompts that differ from their recordings by one word."""

import random
import re
from itertools import cycle

_FEWEST_WORDS = 3
_WORDS_DRAWN = 20  # so that one of them differs from the word that it replaces


def corrupted(texts, count, seed=0):
    """Swap, add or drop a word, in turn, in `count` prompts. New words are drawn from the running text.

    Returns:
        All the texts by id, and the set of ids that were changed.
    """
    generator = random.Random(seed)
    running_words = re.findall(r"[a-z]+", " ".join(texts.values()).lower())
    long_enough = [name for name, text in texts.items() if len(text.split()) >= _FEWEST_WORDS]
    names = generator.sample(long_enough, count)
    changed = dict(texts)
    for name, edit in zip(names, cycle(("swap", "add", "drop"))):
        words = texts[name].split()
        position = generator.randrange(len(words))
        old = words[position].lower().strip(",.")
        new = generator.choice([word for word in generator.sample(running_words, _WORDS_DRAWN) if word != old])
        if edit == "swap":
            words[position] = new
        elif edit == "add":
            words.insert(position, new)
        else:
            del words[position]
        changed[name] = " ".join(words)
    return changed, set(names)
