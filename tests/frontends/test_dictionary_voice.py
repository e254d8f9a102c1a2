"""A pronunciation dictionary as the front end."""

import pytest

from festvox_plugin import Options, align, build, learn, phonemes, say
from tests.helpers import rows


def test_french_is_labelled_with_a_dictionary_alone(public_data, tmp_path):
    dictionary = public_data / "french-dictionary" / "base_dictionary.txt.gz"
    built = build(
        public_data / "siwis-fr", tmp_path, Options(dictionary=dictionary, predictor="map", discover=False, jobs=1)
    )
    assert "flat start" in built.summary["warnings"][0]
    assert built.summary["utterances"] > 85
    assert (tmp_path / "unknown-words.txt").read_text().split() == built.summary["unknown_words"] != []
    liaisons = [
        (token.realised[-1] == "zz", after.canonical[0][0] in "aeiou")
        for each in built.utterances()
        for token, after in zip(each.tokens, each.tokens[1:], strict=False)
        if token.word in ("les", "des", "nous")
    ]
    assert sum(said == vowel for said, vowel in liaisons) > 0.85 * len(liaisons)
    assert "\nles\t1.000\tll ai\n" in (tmp_path / "map" / "mfa.dict").read_text()
    assert "\nles 1.000 ll ai\n" in (tmp_path / "map" / "lexiconp.txt").read_text()
    assert "Final ee said" in (tmp_path / "map" / "rate.svg").read_text()
    assert any("schwa" in row["rule"] and row["kept"] == "yes" for row in rows(tmp_path / "rules.tsv"))

    learn(tmp_path, options=Options(jobs=1))
    said = phonemes(["Les amis.", "Les héros.", "Prends-le."], tmp_path, format="phones")
    assert list(said) == ["ll ai zz | aa mm ii", "ll ai | ai rr au", "pp rr an | ll ee"]


@pytest.mark.parametrize(
    "lines", ["THE  DH AH0\nTHE(1)  DH IY0\nEND  EH1 N D", "the\t0.99\t0.1\t1.0\t1.0\tDH AH\nthe\tDH IY\nend\tEH N D"]
)
def test_cmudict_and_mfa_dictionaries_give_variants(tmp_path, lines):
    (tmp_path / "d").write_text(lines)
    say("The end", tmp_path / "a.wav")  # this voice says "the" full before a vowel
    the, _ = align(tmp_path / "a.wav", "The end", Options(dictionary=tmp_path / "d")).tokens
    assert (the.canonical, the.realised) == (("DH", "AH"), ("DH", "IY"))
