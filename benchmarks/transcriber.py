"""Transcribe recordings with Whisper, which shares nothing with the aligner.

Usage: PYTHON benchmarks/transcriber.py LANGUAGE FILE.wav ...

PYTHON has torch, transformers, soundfile and soxr, which the plugin does not need. Beside each file goes NAME.heard.
"""

import sys
from pathlib import Path

import soundfile
import soxr
import torch
import transformers

RATE = 16_000
WHISPER = "openai/whisper-base"
_TOKENS_A_SECOND = 8  # more than anyone says; Whisper sometimes repeats itself without end


@torch.inference_mode()
def main(language, *waves):
    """Transcribe each file that has no transcript yet."""
    torch.set_num_threads(1)
    transformers.logging.set_verbosity_error()
    processor = transformers.WhisperProcessor.from_pretrained(WHISPER)
    model = transformers.WhisperForConditionalGeneration.from_pretrained(WHISPER).eval()
    for wave in map(Path, waves):
        if not wave.with_suffix(".heard").exists():
            samples, rate = soundfile.read(wave, dtype="float32")
            features = processor(soxr.resample(samples, rate, RATE), sampling_rate=RATE, return_tensors="pt")
            most = 8 + round(_TOKENS_A_SECOND * len(samples) / rate)
            best = model.generate(features.input_features, language=language, task="transcribe", max_new_tokens=most)
            wave.with_suffix(".heard").write_text(processor.batch_decode(best, skip_special_tokens=True)[0].strip())


if __name__ == "__main__":
    main(*sys.argv[1:])
