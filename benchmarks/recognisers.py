"""Recognise synthetic speech with models that share nothing with the aligner, and keep each result.

Usage: PYTHON benchmarks/recognisers.py wav2vec2|whisper SCORE_SPEECH JOBS.json

PYTHON has torch, transformers, soundfile, soxr and jiwer, which the plugin does not need. JOBS.json maps WAV files to
their texts. Beside each file goes NAME.RECOGNISER.json, with its word errors and the loss of its text in nats.
"""

import json
import re
import runpy
import sys
from pathlib import Path

import jiwer
import soundfile
import soxr
import torch
import transformers

RATE = 16_000
WHISPER = "openai/whisper-tiny"


def plain(text):
    """Return `text` in capitals without punctuation, as score-speech compares it."""
    return " ".join(re.sub(r"[^A-Z']", " ", text.upper()).split())


def wav2vec2(score_speech):
    """Return score-speech's own recogniser, as a function of a WAV file and its text."""
    tool = runpy.run_path(score_speech)
    processor = transformers.Wav2Vec2Processor.from_pretrained(tool["MODEL"])
    model = transformers.Wav2Vec2ForCTC.from_pretrained(tool["MODEL"]).eval()
    return lambda wave, text: tool["hear"](wave, plain(text), processor, model)


def whisper(_):
    """Return Whisper, as a function that gives what it recognised and the cross-entropy of the true text."""
    processor = transformers.WhisperProcessor.from_pretrained(WHISPER)
    processor.tokenizer.set_prefix_tokens(language="en", task="transcribe", predict_timestamps=False)
    model = transformers.WhisperForConditionalGeneration.from_pretrained(WHISPER).eval()

    @torch.inference_mode()
    def hear(wave, text):
        samples, rate = soundfile.read(wave, dtype="float32")
        features = processor(soxr.resample(samples, rate, RATE), sampling_rate=RATE, return_tensors="pt")
        encoded = model.get_encoder()(features.input_features)
        labels = torch.tensor([processor.tokenizer(f" {text}").input_ids[1:]])
        loss = model(encoder_outputs=encoded, labels=labels).loss * labels.shape[1]
        best = model.generate(encoder_outputs=encoded, language="en", task="transcribe", max_new_tokens=40)
        return processor.batch_decode(best, skip_special_tokens=True)[0], float(loss)

    return hear


def main(name, score_speech, jobs):
    """Recognise each file of `jobs` that has no result yet."""
    torch.set_num_threads(1)
    hear = {"wav2vec2": wav2vec2, "whisper": whisper}[name](score_speech)
    for wave, text in json.loads(Path(jobs).read_text()).items():
        result = Path(wave).with_suffix(f".{name}.json")
        if not result.exists():
            heard, loss = hear(Path(wave), text)
            edits = jiwer.process_words(plain(text), plain(heard))
            errors = edits.substitutions + edits.deletions + edits.insertions
            words = len(plain(text).split())
            result.write_text(json.dumps({"heard": heard, "loss": loss, "errors": errors, "words": words}))


if __name__ == "__main__":
    main(*sys.argv[1:])
