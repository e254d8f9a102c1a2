"""The speech and the texts that tests use. All of it comes with Debian or with this repository."""

import re
from pathlib import Path
from typing import NamedTuple

from docs.demo import SOUNDS, find_transcripts, prompt_texts

CONTINUOUS_MODEL = Path("/usr/share/pocketsphinx/test/data/an4_ci_cont")

# The prompts of `tiny_database`, in the order of its labels.
TINY = (
    "check-number-dial-again",  # Please check the number and dial again.
    "conf-invalidpin",  # That pin is invalid for this conference.
    "conf-leaderhasleft",  # The leader has left the conference.
    "conf-placeintoconf",  # You will now be placed into the conference.
    "enter-num-blacklist",  # Please enter the number to be blacklisted.
    "pls-hold-while-try",  # Please hold while we try to connect you.
    "queue-thankyou",  # Thank you for your patience
    "vm-leavemsg",  # Press 5 to leave a message
    "vm-nobodyavail",  # Nobody is available to take your call at the moment
    "vm-prev",  # Press 4 for the previous message
    "vm-starmain",  # press star to return to the main menu
    "vm-toreply",  # press 1 to send a reply
)
FIRST_ID, SECOND_ID = TINY[:2]

_FEWEST_WORDS, _MOST_WORDS = 5, 12


class Speech(NamedTuple):
    """Texts and recordings, by utterance id."""

    texts: dict[str, str]
    audio: dict[str, Path]

    def first(self, count):
        """Return the texts of the first `count` utterances."""
        return dict(list(self.texts.items())[:count])


class Sentences(NamedTuple):
    """Texts by id, and the utterances that Festival makes of them."""

    texts: dict[str, str]
    utterances: list


def asterisk_speech():
    """Return the short Asterisk prompts, sorted by id and each text once, or None if they are not installed."""
    transcripts, sounds = find_transcripts("en"), SOUNDS / "en_US_f_Allison"
    if transcripts is None:
        return None
    texts, audio, seen = {}, {}, set()
    for name, text in sorted(prompt_texts(transcripts).items()):
        words = tuple(re.findall(r"[\w']+", text.lower()))
        recording = sounds / f"{name}.wav"
        is_short = _FEWEST_WORDS <= len(words) <= _MOST_WORDS
        is_spelled_out = all(len(word) == 1 for word in words)
        if is_short and not is_spelled_out and words not in seen and "/" not in name and recording.exists():
            seen.add(words)
            texts[name], audio[name] = text, recording
    return Speech(texts, audio) if texts else None


def written_sentences():
    """Return 100 sentences that no recording has, by id. The first 40 are rich in /ey/ and in initial /w/."""
    lines = Path(__file__).with_name("sentences.txt").read_text().splitlines()
    return {f"sentence-{number:02}": line for number, line in enumerate(lines, 1)}
