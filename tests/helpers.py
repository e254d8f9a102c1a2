import csv
import subprocess
import sys

from festvox_plugin.records.speech import Syllable, Token, Utterance


def rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def realised(output):
    return [label.realised for utterance in output.utterances() for label in utterance.tokens]


def snapshot(folder):
    paths = (path for path in folder.rglob("*") if path.is_file() and ".postlex" not in path.parts)
    return {str(path.relative_to(folder)): path.read_bytes() for path in paths}


def command(*arguments, **keywords):
    line = [sys.executable, "-m", "festvox_plugin", *map(str, arguments)]
    return subprocess.run(line, capture_output=True, text=True, **keywords)


def utterance(*words):
    """Make one from words like "the=dh ax" or "city=s ih1 . t iy". A comma after the word is a pause."""
    tokens = []
    for number, entry in enumerate(words, 1):
        word, phones = entry.split("=")
        syllables = tuple(
            Syllable(tuple(part.replace("1", "").split()), int("1" in part)) for part in phones.split(".")
        )
        pause = word.endswith(",") or number == len(words)
        tokens.append(Token(word.strip(","), syllables, {"lisp_postlex_next_sound": "pause" * pause, "pos": "nn"}))
    return Utterance("test", tuple(tokens))
