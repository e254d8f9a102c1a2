"""Attaching rules to one voice, in real Festival."""

import pytest

from festvox_plugin.formats.sexpr import quote
from tests.scheme.helpers import VOICES, run


@pytest.mark.parametrize(("name", "other"), [VOICES, VOICES[::-1]])
def test_the_rules_stay_with_their_voice(default_build, name, other):
    load, show = f"(load {quote(str(default_build.folder / 'postlex.scm'))})", '(show "The end of Pat\'s")'
    stock, foreign, ruled, twice, leaked, again = run(
        f"(voice_{name}) {show} (voice_{other}) {show} (voice_{name}) {load} {show} {load} {show} "
        f"(voice_{other}) {show} (voice_{name}) {show}"
    )
    assert stock.startswith("pau_dh_ax") and ruled.startswith("pau_dh_iy")
    assert ruled.endswith("t_s_pau")  # the voice's own rule for 's
    assert ruled == twice == again
    assert leaked == foreign
