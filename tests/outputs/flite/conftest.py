"""An invented speaker with every kind of rule, and the programs that speak as it does."""

from pathlib import Path
from typing import NamedTuple

import pytest

from festvox_plugin.formats.labels_json import read_labels
from festvox_plugin.frontends.analysis import analyse
from festvox_plugin.outputs.scheme import FULL_FILE, format_rules_file
from festvox_plugin.rules.forms import ENGLISH, read_forms
from festvox_plugin.runtime.work import Work
from tests.guards.helpers import invented_labels, rule_set
from tests.guards.test_accent import NON_RHOTIC
from tests.guards.test_strong_forms import EVERYWHERE
from tests.helpers import made_once
from tests.outputs.flite.helpers import compiled
from tests.speech import Sentences, written_sentences

OWN_RULES = [
    "t -> 0 / n _ # consonant",
    "[ax unstressed] -> 0 / consonant _ {l r n} vowel",  # takes a syllable away
    "0 -> ax / l _ m",  # adds one
    "s t -> sh t / # _ r",
    "z -> s / n _ pause",  # also that of "John's"
]


class Speaker(NamedTuple):
    rules: Path  # the file that Festival loads
    program: Path


@pytest.fixture(scope="session")
def slurring(session_folder, voice, parser):
    """A non-rhotic speaker who weakens every function word, and has phone rules besides. It says half the sentences."""

    def make(folder):
        more = [*3 * EVERYWHERE, *3 * ["The family films a strong street, and sells John's."]]
        texts = dict(list(written_sentences().items())[:50]) | {f"more-{n}": text for n, text in enumerate(more)}
        weakest = [rules[-1].text for rules in read_forms(ENGLISH / "weak-forms.txt", parser).values()]
        stages = {"weak forms": ['"for" -> f er0', *weakest], "your rules": OWN_RULES, "phone rules": NON_RHOTIC}
        labels = invented_labels(Sentences(texts, analyse(texts, voice, Work(1))[0]), voice.phone_set, stages)
        folder.mkdir()
        (folder / FULL_FILE).write_text(format_rules_file(rule_set(labels, full=True), ""))
        compiled(folder / FULL_FILE, labels, folder)

    folder = made_once(session_folder / "flite-slurring", make)
    return Speaker(folder / FULL_FILE, folder / "flite" / "driver")


@pytest.fixture(scope="session")
def tiny_labels(tiny_build):
    return read_labels(tiny_build.folder)
