"""What it costs or gains to depart from the papers. docs/papers.md gives the reasons.

Usage: python -m benchmarks.departures WORK [method_1 shortcuts positive_gain votes]
"""

import math
import shutil
import time
from collections import Counter
from unittest.mock import patch

from benchmarks.data import DATA, FOUR, bdl, database_of, part, run, timit_scores, tokens_of
from benchmarks.false_rules import false_rules
from benchmarks.labels import FALSE_RULES, LISTENER
from festvox_plugin import Options, label, validate
from festvox_plugin.formats.labels_json import read_labels
from festvox_plugin.labelling import methods
from festvox_plugin.predictors.examples import Examples
from festvox_plugin.predictors.scores import held_out
from festvox_plugin.predictors.sequence import training
from festvox_plugin.runtime.work import Work


def _set_a(work):
    """Return the path of a database of bdl's arctic_a*."""
    database = bdl()
    return database_of(work / "a", part(database.texts, "a"), database.audio)


def method_1(work):
    """Score Method 1 on the four words: from a flat start, as in the paper, and from the pretrained model."""
    for name, model in {"flat start": "none", "pretrained": None}.items():
        options = Options(words=FOUR, method=1, model=model, jobs=1)
        built = label(DATA / "arctic-bdl", work / "method-1", options)
        counts = Counter((token.word, " ".join(token.realised)) for token in tokens_of(built))
        shortfall = (Counter(LISTENER) - counts).total()
        print(f"{name}: bdl's shortfall {shortfall}; changes {built.summary['changes_per_iteration']}")
        timit = label(DATA / "timit-sample", work / "method-1-timit", options)
        print(f"{name}: timit-sample {timit_scores(timit.folder)}", flush=True)


def shortcuts(work):
    """Label arctic_a* and timit-sample as usual, then realigning every utterance, then with no inertia either."""
    root = _set_a(work)
    settings = {
        "usual": {"_CLOSE_CALL": methods._CLOSE_CALL},
        "every-utterance": {"_CLOSE_CALL": math.inf},
        "no-inertia": {"_CLOSE_CALL": math.inf, "_INERTIA": 0.0},
    }
    usual = None
    for name, constants in settings.items():
        shutil.rmtree(work / name, ignore_errors=True)  # or its cache would answer
        with patch.multiple(methods, **constants):
            timit = label(DATA / "timit-sample", work / name / "timit", Options(jobs=1))
            started = time.process_time()
            built = label(root, work / name / "a", Options(jobs=1))
            seconds = time.process_time() - started
        realised = [token.realised for token in tokens_of(built)]
        usual = usual or realised
        differing = sum(ours != theirs for ours, theirs in zip(usual, realised, strict=True))
        print(
            f"{name}: {differing} of {len(realised)} labels differ; changes {built.summary['changes_per_iteration']}; "
            f"{seconds:.0f} s of CPU; timit-sample {timit_scores(timit.folder)}",
            flush=True,
        )


def positive_gain(work):
    """Count the random, false rules that have a positive gain in arctic_a*, and those that validation keeps."""
    (work / "false.rules").write_text("\n".join(false_rules(FALSE_RULES, 0)))
    verdicts = validate(_set_a(work), work / "false", Options(rules=work / "false.rules", jobs=1))
    gaining, kept = sum(verdict.gain > 0 for verdict in verdicts), sum(verdict.kept for verdict in verdicts)
    print(f"of {len(verdicts)} false rules, {gaining} have a positive gain and {kept} are kept")


def votes(work):
    """Cross-validate the sequence predictor on arctic_a*, with each way of counting a doubtful label."""
    examples = Examples.of(read_labels(label(_set_a(work), work / "usual" / "a", Options(jobs=1)).folder))
    countings = {
        "in full, as in the paper": patch.object(training.SequenceTrainer, "_vote", return_value=1.0),
        "by its support, times 1.4": patch.object(training, "_VOTE_BOOST", 1.4),
        "by its support": patch.object(training, "_VOTE_BOOST", 1.0),
    }
    for name, counting in countings.items():
        with counting:
            predicted = held_out(examples, training.SequenceTrainer(examples), Work(1)).predicted
        pairs = zip(predicted, examples.labels, strict=True)
        agreeing = [phones == token.realised for phones, token in pairs if phones != token.canonical]
        print(f"{name}: changes {len(agreeing)} of {len(predicted)} tokens, {sum(agreeing)} of them as labelled")


if __name__ == "__main__":
    run(method_1, shortcuts, positive_gain, votes)
