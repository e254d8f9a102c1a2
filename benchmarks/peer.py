"""The peer for speed: PocketSphinx's two-pass phone alignment."""

import re
import time

import numpy as np
from pocketsphinx import Decoder

from festvox_plugin.database.audio import read_audio


def pocketsphinx_seconds(database):
    """Return the CPU time that aligning the database takes. Reading files and loading models is not counted."""
    decoder = Decoder(lm=None, bestpath=False, loglevel="FATAL")
    seconds = 0.0
    for name, text in database.texts.items():
        words = [word for word in re.findall(r"[a-z']+", text.lower()) if decoder.lookup_word(word)]
        pcm = read_pcm(database.audio[name])
        start = time.process_time()
        decoder.set_align_text(" ".join(words))
        decode(decoder, pcm)
        if decoder.hyp():
            decoder.set_alignment()
            decode(decoder, pcm)
        seconds += time.process_time() - start
    return seconds


def read_pcm(path):
    """Return a recording as the bytes of 16-bit samples at 16 kHz."""
    return (read_audio(path) * np.iinfo(np.int16).max).astype(np.int16).tobytes()


def decode(decoder, pcm):
    """Run a PocketSphinx decoder over one whole utterance."""
    decoder.start_utt()
    decoder.process_raw(pcm, full_utt=True)
    decoder.end_utt()
