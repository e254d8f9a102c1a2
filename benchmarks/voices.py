"""Compare the two voices that clustergen.sh built, on the utterances that neither was trained on.

Usage: python -m benchmarks.voices WORK     (with ESTDIR and FESTVOXDIR set)
"""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import soundfile

from festvox_plugin.database.prompts import read_prompts
from festvox_plugin.formats.sexpr import quote
from festvox_plugin.frontends.festival import run_each

SIDES = ("ehmm", "postlex")
PRELUDE = """
(load "festvox/cmu_us_test_cg.scm")
(voice_cmu_us_test_cg)
(define (print_words utt)
  (mapcar
   (lambda (word)
     (if (item.relation.daughters word 'SylStructure) (format postlex_out "%f\\n" (item.feat word "word_duration"))))
   (utt.relation.items utt 'Word))
  (format postlex_out "\\n")
  (fflush postlex_out))
"""


def word_durations(voice, calls):
    """Return the seconds of each word that the Scheme `calls` print, when run in a voice's directory."""
    return np.array([float(line) for lines in run_each(PRELUDE, calls, cwd=voice) for line in lines])


def main(work):
    """Print each voice's labelling time, distortion, level and error in word durations."""
    voices = {side: work / side / "cmu_us_test" for side in SIDES}
    texts = read_prompts(voices["ehmm"] / "etc" / "txt.done.data.test").texts
    loads = [f'(print_words (set! utt (utt.load nil "festival/utts/{name}.utt")))' for name in texts]
    speaks = [
        f'(print_words (utt.save.wave (set! utt (utt.synth (Utterance Text {quote(text)}))) "test/{name}.wav"))'
        for name, text in texts.items()
    ]
    warping = [Path(os.environ["FESTVOXDIR"], "src/clustergen/get_cd_dtw"), "etc/txt.done.data.test", "wav", "test"]
    labelled = {side: word_durations(voice, loads) for side, voice in voices.items()}
    for side, voice in voices.items():
        print(f"{side}: labelled in {sum(map(float, (work / side / 'label-seconds').read_text().split())):.0f} s")
        print("  with the labels' phones and times:", (voice / "test/resynth/scores").read_text().splitlines()[-1])
        spoken = word_durations(voice, speaks)
        print("  from text:", subprocess.check_output(warping, cwd=voice, text=True).splitlines()[-1])
        levels = [20 * np.log10(soundfile.read(voice / "test" / f"{name}.wav")[0].std()) for name in texts]
        print(f"  the quietest of {len(texts)} utterances has {min(levels):.0f} dB")
        for other, durations in labelled.items():
            error = np.sqrt(np.mean((spoken - durations) ** 2))
            print(f"  {len(spoken)} word durations against the labels of {other}: {1000 * error:.1f} ms RMS")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
