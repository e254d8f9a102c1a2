"""Compile exported rules against the installed Flite, and compare what it says with what Festival says."""

import difflib
import re
import subprocess
from pathlib import Path
from typing import NamedTuple

from festvox_plugin.frontends.analysis import analyse, speakable
from festvox_plugin.outputs.speaking import rules_prelude
from festvox_plugin.records.speech import phones_of
from festvox_plugin.runtime.work import Work

STRICT = ("-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wshadow", "-Werror")
SANITISED = ("-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all")
LIBRARIES = ("-lflite_cmu_us_kal", "-lflite_cmu_us_slt", "-lflite_usenglish", "-lflite_cmulex", "-lflite", "-lm")


class Word(NamedTuple):
    """A word as Flite said it."""

    name: str  # without apostrophes
    syllables: str  # as flite_driver.c prints them
    before_pause: bool

    @property
    def phones(self):
        """The phones, without syllables and stress."""
        return tuple(re.sub(r"\|\S+", "", self.syllables).split())


class Compared(NamedTuple):
    """A word that the two front ends give the same phones, and that the rules change in either."""

    text: str
    word: str
    canonical: tuple
    festival: tuple
    flite: tuple
    same_pauses: bool  # whether the front ends also agree on a pause before it, and on one after it


def compile_driver(folder, flags=SANITISED):
    """Return the path of flite_driver.c, compiled with the postlex.c in `folder`. A warning is an error."""
    program, sources = folder / "driver", [Path(__file__).with_suffix(".c"), folder / "postlex.c"]
    subprocess.run(["cc", *STRICT, *flags, "-I", folder, "-o", program, *sources, *LIBRARIES], check=True)
    return program


def run_driver(program, texts, voice="slt", mode="words"):
    """Return the driver's output for some texts. Anything on standard error, as from a sanitiser, is an error."""
    lines = "".join(f"{text}\n" for text in texts)
    run = subprocess.run([program, voice, mode], input=lines, capture_output=True, text=True, errors="replace")
    if run.returncode or run.stderr:
        raise RuntimeError(run.stderr)
    return run.stdout


def flite_says(program, texts, voice="slt", mode="words"):
    """Return the words of each text without the rules, and with them. A clitic is joined to its word."""
    sentences = [[]]
    for line in run_driver(program, texts, voice, mode).splitlines():
        if not line:
            sentences.append([])
            continue
        name, syllables, after = line.split("\t")
        if name.startswith("'") and sentences[-1]:
            host = sentences[-1].pop()
            name, syllables = host.name + name, f"{host.syllables} {syllables}"
        sentences[-1].append(Word(name.replace("'", ""), syllables.strip(), after == "pau"))
    return list(zip(sentences[:-1:2], sentences[1::2], strict=True))


def compare(program, rules, texts, voice):
    """Return the changed words of `texts`, a dictionary, with the rules file in Festival and `program` in Flite."""
    stock, _ = analyse(texts, voice, Work(1))
    ruled, _ = analyse(texts, voice, Work(1), prelude=rules_prelude(rules, voice))
    said = flite_says(program, [speakable(texts[utterance.id], voice) for utterance in stock])
    compared = []
    for before, after, (flite_before, flite_after) in zip(stock, ruled, said, strict=True):
        theirs = [(token.word.replace("'", ""), phones_of(token.canonical)) for token in before.tokens]
        ours = [(word.name, word.phones) for word in flite_before]
        their_pauses = [True, *(token.before_pause for token in before.tokens)]
        our_pauses = [True, *(word.before_pause for word in flite_before)]
        for their_start, our_start, size in difflib.SequenceMatcher(None, theirs, ours, False).get_matching_blocks():
            for there, here in zip(range(their_start, their_start + size), range(our_start, len(ours)), strict=False):
                (word, canonical), festival = theirs[there], phones_of(after.tokens[there].canonical)
                flite = flite_after[here].phones
                same_pauses = their_pauses[there : there + 2] == our_pauses[here : here + 2]
                if festival != canonical or flite != canonical:
                    compared.append(Compared(texts[before.id], word, canonical, festival, flite, same_pauses))
    return compared


def agreement(compared):
    """Return the percentage of some compared words that have the same phones in both synthesisers."""
    return 100 * sum(word.festival == word.flite for word in compared) / len(compared)
