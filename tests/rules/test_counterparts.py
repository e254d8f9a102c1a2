"""Rules whose result is a class, and the shipped rules for any language."""

import pytest

from festvox_plugin.formats.ipa_features import ipa_phone_set
from festvox_plugin.formats.text import content_lines
from festvox_plugin.rules.forms import ENGLISH
from festvox_plugin.rules.parser import RuleError, RuleParser

PHONES = "p b t d tʲ dʲ k ɡ ɢ tʃ dʒ f v β s z ð ʃ x h m n ŋ l ʎ ɾ j w i e ə a o u ɛ̃"
IPA = RuleParser(ipa_phone_set(PHONES.split(), "pau"))


@pytest.mark.parametrize(
    ("line", "changes"),
    [
        ("[stop voiced] -> [voiceless]", "b>p d>t dʲ>tʲ ɡ>k ɢ>k"),
        ("[fricative voiced] -> [voiceless]", "v>f z>s β>f"),  # there is no θ for ð
        ("{b n} -> [fricative]", "b>β n>z"),
        ("nasal -> [velar]", "m>ŋ n>ŋ"),
        ("[mid front] -> [high]", "e>i"),  # there is no nasal i
        ("i -> [approximant palatal]", "i>j"),
    ],
)
def test_each_phone_takes_its_counterpart(line, changes):
    assert " ".join(rule.text.replace(" -> ", ">") for rule in IPA.parse_family(line)) == changes


def test_a_family_keeps_its_conditions_and_its_rules_can_be_stored():
    (rule,) = IPA.parse_family("oral: [vnas=+ unstressed] → [vnas=-] / _ # ; a comment")
    assert str(rule) == "oral.ɛ̃: ɛ̃ -> e / _ # & unstressed"
    assert IPA.parse_stored([str(rule)])[0].tests == rule.tests


def test_festivals_own_phones_have_counterparts(parser):
    assert [rule.text for rule in parser.parse_family("{dh jh} -> [voiceless]")] == ["dh -> th", "jh -> ch"]


@pytest.mark.parametrize(
    ("line", "complaint"),
    [("t j -> [affricate]", "one phone only"), ("m -> [voiceless]", "no phone of m"), ("b -> [hard]", "neither")],
)
def test_a_change_of_class_that_cannot_be_made_is_explained(line, complaint):
    with pytest.raises(RuleError, match=complaint):
        IPA.parse_family(line)


def test_every_general_rule_suits_a_rich_phone_set_and_has_a_name_of_its_own():
    names = [rule.name for rule in IPA.read(ENGLISH.with_name("general") / "phones.rules")]
    assert len(set(names)) == len(names)
    files = {path.parent.name: path for path in ENGLISH.parent.glob("*/*.rules") if path.stem in ("phones", "ipa")}
    written = [line.partition(":")[0] for path in files.values() for _, line in content_lines(path.read_text("utf-8"))]
    assert len(set(written)) == len(written)
