"""Piper's en_US-john-medium with learned rules, and Piper's training reader on piper.csv.

Usage: python -m benchmarks.piper WORK [words] [unfitted] [dropped_r] [training]

WORK/a and WORK/au are builds of bdl's arctic_a* and of asterisk-au, and are made if they are missing. $POSTLEX_TORCH is
an interpreter that can run tools/score-speech and, for `training`, has piper-tts[train].
"""

import os
import re
import subprocess
import sys

import onnxruntime
from huggingface_hub import hf_hub_download

from benchmarks.data import DATA, SHARED, bdl, database_of, part, run
from benchmarks.judge import judge
from festvox_plugin import build, export, phonemes
from festvox_plugin.database.prompts import format_prompts
from festvox_plugin.frontends.analysis import analyse
from festvox_plugin.frontends.voice import find_voice
from festvox_plugin.outputs.piper_speech import PiperSpeaker
from festvox_plugin.outputs.piper_voice import PiperVoice
from festvox_plugin.outputs.speaking import rules_prelude
from festvox_plugin.runtime.work import Work

TORCH = os.environ.get("POSTLEX_TORCH", sys.executable)
READ_FOR_TRAINING = """
import sys
from piper.train.vits.dataset import VitsDataModule
csv, audio, cache = sys.argv[1:]
data = VitsDataModule(csv, cache, "en-us", f"{cache}/config.json", "test", audio_dir=audio, phoneme_type="text")
data.prepare_data()
data.setup("fit")
loaded = [each for part in (data.train_dataset, data.val_dataset, data.test_dataset) for each in part]
whole = [each for each in loaded if len(each.phoneme_ids) == 2 * len(each.text) + 3]  # pads, a start and an end
print(f"{len(loaded)} of {len(open(csv).readlines())} lines loaded, {len(whole)} with every symbol")
"""


def john():
    """Return the path of the voice's model, which is downloaded once."""
    name = "en/en_US/john/medium/en_US-john-medium.onnx"
    hf_hub_download("rhasspy/piper-voices", f"{name}.json")
    return hf_hub_download("rhasspy/piper-voices", name)


def heard_without_r(texts, rules, waves):
    """Return, for each word that loses an r under `rules`, whether PocketSphinx hears it without. `waves` is by id."""
    voice = find_voice(None)
    stock, _ = analyse(texts, voice, Work(1))
    ruled, _ = analyse(texts, voice, Work(1), prelude=rules_prelude(rules, voice))
    _, trials = judge(stock, ruled, waves)
    return [trial.ours_won for trial in trials if trial.ours.count("R") < trial.stock.count("R")]


def _built(work, name):
    if not (work / name).exists():
        speech = bdl()
        half = database_of(work / "arctic-a", part(speech.texts, "a"), speech.audio)
        build(half if name == "a" else DATA / "asterisk-au", work / name)
    return work / name


def _speak(folder, texts, lines=None):
    """Write NAME.wav for each text: from its line of phonemes, or else as the stock voice says it."""
    onnxruntime.set_seed(0)
    speaker = PiperSpeaker(PiperVoice.read(john()))
    folder.mkdir(exist_ok=True)
    waves = map(speaker.say_phonemes, lines) if lines else map(speaker.say_text, texts.values())
    for name, wave in zip(texts, waves, strict=True):
        (folder / f"{name}.wav").write_bytes(wave)
    return folder


def _unseen():
    return [(name, text) for name, text in part(bdl().texts, "b").items() if not re.search(r"\d", text)]


def _score(work, name, texts, lines):
    (work / f"{name}.data").write_text(format_prompts(texts))
    folders = _speak(work / f"{name}-plain", texts), _speak(work / name, texts, lines)
    subprocess.run([TORCH, SHARED / "tools" / "score-speech", work / f"{name}.data", *folders], check=True)


def words(work):
    """Word error on 150 unseen sentences, from plain text and with bdl's rules; and any symbols the voice lacks."""
    texts, symbols = dict(_unseen()[:150]), PiperVoice.read(john()).symbols
    for name in ("a", "au"):
        for full in (False, True):
            written = set("".join(phonemes([text for _, text in _unseen()], _built(work, name), full=full)))
            print(f"{name}, full={full}: {len(written)} symbols, not in the map: {written - symbols or 'none'}")
    _score(work, "fitted", texts, list(phonemes(texts.values(), _built(work, "a"), piper=john())))


def unfitted(work):
    """The same on 50 other sentences, with the lines as piper.csv would have them."""
    texts = dict(_unseen()[-50:])
    _score(work, "unfitted", texts, list(phonemes(texts.values(), _built(work, "a"))))


def dropped_r(work):
    """How often the voice is heard to drop an r where the Australian does, from plain text and with his rules."""
    texts, rules = dict(_unseen()[:40]), _built(work, "au")
    for name, lines in (("plain", None), ("au", list(phonemes(texts.values(), rules, piper=john())))):
        folder = _speak(work / f"r-{name}", texts, lines)
        heard = heard_without_r(texts, rules, {each: folder / f"{each}.wav" for each in texts})
        print(f"{name}: {sum(heard)} of {len(heard)} words are heard without the r")


def training(work):
    """Load piper.csv in Piper's own reader, from recordings in several folders and formats."""
    speech, root = bdl(), work / "scattered"
    for number, name in enumerate(list(speech.texts)[:12]):
        path = root / f"day {number % 3}" / f"{name}.{('flac', 'ogg', 'sph', 'wav')[number % 4]}"
        path.parent.mkdir(parents=True, exist_ok=True)
        subprocess.run(["sox", speech.audio[name], path], check=True)
        path.with_suffix(".txt").write_text(speech.texts[name])
    folder = build(root, work / "scattered-out").folder
    csv = next(path for path in export(folder) if path.name == "piper.csv")
    subprocess.run([TORCH, "-c", READ_FOR_TRAINING, csv, root, work / "cache"], check=True)


if __name__ == "__main__":
    run(words, unfitted, dropped_r, training)
