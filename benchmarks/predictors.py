"""Each predictor, trained on arctic_a*: agreement of Festival with Python, PocketSphinx's verdict and synthesis cost.

Usage: python -m benchmarks.predictors FOLDER [PREDICTOR ...], where FOLDER was labelled from arctic_a* alone.
"""

import sys
import tempfile
from pathlib import Path

from benchmarks.data import bdl, part
from benchmarks.judge import judge
from festvox_plugin import Options
from festvox_plugin.formats.labels_json import read_labels
from festvox_plugin.frontends.analysis import analyse
from festvox_plugin.frontends.voice import find_voice
from festvox_plugin.guards.licence import grant_licences
from festvox_plugin.guards.training import RuleSetTrainer
from festvox_plugin.outputs.scheme import format_rules_file
from festvox_plugin.outputs.speaking import rules_prelude
from festvox_plugin.predictors.examples import Examples
from festvox_plugin.predictors.registry import new_trainer
from festvox_plugin.records.options import PREDICTORS
from festvox_plugin.records.speech import phones_of
from festvox_plugin.review.comparison import synthesis_cost
from festvox_plugin.runtime.work import Work


def measure(labels, name):
    """Train the safe set with the predictor `name` on `labels`, and print its figures for bdl."""
    database, voice, work, examples = bdl(), find_voice(None), Work(), Examples.of(labels)
    trainer = new_trainer(name, examples, Options(), work)
    predictor = RuleSetTrainer.of(grant_licences(labels, examples).safe, examples, trainer).train(examples.determined)
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "postlex.scm")
        path.write_text(format_rules_file(predictor, ""))
        prelude = rules_prelude(path, voice)
        stock, ours = (analyse(database.texts, voice, work, prelude=each) for each in ("", prelude))
        assert not ours[1], ours[1]
        spoken = [token.canonical for utterance in ours[0] for token in utterance.tokens]
        differing = sum(phones_of(a) != phones_of(b) for a, b in zip(predictor.predict(stock[0]), spoken, strict=True))
        unseen = [[each for each in side[0] if each.id.startswith("arctic_b")] for side in (stock, ours)]
        words, trials = judge(*unseen, database.audio)
        cost = synthesis_cost(list(database.texts.values())[-60:], voice, prelude)
    print(
        f"{name}: Festival and Python differ on {differing} of {len(spoken)} tokens; "
        f"{100 * len(trials) / words:.1f}% of unseen words change, and the judge picks "
        f"{100 * sum(trial[-1] for trial in trials) / len(trials):.1f}% of them; synthesis +{cost}%"
    )
    if name == "sequence":
        for style in (-1, -0.5, 0, 0.5, 1):
            styled = analyse(
                part(database.texts, "b"),
                voice,
                work,
                prelude=f"{format_rules_file(predictor, '')} (set! postlex_style {style})",
            )
            print(f"  style {style}: {sum(len(phones_of(t.canonical)) for u in styled[0] for t in u.tokens)} phones")


if __name__ == "__main__":
    labelled = read_labels(Path(sys.argv[1]))
    for each in sys.argv[2:] or PREDICTORS:
        measure(labelled, each)
