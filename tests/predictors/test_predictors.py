import re
import shutil
import subprocess
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from festvox_plugin import Options, PostlexError, compare, learn, say
from festvox_plugin.formats.scheme_source import word_features
from festvox_plugin.frontends.analysis import analyse
from festvox_plugin.outputs.scheme import format_rules_file
from festvox_plugin.predictors.crf.selection import greedy
from festvox_plugin.predictors.map.analysis import baseline_perplexities
from festvox_plugin.predictors.map.estimates import map_estimate
from festvox_plugin.predictors.map.training import MapTrainer
from festvox_plugin.predictors.registry import new_trainer
from festvox_plugin.records.speech import phones_of
from festvox_plugin.records.syllables import edit_distance
from festvox_plugin.runtime.work import Work
from tests.helpers import rows


@pytest.fixture(scope="module")
def unseen(speech, voice):
    texts = dict(list(speech.texts.items())[-40:]) | {"odd": "John's 3 horses' \"tack\" isn't, uh, co-owned; is it?"}
    return texts, analyse(texts, voice, Work())[0]


def trained(examples, name, **options):
    seen = examples.folds(3) == 0 if options else examples.determined  # the CRF's other designs are slow
    return new_trainer(name, examples, Options(**options), Work(1)).train(seen)


def in_festival(predictor, texts, voice, setting=""):
    utterances, failed = analyse(texts, voice, Work(), prelude=format_rules_file(predictor, "") + setting)
    assert failed == {}
    return [token.canonical for utterance in utterances for token in utterance.tokens]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("cart", {}),
        ("crf", {}),
        ("crf", {"crf_features": "all", "crf_window": 5}),
        ("crf", {"crf_features": "all", "crf_window": 1, "crf_bigrams": True, "crf_utterances": False}),
        ("crf", {"crf_bigrams": True}),
        ("map", {}),
        ("sequence", {}),
    ],
)
def test_festival_and_python_predict_the_same(examples, unseen, voice, name, options):
    texts, utterances = unseen
    predictor = trained(examples, name, **options)
    predicted = predictor.predict(utterances)
    assert in_festival(predictor, texts, voice) == predicted
    assert predicted != [token.canonical for each in utterances for token in each.tokens]


def test_fewer_phones_are_spoken_from_careful_to_casual(examples, unseen, voice):
    predictor = trained(examples, "sequence")
    spoken = [replace(predictor, style=style).predict(unseen[1]) for style in (-1, 0, 1)]
    assert all(a > b for a, b in pairwise(sum(len(phones_of(form)) for form in each) for each in spoken))
    assert in_festival(predictor, unseen[0], voice, "(set! postlex_style 1)") == spoken[-1]


def test_a_faster_voice_reduces_more(examples, unseen, voice):
    predictor = trained(examples, "map")
    fast, slow = (
        replace(predictor, stretch=stretch).predict(unseen[1] + list(examples.variants.utterances))
        for stretch in (0.7, 1.4)
    )

    def full_phones(forms):
        return sum(phone != "ax" for form in forms for phone in phones_of(form))

    assert full_phones(fast) < full_phones(slow)
    found = in_festival(predictor, unseen[0], voice, "(Parameter.set 'Duration_Stretch 0.7)")
    assert found == fast[: len(found)]


def test_map_has_a_lower_perplexity_than_its_baselines(examples):
    found = baseline_perplexities(MapTrainer(examples))
    assert found["map"] < min(found["none"], found["uniform"], found["frequency"])
    assert map_estimate(np.array([3.0, 1.0]), np.array([0.5, 0.5]), 4).tolist() == [0.625, 0.375]


def test_crf_posteriors_are_distributions(examples, unseen):
    for posterior in trained(examples, "crf", crf_bigrams=True).posteriors(unseen[1][:3]):
        assert [sum(shares.values()) for shares in posterior.marginals] == pytest.approx([1] * len(posterior.canonical))
        assert 0.5 < sum(chance for _, chance in posterior.best(50)) < 1.000001


def test_greedy_selection_keeps_what_helps():
    def errors(chosen):
        return 10 - 3 * ("good" in chosen) + ("bad" in chosen)

    everything = frozenset({"good", "bad", "idle"})
    assert greedy(frozenset(), everything, errors) == greedy(everything, everything, errors) == {"good"}


def test_features_are_elected_by_votes(dialect, tmp_path):
    options = Options(predictor="crf", crf_select=True, crf_window=0, crf_features="word,occurrence")
    assert learn(dialect.folder, tmp_path, options).summary["crf"]["features"] == ["phoneme", "word"]


def test_the_crf_learns_from_timits_transcriptions(data, tmp_path):
    summary = learn(data / "timit-sample" / "ref", tmp_path, Options(predictor="crf", jobs=1)).summary
    errors, oracle = summary["held_out"]["errors"], list(summary["crf"]["oracle_phone_error"].values())
    assert errors["predictor"]["phone_error"] < errors["stock"]["phone_error"]
    assert oracle == sorted(set(oracle), reverse=True)
    assert rows(tmp_path / "crf" / "confusion-networks.tsv")[0]["canonical"] == "sh"


def test_buckeye_and_textgrids_are_learned_from(data, tiny_build, tmp_path):
    (utterance,) = learn(data / "buckeye-format", tmp_path / "a").utterances()
    assert [(token.word, token.realised) for token in utterance.tokens[:2]] == [
        ("the", ("dh", "ax")),
        ("cat", ("k", "ae", "t")),
    ]
    again = learn(tiny_build.folder / "textgrid", tmp_path / "b").utterances()
    assert [token.realised for token in again[2].tokens] == [
        token.realised for token in tiny_build.utterances()[2].tokens
    ]


def test_wagon_reads_our_files_and_its_tree_replaces_ours(dialect, tmp_path):
    assert len(word_features()) >= 32
    out = shutil.copytree(dialect.folder, tmp_path / "out")

    def wagon(tool, name, *arguments):
        files = ["-desc", out / "wagon" / f"{name}.desc", "-data", out / "wagon" / f"{name}.data"]
        return subprocess.run([tool, *files, *arguments], capture_output=True, text=True, check=True)

    for name in ("all", "class-det", "word-the", "rule-flap"):
        tested = wagon("wagon_test", name, "-tree", out / "wagon" / f"{name}.tree")
        total, correct = map(float, re.search(r"total ([\d.]+) correct ([\d.]+)", tested.stdout).groups())
        assert total == (out / "wagon" / f"{name}.data").read_text().count("\n")
        assert correct > 0.45 * total or "rule" in name  # a rule's tree is cautious, and may keep to the minority
        assert tested.stderr == ""
    tree = tmp_path / "word-the.tree"
    wagon("wagon", "word-the", "-stop", "5", "-o", tree)
    learn(out, options=Options(trees=tree, jobs=1))
    assert ";; given with --tree" in (out / "postlex.scm").read_text()
    assert say("The end", tmp_path / "a.wav", out)[0].realised == ("dh", "iy")
    tree.write_text('((n.nmae is "a") (((full 1) full)) (((full 1) full)))')
    with pytest.raises(PostlexError, match=r"no feature n\.nmae"):
        learn(out, options=Options(trees=tree))


def test_compare_has_a_row_for_every_predictor_and_baseline(tiny_build):
    found = compare(tiny_build.folder, voice="kal_diphone", jobs=1)["rows"]
    assert list(found) == ["cart", "crf", "map", "sequence", "stock", "commonest", "uniform"]
    assert found["stock"]["changed"] == 0 < found["stock"]["phone_error"]
    assert all(found[name]["perplexity"] >= 1 and found[name]["kilobytes"] > 10 for name in list(found)[:4])


def test_edit_distance_counts_each_kind_of_edit():
    assert edit_distance(tuple("kitten"), tuple("sitting")) == 3
