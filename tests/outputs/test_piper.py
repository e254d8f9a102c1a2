"""Speaking through Piper, and training it."""

import csv
import json
import sys
from pathlib import Path

import pytest
import soundfile

from festvox_plugin import PostlexError, build, export, phonemes, say
from tests.helpers import need
from tests.speech import TINY, written_sentences

SENTENCE = "The cat had four hot cars over there."


@pytest.fixture(scope="session")
def john():
    """The path of Piper's en_US-john-medium, which is downloaded once."""
    try:
        import piper  # noqa: F401

        from benchmarks.piper import john

        return john()
    except (ImportError, OSError) as error:
        return need(False, f"piper-tts, and its voice en_US-john-medium from Hugging Face ({error})")


def voice_like(tmp_path, espeak, locale, kind="espeak", symbols=None):
    """Write the configuration of a Piper voice, and return the path that its model would have."""
    symbols = symbols or [chr(code) for code in range(32, 0x370)]
    config = {"espeak": {"voice": espeak}, "language": {"code": locale}, "phoneme_type": kind}
    (tmp_path / "v.onnx.json").write_text(json.dumps(config | {"phoneme_id_map": dict.fromkeys(symbols, 1)}))
    return tmp_path / "v.onnx"


@pytest.mark.parametrize(
    ("espeak", "locale", "kind", "expected"),
    [
        ("en-us", "en_US", "text", "ðə kˈæt hˈæd fˈɔː hˈɑːt kˈɑːz ˈoʊvə ðˈɛ."),
        ("en-us", "en_US", "espeak", "ðə kˈæt hæd fˈɔː hˈɑːt kˈɑːz ˌoʊvə ðˈɛ."),
        ("en", "en_GB", "espeak", "ðə kˈat had fˈɔː hˈɒt kˈɑːz ˌəʊvə ðˈɛ."),
        ("en", "en_US", "espeak", "ðə kˈat had fˈɔːʊ hˈɒt kˈɒz ˌəʊvɐ ðˈɛ."),
    ],
)
def test_phonemes_are_fitted_to_what_a_voice_was_trained_on(non_rhotic, tmp_path, espeak, locale, kind, expected):
    assert next(phonemes(SENTENCE, non_rhotic, piper=voice_like(tmp_path, espeak, locale, kind))) == expected


def test_the_letter_a_and_a_vowel_that_has_lost_its_r_do_not_become_other_words(non_rhotic, tmp_path):
    (line,) = phonemes("Store vitamin A.", non_rhotic, piper=voice_like(tmp_path, "en", "en_US"))
    assert line.split()[::2] == ["stˈɔːʊ", "ˈeɪ."]


def test_a_voice_that_cannot_say_the_phonemes_is_reported(non_rhotic, tmp_path, caplog):
    with pytest.raises(PostlexError, match="no symbol for ð"):
        next(phonemes("the", non_rhotic, piper=voice_like(tmp_path, "fr", "fr_FR", symbols="ə")))
    assert "knows the phonemes of fr, not en-us" in caplog.text


def test_every_symbol_is_in_the_map_of_a_stock_voice(default_build, john):
    with Path(f"{john}.json").open(encoding="utf-8") as file:
        known = json.load(file)["phoneme_id_map"].keys()
    written = set("".join(phonemes(written_sentences().values(), default_build.folder, full=True)))
    assert len(written) > 40
    assert written <= known


def test_a_stock_voice_drops_its_r_with_the_rules_of_a_speaker_who_does(non_rhotic, john, tmp_path):
    import onnxruntime

    from benchmarks.piper import heard_without_r

    onnxruntime.set_seed(0)
    text = (
        "The farmer parked four cars by the dark barn. A large horse marched north through the storm. "
        "Martha sorted cards before the party started. Sharp forks are hard to guard."
    )
    stock, ruled = tmp_path / "a.wav", tmp_path / "b.wav"
    assert say(text, stock, piper=john) == []
    assert (5, "cars", ("k", "aa", "r", "z"), ("k", "aa", "z")) in say(text, ruled, non_rhotic, piper=john)
    before, after = (heard_without_r({"text": text}, non_rhotic, {"text": wave}) for wave in (stock, ruled))
    assert len(before) == len(after) > 18
    assert sum(after) - sum(before) > len(before) / 3


def test_a_missing_or_damaged_voice_gets_a_remedy(john, tmp_path, monkeypatch):
    def speak(model):
        say("Hello", tmp_path / "a.wav", piper=model)

    with pytest.raises(PostlexError, match="download_voices"):
        speak(tmp_path / "none.onnx")
    model = voice_like(tmp_path, "en", "en_US")
    model.write_text("half a download")
    with pytest.raises(PostlexError, match="Fetch it again"):
        speak(model)
    monkeypatch.setitem(sys.modules, "piper", None)
    with pytest.raises(PostlexError, match="pip install piper-tts"):
        speak(john)


def test_piper_csv_leads_from_the_database_to_recordings_in_any_folder_and_format(speech, four_words, tmp_path):
    names = ["day 1/a.flac", "day 1/b|c.aiff", "=2/deep/d.WAV"]
    for name, prompt in zip(names, TINY[2:], strict=False):
        path = tmp_path / "db" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(path, *soundfile.read(speech.audio[prompt]))
        path.with_suffix(".txt").write_text(speech.texts[prompt])
    with export(build(tmp_path / "db", tmp_path / "out", four_words).folder)[3].open(encoding="utf-8") as file:
        listed = [row[0] for row in csv.reader(file, delimiter="|")]  # as Piper's VitsDataModule reads it
    assert sorted(listed) == ["./=2/deep/d.WAV", "day 1/a.flac", "day 1/b|c.aiff"]
