"""A voice is asked only for what it can say."""

import pytest

from tests.scheme.helpers import VOICES, run


def test_a_voice_is_never_asked_for_a_phone_or_a_diphone_that_it_lacks():
    model = """'(("he" (((hh) 0))) ("is" (((ix z) 0))) ("tall" (((t aa l) 1))))"""
    kal, slt = run(
        " ".join(f'(voice_{name}) (postlex_attach current-voice fixed {model}) (show "Is he tall")' for name in VOICES)
    )
    assert kal == "pau_ih_z_hh_iy_t_aa_l_pau"
    assert slt == "pau_ih_z_hh_t_aa_l_pau"


def cluster_units(phones):
    """Return Scheme that sets the tables of a clunits voice with units for `phones`."""
    trees = " ".join(f"({phone} tree)" for phone in phones)
    return f"(Param.set 'Synth_Method 'Cluster) (set! clunits_selection_trees '({trees}))"


def clustergen_models(phones):
    """Return Scheme that sets the tables of a ClusterGen voice. It lists states for /aa/, with or without models."""
    states = " ".join(f"({phone} {phone}_1 {phone}_2 {phone}_3)" for phone in sorted({*phones, "aa"}))
    trees = " ".join(f"({phone}_{state} tree)" for phone in phones for state in (1, 2, 3))
    return f"""(Param.set 'Synth_Method 'ClusterGen)
        (set! phone_to_states '({states})) (set! clustergen_mcep_trees '({trees}))"""


@pytest.mark.parametrize("tables", [cluster_units, clustergen_models])
@pytest.mark.parametrize(
    ("phones", "expected"),
    [
        pytest.param("ih z s t ao aa l", "pau_ih_s_t_aa_l_pau", id="all trained"),
        pytest.param("ih z s t ao l", "pau_ih_s_t_ao_l_pau", id="no aa"),
        pytest.param("ih z t ao aa l", "pau_ih_z_t_aa_l_pau", id="no s"),
        pytest.param("unit1 unit2", "pau_ih_s_t_aa_l_pau", id="units not named by phone"),
    ],
)
def test_a_word_keeps_its_phones_where_the_voice_has_no_unit_for_the_new_ones(tables, phones, expected):
    model = """'(("is" (((ih s) 0))) ("tall" (((t aa l) 1))))"""
    program = f"(voice_kal_diphone) {tables(phones.split())} (postlex_attach current-voice fixed {model})"
    assert run(program + '(show "Is tall")') == [expected]
