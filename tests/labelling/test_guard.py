"""A database whose texts are not what its recordings say is refused, with the cause."""

import random

import pytest

from benchmarks.data import database_of
from festvox_plugin import Options, PostlexError, label, validate
from festvox_plugin.database.layouts import read_database
from festvox_plugin.labelling.guard import contrast_bar

FOR = Options(words=["for"], jobs=1)


def shifted(texts, places, start=0):
    """Give each recording from the `start`th on the text of one that is `places` later."""
    values = list(texts.values())
    moved = values[places:] + values[:places]
    return dict(zip(texts, values[:start] + moved[start:], strict=True))


@pytest.mark.parametrize(("places", "start"), [(-3, 0), (1, 8)])
def test_shifted_texts_are_refused_and_the_shift_is_named(speech, tmp_path, places, start):
    database_of(tmp_path, shifted(speech.first(16), places, start), speech.audio)
    with pytest.raises(PostlexError, match=rf"shifted by {abs(places)}:.*--force"):
        label(tmp_path, options=FOR)
    assert not (tmp_path / "postlex" / "tokens.tsv").exists()


def test_a_shift_is_found_with_no_general_model(speech, tmp_path):
    database_of(tmp_path, shifted(speech.first(32), 2), speech.audio)
    with pytest.raises(PostlexError, match="shifted by 2"):
        label(tmp_path, options=Options(words=["for"], model="none", jobs=1))


def test_shuffled_texts_are_refused_unless_forced(speech, tmp_path):
    texts = dict(list(speech.texts.items())[::9])
    shuffled = random.Random(1).sample(list(texts.values()), len(texts))
    database_of(tmp_path, dict(zip(texts, shuffled, strict=True)), speech.audio)
    with pytest.raises(PostlexError, match="shuffled"):
        label(tmp_path, options=FOR)
    summary = label(tmp_path, options=Options(words=["for"], force=True, jobs=1)).summary
    assert any(warning.startswith("Do not trust") for warning in summary["warnings"])


def test_french_is_refused_as_english_and_accepted_as_french(public_data, tmp_path):
    french = read_database(public_data / "siwis-fr")
    database_of(tmp_path, dict(list(french.texts.items())[:14]), french.audio)
    with pytest.raises(PostlexError, match=r"another language than English.*--espeak LANG"):
        label(tmp_path, options=FOR)
    assert label(tmp_path, options=Options(espeak="fr", words=["le"], jobs=1)).summary["utterances"] == 14


def test_a_few_wrong_texts_are_suspects_that_no_rule_is_tested_on(speech, tmp_path):
    texts = speech.first(20)
    wrong = list(texts)[::5]
    texts |= dict.fromkeys(wrong, "A yellow zebra was washing")
    database_of(tmp_path, texts, speech.audio)
    assert label(tmp_path, options=FOR).summary["suspect"].keys() >= set(wrong)

    (tmp_path / "my.rules").write_text("b -> v / iy _ r\np -> b / # _ l\n")  # in "zebra", and in "please"
    in_suspects, elsewhere = validate(tmp_path, options=Options(rules=tmp_path / "my.rules", jobs=1))
    assert (in_suspects.tested, in_suspects.kept) == (0, False)
    assert elsewhere.tested > 0


def test_a_long_recording_needs_less_contrast_but_more_than_a_wrong_text_has():
    assert contrast_bar(0.5) == contrast_bar(2) > contrast_bar(10) > contrast_bar(60) > 1
