"""Comparing a speaker's phones directly, where a general model has done the aligning."""

import pytest
from threadpoolctl import threadpool_limits

from benchmarks.synthetic import record
from festvox_plugin import Options
from festvox_plugin.database.layouts import read_database
from festvox_plugin.frontends.corpus import choose_front_end, read_corpus
from festvox_plugin.labelling import mergers
from festvox_plugin.labelling.contrasts import note_kept_contrasts
from festvox_plugin.labelling.first_alignment import first_alignment
from festvox_plugin.labelling.gain import find_places
from festvox_plugin.labelling.mergers import merge_phones
from festvox_plugin.labelling.preparation import prepare, read_speech
from festvox_plugin.records.labels import KEPT_APART, Verdict
from festvox_plugin.runtime.cache import Cache
from festvox_plugin.runtime.work import Work
from tests.helpers import made_once
from tests.speech import written_sentences

EH_FOR_AE = """(plant (lambda (seg) (if (is seg "name" '(ae)) "eh")))"""


@pytest.fixture
def state(session_folder):
    """The first alignment, before any rule is validated, of a synthetic speaker who says /eh/ for every /ae/."""
    root = made_once(session_folder / "merged-database", lambda root: record(written_sentences(), EH_FOR_AE, root))
    database, options, work = read_database(root), Options(jobs=1), Work(1)
    setup = prepare(read_corpus(database, choose_front_end(database, options), work, Cache()), options, {})
    with threadpool_limits(1):
        yield first_alignment(setup, read_speech(setup, work, Cache()), work)


def imposed(state, rule):
    """Label every place of `rule` with its result, whatever the audio says, and return a verdict that keeps it."""
    for place in find_places(state, rule):
        old = state.chosen[place.token]
        state.chosen[place.token] = state.variants.applied(rule, place.token, place.form, place.start, old)
    state.variants.add(rule)
    state.realign("", state.recordings.trusted())
    figures = dict.fromkeys(("tokens", "tested", "better", "gain", "evidence", "needed", "likelihood"), 0)
    return Verdict(rule=str(rule), stage="discovered phones", kept=True, reason="", **figures)


@pytest.mark.parametrize(("phone", "reason"), [("ae", ""), ("ey", KEPT_APART)])
def test_a_substitution_is_doubted_if_its_result_is_unlike_the_phone_itself(state, parser, phone, reason):
    verdict = imposed(state, parser.parse(f"found-1: {phone} -> eh"))
    (noted,) = note_kept_contrasts(state, [verdict])
    assert noted.reason == reason


def test_a_merger_that_no_rule_accounts_for_is_found(state, parser):
    assert [verdict.rule for verdict in merge_phones(state, parser, [])] == ["merger-ae-eh: ae -> eh"]
    assert not any("ae" in variant.phones() for variant in state.chosen)


@pytest.mark.parametrize(("pair", "merged"), [(("ae", "eh"), True), (("eh", "ih"), False)])
def test_the_general_model_saves_a_contrast_that_the_distance_misses(state, parser, monkeypatch, pair, merged):
    monkeypatch.setattr(mergers, "close_pairs", lambda contrasts, vowels: [pair])
    monkeypatch.setattr(mergers, "is_one_sound", lambda contrast: True)
    assert bool(merge_phones(state, parser, [])) == merged
