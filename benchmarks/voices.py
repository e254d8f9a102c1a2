"""Build ClusterGen voices with EHMM's labels and with ours, and compare them on sentences that none has seen.

Usage: python -m benchmarks.voices WORK PYTHON arctic-bdl|asterisk-au     (with FESTVOXDIR set)

PYTHON is an interpreter that can run score-speech. FestVox must also have src/ehmm compiled, and sp, sub, analysis
and dtw in src/vc/src. Whatever is already in WORK is used again.
"""

import re
import shutil
import sys
from pathlib import Path

import soundfile

from benchmarks.data import DATA, database_of, part
from benchmarks.voice_scores import compare, reference_words
from festvox_plugin import Options, build, build_voice, install
from festvox_plugin.database.layouts import read_database
from festvox_plugin.festvox.checks import is_written
from festvox_plugin.festvox.clustergen import UTTERANCES, extract_features, train
from festvox_plugin.festvox.directory import claim, import_recordings, set_up
from festvox_plugin.festvox.steps import Runner, Step
from festvox_plugin.festvox.toolkit import festvox_environment
from festvox_plugin.formats.labels_json import read_labels
from festvox_plugin.runtime.work import Work

LONGEST_SECONDS = 15  # EHMM's time grows with the square of a recording's length
MOST_TESTED = 90  # of the held-out texts
RULES_OFF = "(set! postlex_enabled nil)"
PROMPTS = Step("prompts", "", ("./bin/do_build", "build_prompts"), (), {"prompt-utt/{id}.utt": is_written})
EHMM = Step("ehmm", "", ("./bin/do_build", "label"), (), {"lab/{id}.sl": is_written})


def split(database):
    """Return the training texts and the held-out ones: a part of ARCTIC, or else three quarters and the rest."""
    texts = {
        name: text
        for name, text in database.texts.items()
        if soundfile.info(database.audio[name]).duration <= LONGEST_SECONDS
    }
    if part(texts, "a"):
        set_a, set_b = (list(part(texts, letter).items()) for letter in "ab")
        return dict(set_a[:200]), dict(set_b[:100] + set_a[200:300])
    held_out = dict(list(texts.items())[3::4])
    return {name: text for name, text in texts.items() if name not in held_out}, held_out


def unseen(held_out, training):
    """Return the first held-out texts whose words are not those of a training text."""

    def words(text):
        return tuple(re.findall(r"\w+", text.lower()))

    seen = set(map(words, training.values()))
    return dict([(name, text) for name, text in held_out.items() if words(text) not in seen][:MOST_TESTED])


def new_directory(root, database, environment):
    """Set up a voice directory for the database at the path `database`. Return its runner and its voice's name."""
    claim(root)
    runner = Runner(root, environment, Work(1))
    name = set_up(runner, database)
    import_recordings(read_database(database), root, runner.work)
    return runner, name


def share_cepstra(source, target):
    """Give a voice directory the mel-cepstra of another. They do not depend on the labels."""
    for folder in ("mcep_deltas", ".postlex/done/mcep"):
        shutil.copytree(source / folder, target / folder, dirs_exist_ok=True)


def ehmm_voice(work, training, held_out, environment):
    """Build FestVox's own voice. EHMM labels the held-out recordings too, for resynthesis."""
    runner, name = new_directory(work / "ehmm", work / "all", environment)
    script = runner.root / "bin" / "do_clustergen"
    script.write_text(script.read_text().replace("FFTLEN=2048", "FFTLEN=512"))  # four times as fast; for all voices
    for step in (PROMPTS, EHMM):
        runner.run(step, training | held_out)
    failed = extract_features(runner, training | held_out)
    train(runner, name, {utterance: text for utterance, text in training.items() if utterance not in failed})
    return runner.root


def our_voice(work):
    """Build a voice as the `voice` command does, from the training recordings alone."""
    claim(work / "postlex")
    share_cepstra(work / "ehmm", work / "postlex")
    return build_voice(work / "training", work / "postlex", Options(jobs=1)).directory


def canonical_voice(work, environment):
    """Build our voice again with its rules off, which gives it canonical phones at our times."""
    root = work / "canonical"
    if not root.exists():
        shutil.copytree(work / "postlex", root, symlinks=True)
        for rules in (root / "postlex").glob("postlex*.scm"):
            rules.write_text(rules.read_text() + RULES_OFF)
        install(root)
    runner = Runner(root, environment, Work(1))
    texts = {utterance.id: utterance.text for utterance, _ in read_labels(root / "postlex").trusted()}
    runner.run_for_each(UTTERANCES, texts)
    train(runner, set_up(runner, root), texts)
    return root


def add_held_out(work, voice, held_out, environment):
    """Label the held-out recordings with a voice's own models and rules, and give it their files for resynthesis."""
    runner, _ = new_directory(work / f"{voice.name}-held-out", work / "all", environment)
    root = runner.root
    share_cepstra(work / "ehmm", root)
    build(root, options=Options(speaker=voice / "postlex", jobs=1))
    for rules in (voice / "postlex").glob("postlex*.scm"):
        shutil.copy(rules, root / "postlex")
    install(root)
    failed = extract_features(runner, held_out)
    for name in held_out.keys() - failed.keys():
        for path in (f"lab/{name}.sl", f"festival/utts/{name}.utt", f"ccoefs/{name}.mcep"):
            shutil.copy(root / path, voice / path)


def prepare(work, speaker):
    """Write the databases WORK/training and WORK/all. Return the training and the held-out texts."""
    database = read_database(DATA / speaker)
    training, held_out = split(database)
    database_of(work / "training", training, database.audio)
    database_of(work / "all", training | held_out, database.audio)
    return training, held_out


def main(work, python, speaker):
    """Build the voices of one speaker, and print how they compare."""
    training, held_out = prepare(work, speaker)
    with festvox_environment() as environment:
        environment |= {"FESTVOX_NUM_CPUS": "1"}
        ehmm, ours = ehmm_voice(work, training, held_out, environment), our_voice(work)
        canonical = canonical_voice(work, environment)
        texts = unseen(held_out, training)
        words = reference_words(texts, ehmm / "wav")
        texts = {name: texts[name] for name in words}
        for voice in (ours, canonical):
            add_held_out(work, voice, texts, environment)
        voices = {
            "EHMM": (ehmm, ""),
            "our times, canonical phones": (canonical, RULES_OFF),
            "our labels, no rules": (ours, RULES_OFF),
            "our labels and rules": (ours, ""),
        }
        print(f"{len(training)} utterances to train on, and {len(texts)} to test on")
        compare(voices, texts, words, work, python, environment)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve() / sys.argv[3], sys.argv[2], sys.argv[3])
