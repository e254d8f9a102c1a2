"""Fixtures for all tests. Those of session scope are shared, so a test must not change them."""

import os
import re
import shutil

import pytest
from hypothesis import HealthCheck, settings

from benchmarks.data import DATA, FOUR, database_of
from benchmarks.synthetic import DIALECTS, record
from festvox_plugin import Options, build
from festvox_plugin.database.layouts import read_database
from festvox_plugin.formats.labels_json import read_labels
from festvox_plugin.frontends.analysis import analyse
from festvox_plugin.frontends.voice import find_voice
from festvox_plugin.predictors.examples import Examples
from festvox_plugin.rules.parser import RuleParser
from festvox_plugin.runtime.work import Work
from tests.helpers import made_once, need
from tests.speech import TINY, Sentences, asterisk_speech, written_sentences

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def public_data():
    """The folder of TIMIT, SIWIS, LJSpeech and Buckeye samples. A test that asks for it skips where it is absent."""
    need(DATA.is_dir(), f"the public speech in {DATA}")
    return DATA


@pytest.fixture(scope="session")
def speech():
    """The texts and recordings of 136 short Asterisk prompts: one US speaker, at 8 kHz."""
    prompts = asterisk_speech()
    need(prompts, "Debian's Asterisk prompts and their transcripts, which `make test` installs")
    return prompts


@pytest.fixture(scope="session")
def voice():
    """The default Festival front end."""
    return find_voice(None)


@pytest.fixture(scope="session")
def parser(voice):
    """A parser of rules in the default voice's phones."""
    return RuleParser(voice.phone_set)


@pytest.fixture(scope="session")
def session_folder(tmp_path_factory):
    """A folder that parallel workers share. Two builds into one place wait for each other, and reuse the result."""
    base = tmp_path_factory.getbasetemp()
    return base.parent if os.environ.get("PYTEST_XDIST_WORKER") else base


@pytest.fixture(scope="session")
def tiny_database(session_folder, speech):
    """The path of a FestVox database of the 12 prompts in `tests.speech.TINY`."""
    texts = {name: speech.texts[name] for name in TINY}
    return made_once(session_folder / "tiny-database", lambda root: database_of(root, texts, speech.audio))


@pytest.fixture(scope="session")
def four_words():
    """Options that let only "for", "to", "the" and "a" vary, which makes a build quick."""
    return Options(words=FOUR, jobs=1)


@pytest.fixture(scope="session")
def tiny_build(session_folder, tiny_database, four_words):
    """The output of building `tiny_database` with `four_words`."""
    return build(tiny_database, session_folder / "tiny-build", four_words)


@pytest.fixture
def tiny_output(tiny_build, tmp_path):
    """The path of a test's own copy of `tiny_build`'s folder, which it may change."""
    return shutil.copytree(tiny_build.folder, tmp_path / "out")


@pytest.fixture(scope="session")
def default_database(session_folder, speech):
    """The path of a FestVox database of the first 120 prompts of `speech`."""
    texts = speech.first(120)
    return made_once(session_folder / "default-database", lambda root: database_of(root, texts, speech.audio))


@pytest.fixture(scope="session")
def default_build(session_folder, default_database):
    """The output of building `default_database` with the default options."""
    return build(default_database, session_folder / "default-build", Options(jobs=1))


@pytest.fixture(scope="session")
def examples(default_build):
    """The labelled tokens of `default_build`, as predictors train on them."""
    return Examples.of(read_labels(default_build.folder))


@pytest.fixture(scope="session")
def unseen(voice):
    """Forty sentences that no predictor was trained on, and one with odd punctuation."""
    texts = dict(list(written_sentences().items())[-40:])
    texts["odd"] = "John's 3 horses' \"tack\" isn't, uh, co-owned; is it?"
    utterances, _ = analyse(texts, voice, Work())
    return Sentences(texts, utterances)


@pytest.fixture(scope="session")
def accented_speech(session_folder):
    """The database of 100 sentences from the slt voice, made to say /ay/ for /ey/, and /v/ for initial /w/.

    The word "a" is left out. It has a form /ey/, so its tokens count against ey -> ay even when said as a schwa.
    """
    texts = {name: re.sub(r"\b[Aa]\b", "the", text) for name, text in written_sentences().items()}
    accent = DIALECTS["ey>ay, initial w>v, little"]
    return read_database(made_once(session_folder / "accented-database", lambda root: record(texts, accent, root)))


@pytest.fixture(scope="session")
def accented_build(session_folder, accented_speech):
    """The output of building `accented_speech` with the default options."""
    return build(accented_speech.root, session_folder / "accented-build", Options(jobs=1))


@pytest.fixture
def browser():
    """Headless Chromium, driven by Playwright."""
    from playwright.sync_api import sync_playwright

    need(shutil.which("chromium"), "Chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))
