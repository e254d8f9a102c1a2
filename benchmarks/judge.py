"""An independent judge: PocketSphinx's own decoder chooses between two pronunciations from the audio."""

import numpy as np
from pocketsphinx import Decoder

from festvox_plugin.database.audio import read_audio
from festvox_plugin.records.speech import phones_of


def sphinx_phones(token):
    return " ".join("AH" if phone == "ax" else phone.upper() for phone in phones_of(token.canonical))


def judge(stock, ours, audio):
    """Return the number of words, and (word, stock, ours, whether ours won) for each that Sphinx can tell apart."""
    decoder = Decoder(lm=None, dict=None, bestpath=False, loglevel="FATAL")
    words, trials = 0, []
    for before, after in zip(stock, ours, strict=True):
        pairs = {}
        for position, (old, new) in enumerate(zip(before.tokens, after.tokens, strict=True)):
            name = f"{before.id}-{position}"
            pairs[name] = (old.word, sphinx_phones(old), sphinx_phones(new))
            decoder.add_word(name, sphinx_phones(old), False)
            if sphinx_phones(old) != sphinx_phones(new):
                decoder.add_word(f"{name}(2)", sphinx_phones(new), False)
        words += len(pairs)
        differing = [name for name, (_, old, new) in pairs.items() if old != new]
        if differing:
            decoder.reinit_feat()
            decoder.set_align_text(" ".join(pairs))
            decoder.start_utt()
            decoder.process_raw((read_audio(audio[before.id]) * 32767).astype(np.int16).tobytes(), full_utt=True)
            decoder.end_utt()
            heard = {segment.word for segment in decoder.seg() or ()}  # a failed search counts against us
            trials += [(*pairs[name], f"{name}(2)" in heard) for name in differing]
    return words, trials
