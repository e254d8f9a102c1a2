"""A voice directory with the parts of FestVox's that `build` and `install` use."""

import os
import subprocess

import numpy as np
import pytest

from benchmarks.data import database_of, snapshot
from festvox_plugin import Options, PostlexError, build, install, uninstall
from festvox_plugin.database.layouts import read_database
from festvox_plugin.formats.scheme_source import scheme_source
from festvox_plugin.frontends.festival import run_festival
from tests.helpers import realised
from tests.speech import FIRST_ID, SECOND_ID

LEXICON = """(define (a_us_b::select_lexicon)
  (lex.select "cmu")
  (lex.add.entry '("dial" nil (((d ay l) 1))))
  (set! postlex_rules_hooks (list postlex_apos_s_check))
  (set! postlex_vowel_reduce_cart_tree nil))
(provide 'a_us_b_lexicon)"""
VOICE = """(set! load-path (cons "festvox/" load-path))
(require 'a_us_b_lexicon)
(defvar a_us_b::clunits_prompting_stage nil)
(define (voice_a_us_b_clunits) (voice_kal_diphone) (a_us_b::select_lexicon) (set! current-voice 'a_us_b_clunits))
"""


@pytest.fixture
def root(tiny_database, tmp_path):
    database = read_database(tiny_database)
    root = database_of(tmp_path / "my voice", database.texts, database.audio)
    for name, text in {
        "festvox/a_us_b_lexicon.scm": LEXICON,
        "festvox/a_us_b_clunits.scm": VOICE,
        f"lab/{FIRST_ID}.lab": "old",
    }.items():
        (root / name).parent.mkdir(exist_ok=True)
        (root / name).write_text(text)
    build(root, options=Options(words="for,to,the,a", jobs=1))
    return root


def festival(root, program):
    tools = (
        scheme_source("features", "dump")
        + """(load "festvox/a_us_b_clunits.scm")
        (define (show utt)
          (format postlex_out "%s\n" (postlex_join (mapcar item.name (utt.relation.items utt 'Segment)))))"""
    )
    run = run_festival(tools + program, cwd=root)
    assert run.complaint == ""
    return run.output.split()


def test_install_writes_what_festvox_reads(root):
    install(root)
    for name, phones in ((FIRST_ID, "d_ay_l_ax_g"), ("vm-prev", "f_ax_dh")):
        lab, states, prompt = (
            [line.split() for line in (root / path).read_text().splitlines()[1:]]
            for path in (f"lab/{name}.lab", f"lab/{name}.sl", f"prompt-lab/{name}.lab")
        )
        (saved,) = festival(root, f'(show (utt.load nil "prompt-utt/{name}.utt"))')
        assert (
            [p for p in saved.split("_") if p != "pau"]
            == [p for _, _, p in lab if p != "pau"]
            == [p for _, _, p in prompt if p != "pau"]
        )
        assert [(end, phone) for end, _, state, phone in states if state == "3"] == [
            (end, phone) for end, _, phone in lab
        ]
        assert phones in saved
    assert (root / "etc" / "statenames").read_text().startswith("pau pau_1 pau_2 pau_3\n")


def test_installed_rules_speak_but_stay_out_of_prompts_and_of_the_next_build(root):
    before = realised(build(root, options=Options(words="for,to,the,a")))
    rules = root / "postlex" / "postlex.scm"
    rules.write_text(
        rules.read_text()
        .replace("((words", '((words ("end" "eh_n_d" "mine" ("x" ((("ih" "n") 1))))', 1)
        .replace(" (trees\n", ' (trees ("mine" (("x")))', 1)
    )
    install(root)
    show = '(voice_a_us_b_clunits) (show (postlex_analyse "End"))'
    prompting = '(define (do_prompt) (show (postlex_analyse "End"))) (voice_a_us_b_clunits) (do_prompt)'
    found = festival(root, f"{show} {prompting} {show} (set! a_us_b::clunits_prompting_stage t) {show}")
    assert found == ["pau_ih_n_pau", "pau_eh_n_d_pau"] * 2
    script = subprocess.run(
        [root / "bin" / "do_postlex", "--words", "for,to,the,a", "--out", "a b"], capture_output=True, env=os.environ
    )
    assert script.returncode == 0, script.stderr
    assert realised(build(root, root / "a b", Options(words="for,to,the,a"))) == before
    assert '"mine"' not in (root / "festvox" / "a_us_b_postlex.scm").read_text()


def test_labels_of_older_prompts_are_not_installed(root):
    listing = root / "etc" / "txt.done.data"
    listing.write_text(listing.read_text().replace("dial again", "dial later"))
    with pytest.raises(PostlexError, match=f"{FIRST_ID} has changed"):
        install(root)


def test_a_mark_that_was_not_read_aloud_is_no_change_of_a_prompt(root):
    listing = root / "etc" / "txt.done.data"
    listing.write_text(listing.read_text().replace("dial again", "[breath] dial again"))
    install(root)
    assert (root / "prompt-utt" / f"{FIRST_ID}.utt").exists()


def test_rules_that_were_saved_as_utf_16_are_installed_as_festival_reads_them(root):
    install(root)
    installed = root / "festvox" / "a_us_b_postlex.scm"
    clean, path = installed.read_bytes(), root / "postlex" / "postlex-full.scm"
    path.write_text(path.read_text("utf-8"), "utf-16")
    install(root)
    assert installed.read_bytes().split() == clean.split()


def test_uninstall_restores_the_directory_byte_for_byte(root):
    before, folders = snapshot(root), set(root.iterdir())
    install(root)
    once = snapshot(root)
    install(root)
    assert snapshot(root) == once != before
    assert uninstall(root) == []
    assert (snapshot(root), set(root.iterdir())) == (before, folders)
    with pytest.raises(PostlexError, match="nothing is installed"):
        uninstall(root)


def test_edits_made_after_install_survive_it(root):
    install(root)
    lexicon = root / "festvox" / "a_us_b_lexicon.scm"
    lexicon.write_text(";; mine\n" + lexicon.read_text())
    (root / "lab" / f"{SECOND_ID}.lab").write_text("mine")
    assert "postlex-edited" in install(root)[0]
    uninstall(root)
    assert lexicon.read_text() == f";; mine\n{LEXICON}\n"
    assert (root / "postlex-edited" / "1" / "lab" / f"{SECOND_ID}.lab").read_text() == "mine"


def test_festvoxs_one_command_builds_keep_the_installed_labels(root):
    stock = root / "bin" / "do_build"
    stock.parent.mkdir()
    stock.write_text(f'#!/bin/sh\necho "$*" >>ran\n[ "$1" = build_utts ] || echo ehmm >lab/{FIRST_ID}.lab\n')
    stock.chmod(0o755)
    install(root)
    ours = (root / "lab" / f"{FIRST_ID}.lab").read_text()
    steps = "./bin/do_build parallel build_prompts; ./bin/do_build label; ./bin/do_build build_utts"
    subprocess.run(steps, shell=True, cwd=root, check=True)
    assert (root / "ran").read_text() == "build_utts\n"
    assert (root / "lab" / f"{FIRST_ID}.lab").read_text() == ours
    uninstall(root)
    subprocess.run(steps, shell=True, cwd=root, check=True)
    assert (root / "lab" / f"{FIRST_ID}.lab").read_text() == "ehmm\n"


def move_labels(root):
    """Leave lab/ as FestVox's do_move_label does."""
    (root / "ml" / "lab1").mkdir(parents=True)
    (root / "lab").rename(root / "ml" / "lab0")
    (root / "ml" / "lab1" / f"{FIRST_ID}.lab").write_text("moved")
    (root / "lab").symlink_to("ml/lab1")


@pytest.mark.parametrize("installed_first", [False, True])
def test_labels_that_do_move_label_linked_are_left_alone(root, installed_first):
    if installed_first:
        install(root)
    move_labels(root)
    passes = snapshot(root / "ml")
    install(root)
    install(root)
    assert (root / "lab" / f"{FIRST_ID}.lab").read_text().startswith("#\n")
    assert snapshot(root / "ml") == passes
    assert uninstall(root) == []
    assert snapshot(root / "ml") == passes
    assert (root / "lab").is_symlink() != installed_first
    assert (root / "lab" / f"{FIRST_ID}.lab").read_text() == ("old" if installed_first else "moved")


def test_installing_and_training_cause_no_relabelling(root):
    install(root)
    (root / "festvox" / "a_us_b_durdata_cg.scm").write_text(";; trained")
    steps = []
    build(root, options=Options(words="for,to,the,a"), progress=lambda step, *_: steps.append(step))
    assert "First alignment" not in steps


def state_ends(root, name):
    return np.array([float(line.split()[0]) for line in (root / "lab" / f"{name}.sl").read_text().splitlines()[1:]])


def test_a_clustergen_voice_gets_state_times_of_its_own_unless_a_recording_is_gone(root):
    install(root)
    aligned = {name: state_ends(root, name) for name in (FIRST_ID, SECOND_ID)}
    (root / "festvox" / "a_us_b_cg.scm").touch()
    (root / "wav" / f"{SECOND_ID}.wav").unlink()
    install(root)
    retimed = state_ends(root, FIRST_ID)
    assert np.diff(retimed, prepend=0).min() > 0.0049
    assert 0.002 < np.abs(retimed - aligned[FIRST_ID]).mean() < 0.03
    assert np.array_equal(state_ends(root, SECOND_ID), aligned[SECOND_ID])


def test_a_clustergen_voice_is_labelled_only_with_forms_that_its_rules_speak(root):
    def installed_phones():
        lab, prompt = (
            [line.split()[2] for line in (root / folder / "vm-prev.lab").read_text().splitlines()[1:]]
            for folder in ("lab", "prompt-lab")
        )
        assert [phone for phone in lab if phone != "pau"] == [phone for phone in prompt if phone != "pau"]
        return " ".join(lab)

    (root / "festvox" / "a_us_b_cg.scm").touch()
    rules = root / "postlex" / "postlex-full.scm"
    attach = rules.read_text().rpartition("(postlex_attach ")[0]
    for_as_fer = """(define (for_as_fer model words)
      (mapcar (lambda (word) (if (string-equal (item.name word) "for") '((("f" "er") 0)))) words))"""
    rules.write_text(f"{attach}{for_as_fer}\n(postlex_attach current-voice for_as_fer nil)\n")
    install(root)
    assert "f er dh" in installed_phones()  # she said "f ax"
    rules.write_text(rules.read_text() + "(set! postlex_enabled nil)")
    install(root)
    assert "f ao r dh" in installed_phones()
    assert "\tf ax\t" in (root / "postlex" / "tokens.tsv").read_text()


def test_a_phone_that_no_recording_has_borrows_the_states_of_its_nearest(root):
    install(root)
    lines = (root / "etc" / "statenames").read_text().splitlines()
    assert "zh sh_1 sh_2 sh_3" in lines
    assert "sh sh_1 sh_2 sh_3" in lines
