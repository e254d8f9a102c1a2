"""The measures by which benchmarks/voices.py compares voices. Each is taken for every sentence, so that they pair."""

import json
import re
import subprocess
from pathlib import Path

import numpy as np
from pocketsphinx import Decoder

from benchmarks.data import SHARED
from benchmarks.peer import decode, read_pcm
from festvox_plugin.database.prompts import format_prompts
from festvox_plugin.formats.scheme_source import scheme_source
from festvox_plugin.formats.sexpr import quote
from festvox_plugin.frontends.analysis import analyse
from festvox_plugin.frontends.festival import run_festival
from festvox_plugin.frontends.voice import directory_voice, find_voice
from festvox_plugin.runtime.work import Work

ORDER = 24
FRAMES_PER_SECOND = 200
DECIBELS = 10 / np.log(10) * np.sqrt(2)  # for a unit of cepstral distance
RESAMPLES = 5000
SPEAK = """
(define (speak utt wave)
  (gc)
  (utt.save.wave (utt.synth utt) wave 'riff)
  (mapcar
   (lambda (word)
     (let ((segments (mapcar (lambda (segment) (item.relation segment 'Segment)) (postlex_segments word))))
       (format postlex_out "%f %f " (item.feat (car segments) "p.end") (item.feat (car (last segments)) "end"))))
   (postlex_keep postlex_segments (utt.relation.items utt 'Word)))
  (format postlex_out "\\n")
  (fflush postlex_out))
"""


def reference_words(texts, waves):
    """Return (words, 2) starts and ends by PocketSphinx, for each text that it knows the words of and can align."""
    decoder = Decoder(lm=None, bestpath=False, loglevel="FATAL")
    times = {}
    for utterance in analyse(texts, find_voice(None), Work(1))[0]:
        words = [token.word for token in utterance.tokens]
        if all(map(decoder.lookup_word, words)):
            decoder.set_align_text(" ".join(words))
            decode(decoder, read_pcm(waves / f"{utterance.id}.wav"))
            spans = [
                (word.start_frame, word.end_frame + 1) for word in decoder.seg() or () if word.word[0] not in "<[("
            ]
            if len(spans) == len(words):
                times[utterance.id] = np.array(spans) / 100
    return times


def speak(voice, prelude, texts, folder):
    """Have a voice directory speak `texts` into `folder`, and return (words, 2) starts and ends for each."""
    listing = folder / "words.txt"
    if not listing.exists():
        folder.mkdir(parents=True, exist_ok=True)
        calls = [
            f"(speak (Utterance Text {quote(text)}) {quote(f'{folder}/{name}.wav')})" for name, text in texts.items()
        ]
        selection = directory_voice(voice, speaking=True).selection
        program = [selection, scheme_source("features", "rewrite"), prelude, SPEAK, *calls]
        run = run_festival("\n".join(program), cwd=voice)
        if run.complaint:
            raise SystemExit(f"{voice}: {run.complaint}")
        listing.write_text(run.output)
    lines = listing.read_text().splitlines()
    return {name: np.array(line.split(), float).reshape(-1, 2) for name, line in zip(texts, lines, strict=True)}


def cepstra(wave, tools):
    """Return (frames, ORDER) mel-cepstra without energy, as FestVox's get_cd_dtw takes them."""
    path = wave.with_suffix(".cepstra")
    if not path.exists():
        subprocess.run([tools / "analysis/analysis", "-nmsg", "-mcep", "-order", str(ORDER), wave, path], check=True)
    return np.fromfile(path).reshape(-1, ORDER)


def warped_distortion(natural, synthetic, tools, scratch):
    """Return the distortion in dB by FestVox's dtw, or NaN where one is too much longer than the other to warp."""
    paths = [scratch / "natural", scratch / "synthetic"]
    natural.tofile(paths[0])
    synthetic.tofile(paths[1])
    command = [tools / "dtw/dtw", "-nmsg", "-getcd", "-dim", str(ORDER), "-sdim", "0", "-ldim", str(ORDER - 1), *paths]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    return np.nan if run.returncode else float(run.stdout.split()[-1])


def distortions(folder, spoken, reference, recordings, tools):
    """Return (sentences, 2) distortions: of whole files, and from the first word's start to the last one's end."""

    def words_only(frames, times):
        return frames[round(times[0, 0] * FRAMES_PER_SECOND) : round(times[-1, 1] * FRAMES_PER_SECOND)]

    path = folder / "distortions.txt"
    if not path.exists():
        rows = []
        for name, times in spoken.items():
            natural, synthetic = (cepstra(waves / f"{name}.wav", tools) for waves in (recordings, folder))
            pairs = (natural, synthetic), (words_only(natural, reference[name]), words_only(synthetic, times))
            rows.append([warped_distortion(*pair, tools, folder) for pair in pairs])
        np.savetxt(path, rows)
    return np.loadtxt(path)


def resynthesis(voice, texts, environment):
    """Return (sentences,) distortions in dB, when a voice is given its own labels' phones and times."""

    def track(path):
        rows = subprocess.check_output(["ch_track", "-otype", "ascii", path], text=True)
        return np.loadtxt(rows.splitlines())[:, 2 : ORDER + 2]  # after F0 and the energy

    if not (voice / "test/resynthesis/scores").exists():
        (voice / "etc/txt.done.data.test").write_text(format_prompts(texts))
        command = [f"{environment['FESTVOXDIR']}/src/clustergen/cg_test", "mcdf0", "resynthesis"]
        subprocess.run(command, cwd=voice, env=environment, stdout=subprocess.DEVNULL, check=True)
    means = []
    for name in texts:
        natural, synthetic = (track(voice / folder / f"{name}.mcep") for folder in ("ccoefs", "test/resynthesis"))
        frames = min(len(natural), len(synthetic))
        means.append(DECIBELS * np.linalg.norm(natural[:frames] - synthetic[:frames], axis=1).mean())
    return np.array(means)


def recognition(folder, texts, python):
    """Return (sentences, 4) loss, letters, errors and words, by score-speech, for the texts with no digits."""
    plain = {name: text for name, text in texts.items() if not re.search(r"\d", text)}
    jobs = folder / "jobs.json"
    jobs.write_text(json.dumps({f"{folder}/{name}.wav": text for name, text in plain.items()}))
    script = Path(__file__).with_name("recognisers.py")
    subprocess.run([python, script, "wav2vec2", SHARED / "tools" / "score-speech", jobs], check=True)
    rows = []
    for name, text in plain.items():
        result = json.loads((folder / f"{name}.wav2vec2.json").read_text())
        letters = len(" ".join(re.sub(r"[^A-Z']", " ", text.upper()).split()))
        rows.append((result["loss"], letters, result["errors"], result["words"]))
    return np.array(rows)


def from_text(folder, voice, prelude, texts, reference, recordings, python, environment):
    """Return each measure of a voice's speech as (sentences, 2) sums and counts, with the power that finishes it."""
    spoken = speak(voice, prelude, texts, folder)
    warped = distortions(folder, spoken, reference, recordings, Path(environment["FESTVOXDIR"], "src/vc/src"))
    errors = [1000 * (np.diff(spoken[name]) - np.diff(reference[name])) for name in texts]
    heard = recognition(folder, texts, python)
    return {
        "distortion, dB": (np.c_[warped[:, 0], np.ones(len(texts))], 1),
        "without edge pauses, dB": (np.c_[warped[:, 1], np.ones(len(texts))], 1),
        "word durations, ms RMS": (np.array([(np.sum(each**2), len(each)) for each in errors]), 0.5),
        "loss, nats for 100 letters": (heard[:, :2] * [100, 1], 1),
        "word error, %": (heard[:, 2:] * [100, 1], 1),
    }


def print_measure(measure, scores):
    """Print each voice's score, and its difference from the first's with a paired bootstrap's 95% interval."""
    usable = np.isfinite([rows for rows, _ in scores.values()]).all(axis=(0, 2))
    samples = np.random.default_rng(0).integers(usable.sum(), size=(RESAMPLES, usable.sum()))
    print(f"{measure} ({usable.sum()} sentences)")
    baseline = None
    for voice, (rows, power) in scores.items():
        total, resampled = rows[usable].sum(axis=0), rows[usable][samples].sum(axis=1)
        score, spread = (total[0] / total[1]) ** power, (resampled[:, 0] / resampled[:, 1]) ** power
        baseline = baseline or (score, spread)
        low, high = np.percentile(spread - baseline[1], [2.5, 97.5])
        print(f"  {voice:30} {score:6.2f}  {score - baseline[0]:+6.2f} ({low:+.2f} to {high:+.2f})", flush=True)


def compare(voices, texts, reference, work, python, environment):
    """Print every measure. `voices` has for each name a voice directory, and Scheme to run before it speaks."""
    measures = {}
    for name, (voice, prelude) in voices.items():
        folder = work / "speech" / re.sub(r"\W+", "-", name)
        scores = from_text(folder, voice, prelude, texts, reference, work / "ehmm" / "wav", python, environment)
        scores["resynthesis, dB"] = np.c_[resynthesis(voice, texts, environment), np.ones(len(texts))], 1
        for measure, score in scores.items():
            measures.setdefault(measure, {})[name] = score
    for measure, scores in measures.items():
        print_measure(measure, scores)
