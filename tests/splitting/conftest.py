"""Long recordings made of Debian's Asterisk prompts, whose texts have known flaws."""

from typing import NamedTuple

import numpy as np
import pytest
import soundfile

from tests.speech import written_sentences

UNWRITTEN = (0, 1, 17)  # the places of the prompts that the text leaves out
REWORDED = 24  # and of the one in which it has a wrong word
UNREAD = list(written_sentences().values())[:3]

_GAP = 0.4  # seconds between two prompts


class Said(NamedTuple):
    """A prompt in a long recording."""

    text: str
    start: float
    end: float


def join(path, speech, names):
    """Write the prompts `names` into one recording, and return where each lies."""
    said, parts, start = [], [], 0.0
    for name in names:
        samples, rate = soundfile.read(speech.audio[name], dtype="int16")
        parts += [samples, np.zeros(round(_GAP * rate), np.int16)]
        text = speech.texts[name].strip(". ")
        said.append(Said(f"{text[0].upper()}{text[1:]}.", start, start + len(samples) / rate))
        start = said[-1].end + _GAP
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, np.concatenate(parts), rate)
    return said


@pytest.fixture(scope="session")
def chapter(tmp_path_factory, speech):
    """A folder with a recording of 45 prompts and its flawed text, and the prompts."""
    folder = tmp_path_factory.mktemp("chapter")
    said = join(folder / "Chapter 1.wav", speech, list(speech.texts)[::3][:45])
    sentences = [prompt.text for prompt in said]
    first, _, _, *rest = sentences[REWORDED].split()
    sentences[REWORDED] = " ".join([first, "yellow sandwich", *rest])
    sentences[10] += "\n\n" + " ".join(UNREAD) + "\n"
    written = [sentence for place, sentence in enumerate(sentences) if place not in UNWRITTEN]
    (folder / "Chapter 1.txt").write_text("CHAPTER ONE\n\n" + "\n".join(written))
    return folder, said


@pytest.fixture
def subtitled(tmp_path, speech):
    """A folder with a recording of three prompts and its subtitles."""
    join(tmp_path / "in" / "talk.wav", speech, list(speech.texts)[:3])
    (tmp_path / "in" / "talk.srt").write_text(
        '1\n00:00:00,500 --> 00:00:02,000\n"Café", he\n<i>said</i>.\n\n'
        "2\n00:00:02,000 --> 00:00:03,000\n[Music]\n\n"
        "3\n00:00:03,250 --> 00:00:05,000\n=1+1\n\n"
        "4\n00:10:00,000 --> 00:10:02,000\nToo late.\n"
    )
    return tmp_path / "in"
