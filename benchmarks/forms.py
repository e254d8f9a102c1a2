"""How far labels change with the form that the same speech was saved in.

Usage: python -m benchmarks.forms WORK
"""

import numpy as np
import soundfile
import soxr

from benchmarks.data import bdl, run, tokens_of
from festvox_plugin import label
from festvox_plugin.database.audio import read_audio

UTTERANCES = 120
# Each is a sample rate in Hz, soundfile's format and subtype, and a change to the samples. The first is the reference.
FORMS = {
    "clean": (16000, "WAV", "PCM_16", lambda x: x),
    "44.1 kHz, 24-bit, stereo with one channel inverted": (44100, "WAV", "PCM_24", lambda x: np.stack([x, -x], 1) / 2),
    "96 kHz, float, 40 dB quieter": (96000, "WAV", "FLOAT", lambda x: x / 100),
    "22.05 kHz FLAC": (22050, "FLAC", "PCM_16", lambda x: x * 0.9),
    "SPHERE with 3 s of zeros at each end": (16000, "NIST", "PCM_16", lambda x: np.pad(x, 48_007)),
    "clipped at half its peak": (16000, "WAV", "PCM_16", lambda x: np.clip(2 * x / np.abs(x).max(), -1, 1)),
    "8 kHz": (8000, "WAV", "PCM_16", lambda x: x * 0.9),
    "Ogg Vorbis": (16000, "OGG", "VORBIS", lambda x: x),
    "MP3": (16000, "MP3", "MPEG_LAYER_III", lambda x: x),
}


def _save_copy(database, root, form):
    """Write the first utterances of `database` to `root` in one of `FORMS`, each with its text beside it."""
    rate, file_format, subtype, change = form
    root.mkdir(exist_ok=True)
    for name in list(database.texts)[:UTTERANCES]:
        samples = read_audio(database.audio[name])
        if rate != 16000:
            samples = soxr.resample(samples, 16000, rate, "VHQ")
        soundfile.write(root / f"{name}.wav", change(samples), rate, subtype, format=file_format)
        (root / f"{name}.txt").write_text(database.texts[name])


def audio(work):
    """Print, for each form of audio, the share of bdl's tokens that are labelled as in the clean form."""
    database, clean = bdl(), None
    for number, (description, form) in enumerate(FORMS.items()):
        root = work / f"form-{number}"
        _save_copy(database, root, form)
        realised = [token.realised for token in tokens_of(label(root))]
        if clean is None:
            clean = realised
        agreement = np.mean([expected == phones for expected, phones in zip(clean, realised, strict=True)])
        print(f"{description}: {agreement:.1%} of {len(clean)} tokens", flush=True)


if __name__ == "__main__":
    run(audio)
