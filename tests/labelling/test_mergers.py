"""Two phones that are one sound for the speaker."""

import shutil

import pytest
from threadpoolctl import threadpool_limits

from align.analysis.contrast import Contrast
from benchmarks.data import database_of
from benchmarks.languages import asterisk, synthesised
from docs.demo import find_transcripts
from festvox_plugin import Options, align, build
from festvox_plugin.database.layouts import read_database
from festvox_plugin.formats.labels_json import read_labels
from festvox_plugin.frontends.corpus import choose_front_end, read_corpus
from festvox_plugin.labelling.first_alignment import first_alignment
from festvox_plugin.labelling.mergers import close_pairs, directed, merge_phones
from festvox_plugin.labelling.preparation import prepare, read_speech
from festvox_plugin.runtime.cache import Cache
from festvox_plugin.runtime.work import Work
from tests.helpers import need, realised

SPAIN = Options(espeak="es", jobs=1)


@pytest.fixture(scope="module")
def mexican(tmp_path_factory):
    """The database of the shorter Spanish Asterisk prompts that have the letter c, s or z."""
    need(find_transcripts("es"), "Debian's Spanish Asterisk prompts, which `make test` installs")
    folder = tmp_path_factory.mktemp("mexican")
    whole = read_database(asterisk(folder, "es"))
    texts = {name: text for name, text in whole.texts.items() if len(text) < 60 and set("csz") & set(text)}
    return read_database(database_of(folder / "short", texts, whole.audio))


def test_a_mexican_speaker_has_s_for_every_theta_also_in_a_later_recording(mexican, tmp_path):
    output = build(mexican.root, tmp_path, SPAIN)
    labels = read_labels(output.folder)
    assert [(each.rule, each.kept) for each in labels.verdicts if each.stage == "mergers"] == [
        ("merger-θ-s: θ -> s", True)
    ]
    assert not any("θ" in phones for phones in realised(output))
    assert not any(segment.phone == "θ" for utterance in labels.utterances for segment in utterance.segments)
    assert any(each.rule.startswith("nasal-to-velar.n:") for each in labels.verdicts)

    (token,) = align(mexican.audio["auth-thankyou"], "Gracias", Options(speaker=output.folder)).tokens
    assert ("θ" in token.canonical, "θ" in token.realised, "merger-θ-s" in token.rules) == (True, False, True)


def test_a_synthetic_speaker_from_spain_has_no_merger(mexican, tmp_path):
    need(shutil.which("espeak-ng"), "Debian's espeak-ng")
    database, work = read_database(synthesised(tmp_path, mexican.texts, "es")), Work(1)
    setup = prepare(read_corpus(database, choose_front_end(database, SPAIN), work, Cache()), SPAIN, {})
    with threadpool_limits(1):
        state = first_alignment(setup, read_speech(setup, work, Cache()), work)
        assert merge_phones(state, setup.parser, []) == []


@pytest.mark.parametrize(
    ("contrasts", "expected"),
    [
        ({("s", "θ"): (1, 50), ("f", "θ"): (4, 50)}, [("s", "θ")]),
        ({("s", "θ"): (0, 5)}, []),  # too few examples
        ({("f", "θ"): (0, 50), ("f", "p"): (1.2, 50)}, []),  # noise hides every weak consonant
        ({("i", "j"): (0, 50), ("i", "ɪ"): (1, 50)}, [("i", "ɪ")]),  # a glide is not its vowel
        ({("a¹", "a²"): (0, 50), ("á", "à"): (0, 50), ("ai1", "ai2"): (0, 50)}, []),  # tones
    ],
)
def test_which_pairs_are_worth_testing(contrasts, expected):
    measured = {pair: Contrast(*values) for pair, values in contrasts.items()}
    assert list(close_pairs(measured, frozenset("iɪ"))) == expected


def test_the_rarer_or_marked_phone_is_the_one_that_is_lost():
    assert directed(("s", "θ"), {"s": 100, "θ": 130}) == ("θ", "s")
    assert directed(("ɛ̃", "œ̃"), {"ɛ̃": 100, "œ̃": 30}) == ("œ̃", "ɛ̃")
    assert directed(("a", "ʌ"), {"a": 10, "ʌ": 100}) == ("a", "ʌ")
