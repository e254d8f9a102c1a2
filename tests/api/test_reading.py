"""The audio settles what a database's files leave open, and the build says what it read."""

import json
import shutil

import numpy as np
import pytest
import soundfile

from festvox_plugin import Options, PostlexError, check, label
from festvox_plugin.api.reading import open_database, settled
from festvox_plugin.cli.show_reading import reading_lines
from festvox_plugin.frontends.corpus import choose_front_end
from festvox_plugin.runtime.cache import Cache
from festvox_plugin.runtime.work import Work
from tests.database.corpora import lay_out
from tests.speech import FIRST_ID, TINY


@pytest.fixture
def texts(speech):
    return {name: speech.texts[name] for name in TINY}


@pytest.fixture
def root(tiny_database, tmp_path):
    """A folder with the tiny database's recordings, and no texts yet."""
    shutil.copytree(tiny_database / "wav", tmp_path / "db" / "wavs")
    return tmp_path / "db"


def rows(texts, pattern="{}|{}"):
    return [pattern.format(name, text) for name, text in texts.items()]


def heard(root, **settings):
    options = Options(**settings)
    database = open_database(root, options)
    return settled(database, choose_front_end(database, options), options, Work(1), Cache())


@pytest.mark.parametrize(
    ("header", "pattern"),
    [
        ("file\ttranscript status\ttext", "{}\tcompared with the tape\t{}"),
        ("file\tcontext\tsentence", "{}\tShe speaks to a caller who is lost.\t{}"),
        ("file\ttext\tsaid", "{}\tThis heading leads astray.\t{}"),
        ("", "{}\t{}\tP L IY1 Z CH EH1 K DH AH0 N AH1 M B ER0"),
    ],
)
def test_the_audio_chooses_the_column(root, texts, header, pattern):
    assert heard(lay_out(root, "", {"list.tsv": [header, *rows(texts, pattern)]})).texts == texts


@pytest.mark.parametrize(("stale", "model"), [("metadata - Copy.csv", None), ("a.csv", "none")])
def test_the_audio_chooses_the_table(root, texts, stale, model):
    files = {
        "metadata.csv": rows(texts),
        stale: rows(texts, "{}|{} To be revised."),
        "moods.csv": rows(texts, "{},calm"),
    }
    database = heard(lay_out(root, "", files), model=model)
    assert database.texts == texts
    assert database.origin.passed_over == (f"{stale}, column 2 (it fits the audio worse)",)


def test_tables_that_sound_alike_are_both_named_and_the_user_may_choose(root, texts):
    other = {name: text.replace(" for ", " four ") for name, text in texts.items()}
    lay_out(root, "", {"a.csv": rows(texts), "b.csv": rows(other)})
    with pytest.raises(PostlexError, match=r"a\.csv.* or of b\.csv.*--table"):
        heard(root)
    assert [fault.subject for fault in check(root) if "b.csv" in fault.message] == ["texts"]
    assert heard(root, table="b.csv").texts == other


def test_custom_chooses_the_written_out_column_if_the_audio_cannot(root, texts):
    written_out = {name: text.replace("5", "five").replace("4", "four") for name, text in texts.items()}
    lay_out(root, "", {"metadata.csv": [f"{name}|{texts[name]}|{written_out[name]}" for name in texts]})
    assert heard(root).texts == written_out


def test_marks_are_kept_only_where_they_were_read_aloud(root, texts):
    written_and_said = {
        "check-number-dial-again": ("[breath] Please check the number (and dial again).", "(and dial again)."),
        "conf-invalidpin": ("<s> That pin is *invalid* for this conference. </s>", "is invalid for this conference."),
        "conf-leaderhasleft": ("The leader [has left] the conference (laughs).", "leader has left the conference."),
        "conf-placeintoconf": ("*You will now be placed into the conference.*", "placed into the conference."),
        "queue-thankyou": ("Thank you *smiles* for your patience <sil>", "Thank you for your patience"),
        "vm-prev": ("Press 4 for the previous message [two tones]", "previous message"),
    }
    samples, rate = soundfile.read(root / "wavs" / "vm-prev.wav")
    tones = 0.2 * np.sin(np.arange(rate) * np.repeat([0.3, 0.5], rate // 2))
    soundfile.write(root / "wavs" / "vm-prev.wav", np.concatenate([samples, tones]), rate)
    marked = texts | {name: written for name, (written, _) in written_and_said.items()}
    database = heard(lay_out(root, "", {"metadata.csv": rows(marked)}))
    assert [name for name, (_, end) in written_and_said.items() if not database.texts[name].endswith(end)] == []
    assert dict(database.origin.marks_left_out) == {"[breath]": 1, "(laughs)": 1, "*smiles*": 1, "[two tones]": 1}


def test_a_build_says_what_it_read_and_may_write_into_the_database_itself(root, texts, four_words):
    lay_out(root, "", {"list.tsv": ["file\tspeaker\ttext", *rows(texts, "{0}\t{0:.1}\t[noise] {1}")]})
    summary = label(root, root, four_words).summary
    assert reading_lines(json.loads((root / "summary.json").read_text())["read"]) == [
        'Read list.tsv, column "text" (layout: spreadsheet).',
        f'The first text, of {FIRST_ID}: "{texts[FIRST_ID]}"',
        "Left out, since they were not read aloud: [noise] 12.",
    ]
    assert any("names 5 speakers" in warning for warning in summary["warnings"])
    assert label(root, root, four_words).summary == summary


def test_the_output_may_not_hide_the_recordings(root, texts):
    with pytest.raises(PostlexError, match="would hide or replace"):
        label(lay_out(root, "", {"metadata.csv": rows(texts)}), root / "wavs")
    assert not (root / "wavs" / ".postlex").exists()


def test_recordings_outside_the_database_are_labelled_and_found_again(root, texts, four_words):
    files = {"data/text": rows(texts, "{} {}"), "data/wav.scp": rows(texts, "{0} wavs/{0}.wav")}
    output = label(lay_out(root, "", files) / "data", options=four_words)
    assert output.utterances()[0].audio == root / "wavs" / f"{FIRST_ID}.wav"
