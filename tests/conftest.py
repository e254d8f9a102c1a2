import os
import shutil

import pytest
from hypothesis import HealthCheck, settings

from benchmarks.data import DATA, FOUR, bdl, database_of
from festvox_plugin import Options, build
from festvox_plugin.formats.labels_json import read_labels
from festvox_plugin.frontends.voice import find_voice
from festvox_plugin.predictors.examples import Examples
from festvox_plugin.rules.parser import RuleParser

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def need(present, what):
    """Skip where something is absent, but never in CI."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


@pytest.fixture(scope="session")
def data():
    need(DATA.is_dir(), f"the public speech in {DATA}")
    return DATA


@pytest.fixture(scope="session")
def speech(data):
    return bdl()


@pytest.fixture(scope="session")
def voice():
    return find_voice(None)


@pytest.fixture(scope="session")
def parser(voice):
    return RuleParser(voice.phone_set)


@pytest.fixture(scope="session")
def common(tmp_path_factory):
    """A folder that parallel workers share. Two builds into one place wait for each other, and reuse the result."""
    base = tmp_path_factory.getbasetemp()
    return base.parent if os.environ.get("PYTEST_XDIST_WORKER") else base


def shared_database(common, speech, count):
    root = common / f"bdl-{count}"
    draft = database_of(common / f"draft-{count}-{os.getpid()}", dict(list(speech.texts.items())[:count]), speech.audio)
    try:
        draft.rename(root)
    except OSError:  # another worker was first
        shutil.rmtree(draft)
    return root


@pytest.fixture(scope="session")
def dialect(common, speech):
    """A default build of 120 utterances. Tests must not change it."""
    return build(shared_database(common, speech, 120), common / "dialect", Options(jobs=1))


@pytest.fixture(scope="session")
def examples(dialect):
    return Examples.of(read_labels(dialect.folder))


@pytest.fixture(scope="session")
def tiny(common, speech):
    return shared_database(common, speech, 12)


@pytest.fixture(scope="session")
def four():
    return Options(words=FOUR, jobs=1)


@pytest.fixture(scope="session")
def tiny_build(common, tiny, four):
    return build(tiny, common / "tiny", four)


@pytest.fixture
def out(tiny_build, tmp_path):
    """A test's own copy of the tiny build."""
    return shutil.copytree(tiny_build.folder, tmp_path / "out")


@pytest.fixture
def browser():
    from playwright.sync_api import sync_playwright

    need(shutil.which("chromium"), "Chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))
