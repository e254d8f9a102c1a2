"""How much harder some rules make the slt HTS voice to understand, on the prompts of arctic_b* that have no digits.

Usage: python -m benchmarks.intelligibility WORK PYTHON wav2vec2|whisper RULES.scm ...

PYTHON is an interpreter that can run benchmarks/recognisers.py. Each distinct utterance is spoken and recognised once.
"""

import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np

from benchmarks.data import SHARED, bdl, part
from festvox_plugin.frontends.analysis import analyse
from festvox_plugin.frontends.voice import find_voice
from festvox_plugin.outputs.speaking import synthesise
from festvox_plugin.records.speech import phones_of
from festvox_plugin.runtime.cache import digest
from festvox_plugin.runtime.work import Work

BATCH = 50  # utterances for one Festival process


def spoken(texts, prelude, work):
    """Speak `texts` after running the Scheme `prelude`. Return the WAV files and each token's phones."""
    voice = find_voice("cmu_us_slt_arctic_hts")
    utterances, _ = analyse(texts, voice, Work(1), prelude=prelude)
    waves = {each.id: work / f"{each.id}-{digest([t.canonical for t in each.tokens])[:10]}.wav" for each in utterances}
    missing = [name for name, wave in waves.items() if not wave.exists()]
    for start in range(0, len(missing), BATCH):
        names = missing[start : start + BATCH]
        for name, content in zip(names, synthesise([texts[name] for name in names], voice, prelude), strict=True):
            waves[name].write_bytes(content)
    return waves, [phones_of(token.canonical) for each in utterances for token in each.tokens]


def recognised(texts, waves, work, python, recogniser):
    """Return (utterances, 3): the loss of each text in nats, its word errors and its words."""
    jobs = work / f"jobs-{digest(waves)[:10]}.json"
    jobs.write_text(json.dumps({str(wave): texts[name] for name, wave in waves.items()}))
    script = Path(__file__).with_name("recognisers.py")
    subprocess.run([python, script, recogniser, SHARED / "tools" / "score-speech", jobs], check=True)
    results = [json.loads(wave.with_suffix(f".{recogniser}.json").read_text()) for wave in waves.values()]
    return np.array([(result["loss"], result["errors"], result["words"]) for result in results])


def compare(texts, work, python, recogniser, files):
    """Print the share of words that each file of rules changes, and what that costs, with a paired 95% interval."""
    work.mkdir(parents=True, exist_ok=True)
    waves, stock_phones = spoken(texts, "", work)
    stock = recognised(texts, waves, work, python, recogniser)
    print(f"stock: {len(texts)} utterances, word error {stock[:, 1].sum() / stock[:, 2].sum():.1%}", flush=True)
    for file in files:
        waves, phones = spoken(texts, Path(file).read_text(), work)
        ruled = recognised(texts, waves, work, python, recogniser)
        changed = np.mean([old != new for old, new in zip(stock_phones, phones, strict=True)])
        rise = (ruled[:, 0] - stock[:, 0]) / stock[:, 0].mean()
        margin = 1.96 * rise.std(ddof=1) / np.sqrt(len(rise))
        print(
            f"{file}: {changed:.1%} of words change; loss {rise.mean():+.1%} ± {margin:.1%}; "
            f"word error {ruled[:, 1].sum() / ruled[:, 2].sum():.1%}",
            flush=True,
        )


if __name__ == "__main__":
    unseen = {name: text for name, text in part(bdl().texts, "b").items() if not re.search(r"\d", text)}
    compare(unseen, Path(sys.argv[1]), sys.argv[2], sys.argv[3], sys.argv[4:])
