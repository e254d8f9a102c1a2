"""`export --flite`, also of rules that were edited, that have no trees, or that Flite cannot say."""

import os
import subprocess
import tarfile
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.flite_driver import flite_says
from festvox_plugin import Options, PostlexError, export, learn
from festvox_plugin.formats.sexpr import quote
from festvox_plugin.outputs.flite.exporting import flite_files
from festvox_plugin.outputs.flite.source import c_string
from tests.helpers import command
from tests.outputs.flite.helpers import compiled, need_flite, says

HOSTILE = '"); */ ??/ %s \\ é\n#error'


def edit(rules, *, words="", trees="", accent=""):
    """Put rows at the head of some tables of a rules file."""
    text = rules.read_text()
    for table, rows in {"((words": words, " (trees\n": trees, "((accent": accent}.items():
        assert table in text
        text = text.replace(table, f"{table} {rows}", 1)
    rules.write_text(text)
    return rules


def test_the_stock_program_speaks_the_rules_with_a_flitevox_voice(tiny_output, tmp_path):
    need_flite()
    edit(tiny_output / "postlex.scm", accent='(("ey") "mine" (("ay"))) (("r") "mine too" (()))')
    assert "flite/postlex.h" in command("export", tiny_output, "--flite").stdout
    folder = tiny_output / "export" / "flite"
    (recipe,) = (line for line in (folder / "postlex.c").read_text().splitlines() if "For the stock flite" in line)
    subprocess.run([*recipe.partition(":")[2].split(), "-Wall", "-Wextra", "-Werror"], cwd=folder, check=True)
    subprocess.run(["flite", "-voice", "slt", "-voicedump", tmp_path / "slt.flitevox"], check=True)

    def phones(*arguments, voice=tmp_path / "slt.flitevox"):
        line = ["flite", "-voice", voice, "-ps", *arguments, "none"]
        return subprocess.check_output(line, env=os.environ | {"LD_PRELOAD": folder / "postlex.so"}, text=True).strip()

    assert phones("-t", "Wait.") == "pau w ay t pau"
    assert phones("--seti", "postlex_enabled=0", "-t", "Wait.") == "pau w ey t pau"
    # The talking clock has the units for "morning" without its r, but no pause that follows "four" without one.
    assert phones("-t", "Morning, four.", voice="awb_time") == "pau m ao n ih ng pau f ao r pau"
    (tmp_path / "text.ssml").write_text('Wait <phoneme ph="l ey1 t">late</phoneme>')
    assert phones("-ssml", "-f", tmp_path / "text.ssml", "-o") == "pau w ay t l ey t pau"


def test_edits_reach_flite_and_any_word_stays_text(tiny_output, tiny_labels, tmp_path):
    name = quote(HOSTILE)
    rules = edit(
        tiny_output / "postlex.scm",
        words=f'("end" "eh_n_d" {name} ("x" ((("ih" "n") 1)))) ({name} {name} {name} ("x" ((("ax") 0))))',
        trees=f'({name} ((n.lisp_postlex_word in ("of" {name})) (("x")) ((words_out > 2) (("x")) (("canonical")))))',
    )
    program = compiled(rules, tiny_labels, tmp_path)
    assert [says(program, text)[0] for text in ("End of", "End it", "End it now")] == ["ih n", "eh n d", "ih n"]


def test_a_tree_that_chooses_the_lexicons_form_leaves_flites_own_rule_alone(tiny_output, tiny_labels, tmp_path):
    rules = edit(
        tiny_output / "postlex.scm", words='("the" "dh_ax" "t" ("x" ((("dh" "ax") 0))))', trees='("t" (("x")))'
    )
    assert says(compiled(rules, tiny_labels, tmp_path), "The end, the road.")[::2] == ["dh iy", "dh ax"]


def test_a_question_about_accents_is_grown_again_from_what_flite_has(tiny_output, tiny_labels, tmp_path):
    feature = "R:SylStructure.daughtern.R:Syllable.n.accented"
    tree = f'("t" (({feature} is "1") (("x")) (("canonical"))))'
    rules = edit(tiny_output / "postlex.scm", words='("the" "dh_ax" "t" ("x" ((("dh" "uw") 0))))', trees=tree)
    program = compiled(rules, replace(tiny_labels, analyses=5 * tiny_labels.analyses), tmp_path)
    tokens = (token for analysis in tiny_labels.analyses for token in analysis.tokens)
    wanted = [token.features[feature] == "1" for token in tokens if token.word == "the"]
    sentences = flite_says(program, [utterance.text for utterance in tiny_labels.utterances])
    said = [word.phones == ("dh", "uw") for _, words in sentences for word in words if word.name == "the"]
    assert said == wanted and len(set(wanted)) == 2


@given(st.text())
def test_a_c_string_is_plain_ascii_that_stands_for_the_text(text):
    inside = c_string(text)[1:-1]
    assert inside.isascii() and inside.isprintable() and not set(inside) & set('"?')
    assert inside.encode().decode("unicode_escape").encode("latin-1").decode() == text


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        ({"accent": '(("t") "glottal" (("q")))'}, "rules say phones that Flite's US English lacks: q"),
        ({"accent": '(("t") "mine" (("d")) (segment_duration in "1"))'}, "no feature like segment_duration"),
        ({"accent": '(("t") "mine")'}, "a row of postlex_guards has the wrong shape"),
        ({"words": '("end" "eh_n_d" "gone")'}, "the tree gone cannot go into Flite"),
        ({"words": "("}, "ends inside a list"),
    ],
)
def test_rules_that_flite_cannot_run_are_refused_and_nothing_is_written(tiny_output, edits, message):
    edit(tiny_output / "postlex.scm", **edits)
    with pytest.raises(PostlexError, match=f"postlex.scm.*{message}"):
        export(tiny_output, flite=True)
    assert not (tiny_output / "export").exists()


def test_a_voice_with_other_phones_is_refused(tiny_build, tiny_labels):
    first = tiny_labels.utterances[0]
    foreign = replace(first, tokens=(replace(first.tokens[0], canonical=("ʁ", "ax")),))
    with pytest.raises(PostlexError, match=r"Its voice has phones that .* lacks: ʁ\."):
        flite_files(tiny_build.folder / "postlex.scm", replace(tiny_labels, utterances=[foreign]))


def test_full_chooses_the_other_set_and_needs_flite(tiny_output):
    edit(tiny_output / "postlex-full.scm", accent='(("ey") "only in the full set" (("ay")))')
    for full in (False, True):
        export(tiny_output, flite=True, full=full)
        assert ("only in the full set" in (tiny_output / "export" / "flite" / "postlex.c").read_text()) == full
    with pytest.raises(PostlexError, match="Add --flite"):
        export(tiny_output, full=True)


def test_another_predictor_gets_trees_grown_from_its_labels(tiny_output, tiny_labels, caplog):
    with_trees = flite_files(tiny_output / "postlex.scm", tiny_labels)
    learn(tiny_output, options=Options(predictor="map", jobs=1))
    assert flite_files(tiny_output / "postlex.scm", tiny_labels) == with_trees
    assert "grown from the labels" in caplog.text


def test_a_folder_from_before_the_guards_gets_them(tmp_path):
    with tarfile.open(Path(__file__).parents[1] / "format-1.tar.gz") as archive:
        for member in archive:
            (tmp_path / member.name).write_bytes(archive.extractfile(member).read())
    export(tmp_path, flite=True)
    source = (tmp_path / "export" / "flite" / "postlex.c").read_text()
    assert '{"the", "dh_ax"' in source and 'WHERE(IN(SOUND, +1, "pause"))' in source
