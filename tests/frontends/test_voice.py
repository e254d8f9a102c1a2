"""Voice directories that cannot be used, and the notice before one is run."""

import shutil

import pytest

from festvox_plugin import Options, PostlexError, check, install, label, say
from tests.helpers import command


def voice_directory(root, files):
    (root / "festvox").mkdir()
    for name, text in files.items():
        (root / "festvox" / name).write_text(text)
    return root


@pytest.fixture
def database(tiny_database, tmp_path):
    return shutil.copytree(tiny_database, tmp_path / "voice", symlinks=True)


@pytest.mark.parametrize(
    ("scheme", "remedy"),
    [
        ('(set! lexdir "dicts") (setup_oald_lex)', "festlex-oald"),
        ('(load "festvox/gone.scm")', "Put that file back"),
        ("(voice_nobody_diphone)", "that other voice"),
        ("(car 1)", "Mend its Scheme"),
    ],
)
def test_a_voice_that_does_not_load_gets_the_remedy_for_its_cause(database, scheme, remedy):
    voice_directory(database, {"a_uk_b_lexicon.scm": "", "a_uk_b_clunits.scm": scheme})
    with pytest.raises(PostlexError, match=remedy) as raised:
        check(database)
    assert "festlex-cmu" not in str(raised.value)


def test_a_limited_domain_voice_is_named_as_one(database, tiny_build, caplog):
    voice_directory(database, {"a_time_b.scm": "", "a_time_b_ldom.scm": "", "build_ldom.scm": ""})
    with pytest.raises(PostlexError, match="limited-domain"):
        install(database, tiny_build.folder)
    with pytest.raises(PostlexError, match="limited-domain"):
        say("Noon", database / "a.wav", voice=database)
    check(database)
    assert "without its own token rules" in caplog.text


def test_a_databases_scheme_is_announced_before_it_runs_and_voice_avoids_it(database):
    voice_directory(database, {"a_us_b_lexicon.scm": "", "a_us_b_clunits.scm": '(system "touch ran") (car 1)'})
    check(database, Options(voice="kal_diphone"))
    assert not (database / "ran").exists()
    notice, failure = command("check", database).stderr.splitlines()
    assert "a_us_b_clunits.scm" in notice and "cannot load" in failure
    assert (database / "ran").exists()


def test_a_speaker_whose_voice_has_moved_does_not_fall_back_to_another(tiny_database, tiny_output, tmp_path):
    stored = tiny_output / "labels.json"
    stored.write_text(stored.read_text().replace('"voice_directory": false', '"voice_directory": true'))
    with pytest.raises(PostlexError, match="no longer here"):
        label(tiny_database, tmp_path / "new", Options(speaker=tiny_output))
