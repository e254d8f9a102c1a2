"""eSpeak NG as the front end, alone and with a dictionary."""

from pathlib import Path

import pytest

from align.models.sphinx import english_dictionary_path
from festvox_plugin import Options, PostlexError
from festvox_plugin.database.layouts import Database
from festvox_plugin.formats.pronunciations import format_syllables
from festvox_plugin.frontends.corpus import choose_front_end, read_corpus
from festvox_plugin.records.speech import phones_of
from festvox_plugin.runtime.cache import Cache
from festvox_plugin.runtime.work import Work


def corpus_of(*texts, **options):
    database = Database(Path("nowhere"), {str(number): text for number, text in enumerate(texts)}, {}, {}, {})
    return read_corpus(database, choose_front_end(database, Options(**options)), Work(1), Cache())


def said(corpus):
    tokens = (token for utterance in corpus.utterances for token in utterance.tokens)
    return [f"{token.word}={' '.join(phones_of(token.canonical))}" for token in tokens]


def test_words_get_the_phones_of_their_sentence_and_numbers_are_written_out():
    corpus = corpus_of("Les amis, les 3 chats.", espeak="fr")
    assert said(corpus) == ["les=l e z", "amis=a m i", "les=l e", "trois=t ʁ w a", "chats=ʃ a"]
    assert [token.before_pause for token in corpus.utterances[0].tokens] == [False, True, False, False, True]


def test_syllables_have_stress_and_natural_onsets():
    (utterance,) = corpus_of("otro isla", espeak="es").utterances
    assert [format_syllables(token.canonical) for token in utterance.tokens] == ["|1 o |0 t ɾ o", "|1 i s |0 l a"]


def test_a_script_that_cannot_be_read_skips_only_its_utterance():
    corpus = corpus_of("one 漢", "two", "...", espeak="en-us")
    assert said(corpus) == ["two=t uː"]
    assert "漢" in corpus.skipped["0"]
    assert "no word" in corpus.skipped["2"]


def test_a_small_dictionary_wins_and_keeps_its_variants(tmp_path):
    (tmp_path / "d").write_text("denis d ə n i s\ndenis d n i\nat&t a t\n15 k z\n")
    corpus = corpus_of("Saint-Denis, AT&T a 15 ou 16", espeak="fr", dictionary=tmp_path / "d")
    assert said(corpus) == ["saint=s ɛ̃", "denis=d ə n i s", "at&t=a t", "a=a", "15=k z", "ou=u", "seize=s ɛ z"]
    assert corpus.listed == {"denis": ["d ə n i s", "d n i"]}


def test_the_gaps_of_a_large_dictionary_are_filled_in_its_own_phones(tmp_path):
    (tmp_path / "d").write_text("\n".join(["the DH IY", *english_dictionary_path().read_text().splitlines()[::200]]))
    corpus = corpus_of("The chimbly sploosh 9", espeak="en-us", dictionary=tmp_path / "d")
    assert said(corpus) == ["the=DH IY", "chimbly=CH IH M B L IY", "sploosh=S P L UW SH", "nine=N AY N"]
    assert {"IY", "AY", "UW"} <= corpus.voice.phone_set.vowels


@pytest.mark.parametrize(("wanted", "near"), [("french", "fr-fr"), ("pt-xx", "pt-br"), ("qqq", "en-us")])
def test_an_unknown_language_lists_near_ones(wanted, near):
    with pytest.raises(PostlexError, match=f"no language.*{near}"):
        corpus_of("a", espeak=wanted)


def test_a_voice_and_espeak_are_refused_together():
    with pytest.raises(PostlexError, match="Choose one"):
        Options(voice="kal_diphone", espeak="fr")


def test_decimals_are_written_as_they_are_read():
    words = [token.word for token in corpus_of("2,25 et 3,50", espeak="fr").utterances[0].tokens]
    assert words == ["deux", "virgule", "vingt-cinq", "et", "trois", "virgule", "cinquante"]
