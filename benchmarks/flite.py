"""The rules in Flite: whether they give Festival's phones, and what they add to synthesis time."""

from functools import cache
from statistics import median

from benchmarks.data import DATA, bdl, database_of, part, run
from benchmarks.flite_driver import agreement, compare, compile_driver, run_driver
from festvox_plugin import build, export
from festvox_plugin.frontends.voice import find_voice
from festvox_plugin.outputs.scheme import FULL_FILE, SAFE_FILE

_CHOSE_CONSTANTS = 250  # the first prompts of arctic_b
_TIMED = {"kal": 200, "slt": 10}  # sentences for each voice
_REPEATS = 5


@cache
def exports(work):
    """Return the name, the rules file and the folder of C, for both rule sets of both speakers."""
    speaker = bdl()
    databases = {
        "bdl": database_of(work / "arctic_a", part(speaker.texts, "a"), speaker.audio),
        "asterisk-au": DATA / "asterisk-au",
    }
    exported = []
    for name, database in databases.items():
        folder = work / name
        if not folder.exists():
            build(database, folder)
        for rule_set, file in (("safe", SAFE_FILE), ("full", FULL_FILE)):
            export(folder, work / f"{name}-{rule_set}", flite=True, full=file == FULL_FILE)
            exported.append((f"{name}, {rule_set}", folder / file, work / f"{name}-{rule_set}" / "flite"))
    return exported


def unseen_texts():
    """Return the prompts of arctic_b that neither trained the rules nor chose a constant."""
    return dict(list(part(bdl().texts, "b").items())[_CHOSE_CONSTANTS:])


def phones(work):
    """Print how many of the changed words have the same phones in Flite as in Festival, under the sanitisers."""
    for name, rules, folder in exports(work):
        words = compare(compile_driver(folder), rules, unseen_texts(), find_voice(None))
        alike = [word for word in words if word.same_pauses]
        print(
            f"{name}: {agreement(alike):.1f}% of {len(alike)} that start alike; "
            f"{agreement(words):.1f}% of {len(words)} with those beside different pauses"
        )


def time(work):
    """Print what the rules add to the CPU time of synthesis, as the median of several runs."""
    texts = list(unseen_texts().values())
    for name, _, folder in exports(work):
        program = compile_driver(folder, ["-O2"])
        for voice, count in _TIMED.items():
            runs = [run_driver(program, texts[:count], voice, "time").split() for _ in range(_REPEATS)]
            added = median(100 * (float(ours) / float(stock) - 1) for stock, ours in runs)
            milliseconds = 1000 * median(float(stock) for stock, _ in runs) / count
            print(f"{name}, {voice}: {added:+.1f}% on {milliseconds:.1f} ms a sentence")


if __name__ == "__main__":
    run(phones, time)
