"""The journal of an installation never leads out of the voice directory."""

import json

import pytest

from festvox_plugin import PostlexError, uninstall
from festvox_plugin.festvox.journal import replace_files


@pytest.fixture
def root(tmp_path):
    """A voice with one installed file, beside a folder `other` that has a file of the same name."""
    for name in ("voice/lab", "other"):
        (tmp_path / name).mkdir(parents=True)
        (tmp_path / name / "a.lab").write_text("mine")
    replace_files(tmp_path / "voice", {"lab/a.lab": "new"}, [])
    return tmp_path / "voice"


def add_to_journal(root, *names):
    path = root / "postlex-backup" / "journal.json"
    journal = json.loads(path.read_text())
    journal["files"] |= dict.fromkeys(names, "")
    path.write_text(json.dumps(journal))


@pytest.mark.parametrize("name", ["../other/a.lab", "lab/../../other/a.lab", "{}/other/a.lab", "link/a.lab"])
def test_a_path_that_leads_out_is_refused_before_anything_changes(root, name):
    (root / "link").symlink_to("../other")
    add_to_journal(root, name.format(root.parent))
    with pytest.raises(PostlexError, match="the voice directory"):
        uninstall(root)
    assert [(folder / "a.lab").read_text() for folder in (root / "lab", root.parent / "other")] == ["new", "mine"]


def test_a_link_that_the_journal_restores_is_not_followed_either(root):
    (root / "postlex-backup" / "files" / "link").symlink_to("../other")
    add_to_journal(root, "link", "link/a.lab")
    with pytest.raises(PostlexError, match="leads out"):
        uninstall(root)
    assert (root.parent / "other" / "a.lab").read_text() == "mine"


def test_a_link_inside_the_voice_is_followed_and_one_out_of_it_gets_no_installation(root):
    (root / "lab").rename(root / "lab_first")
    (root / "lab").symlink_to("lab_first")
    uninstall(root)
    assert (root / "lab_first" / "a.lab").read_text() == "mine"
    (root / "link").symlink_to("../other")
    with pytest.raises(PostlexError, match="leads out"):
        replace_files(root, {"link/a.lab": "new"}, [])
