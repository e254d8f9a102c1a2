"""Reading corpora and guarding them: verdicts on good and bad databases, marks, and what it all costs."""

import random
import time
from collections import Counter
from unittest.mock import patch

from benchmarks.corruption import corrupted
from benchmarks.data import DATA, bdl, database_of, run
from docs.demo import find_transcripts, lay_out
from festvox_plugin import Options, PostlexError, build, label
from festvox_plugin.api import reading
from festvox_plugin.database.layouts import read_database
from festvox_plugin.frontends.corpus import choose_front_end
from festvox_plugin.labelling import guard, stages
from festvox_plugin.runtime.cache import Cache
from festvox_plugin.runtime.work import Work

RUSSIAN_VOICE = "/usr/share/festival/voices/russian/msu_ru_nsh_clunits"
_NOTES = ("[breath]", "(laughs)", "[noise]", "[uh]", "<cough>", "(sic)")


class _Passed(Exception):
    """Ends a build once the guard has let it through."""


def _verdict(name, database, work, **settings):
    """Print the share of a database's utterances that fit poorly, and what the guard makes of that."""
    fits = []

    def measure_fit(*arguments, measure=guard.measure_fit):
        fits.append(measure(*arguments))
        return fits[-1]

    with patch.object(guard, "measure_fit", measure_fit), patch.object(stages, "find_suspects", side_effect=_Passed):
        try:
            label(database, work / "out", Options(jobs=1, **settings))
        except _Passed:
            outcome = "passed"
        except PostlexError as error:
            outcome = str(error).partition(". ")[2][:60]
    poor = f"{len(fits[0].poor)} of {fits[0].judged} poor" if fits else "not aligned"
    print(f"{name}: {poor}; {outcome}", flush=True)


def _asterisk(work, language):
    lay_out(work / f"asterisk-{language}", language, find_transcripts(language))
    return work / f"asterisk-{language}"


def good(work):
    """Run the guard on databases that it must let through."""
    for name in ("arctic-bdl", "asterisk-au", "timit-sample", "ljspeech"):
        _verdict(name, DATA / name, work)
    _verdict("the demo", _asterisk(work, "en"), work)
    _verdict("asterisk-au, flat start", DATA / "asterisk-au", work, model="none")
    _verdict("siwis-fr, eSpeak NG", DATA / "siwis-fr", work, espeak="fr")
    _verdict(
        "siwis-fr, dictionary", DATA / "siwis-fr", work, dictionary=DATA / "french-dictionary/base_dictionary.txt.gz"
    )
    _verdict("librivox-fr, eSpeak NG", DATA / "librivox-fr", work, espeak="fr")
    _verdict("French Asterisk, eSpeak NG", _asterisk(work, "fr"), work, espeak="fr")
    _verdict("festvox-ru", RUSSIAN_VOICE, work)
    database = bdl()
    names, texts = list(database.texts), list(database.texts.values())
    others = {name: texts[index - 500] for index, name in enumerate(names) if index % 10 == 0}
    _verdict("bdl, a tenth other sentences", database_of(work / "db", database.texts | others, database.audio), work)
    changed, _ = corrupted(database.texts, len(names) // 10)
    _verdict("bdl, a tenth with a wrong word", database_of(work / "db", changed, database.audio), work)


def bad(work):
    """Run the guard on databases that it must refuse."""
    database = bdl()
    names, texts = list(database.texts)[:200], list(database.texts.values())
    orders = {
        "shifted by 1": texts[1:201],
        "shifted by 25": texts[25:225],
        "second half shifted by 1": texts[:100] + texts[101:201],
        "shuffled": random.Random(0).sample(texts[:200], 200),
    }
    for name, order in orders.items():
        root = database_of(work / "db", dict(zip(names, order, strict=True)), database.audio)
        _verdict(f"bdl {name}", root, work)
        _verdict(f"bdl {name}, flat start", root, work, model="none")
    _verdict("siwis-fr as English", DATA / "siwis-fr", work)
    _verdict("French Asterisk as English", _asterisk(work, "fr"), work)
    _verdict("siwis-fr as German, flat start", DATA / "siwis-fr", work, espeak="de")


def marks(work):
    """Bracket a word or two that was said in a third of the texts, and add a note that was not in another third."""
    generator = random.Random(7)
    for name, options in (("arctic-bdl", Options()), ("asterisk-au", Options()), ("siwis-fr", Options(espeak="fr"))):
        database = read_database(DATA / name)
        texts, was_said = dict(database.texts), {}
        for index, (utterance, text) in enumerate(list(texts.items())[:600]):
            words = text.split()
            if len(words) < 3 or index % 3 == 2:
                continue
            start, was_said[utterance] = generator.randrange(len(words)), index % 3 == 0
            end = start + generator.choice([1, 2]) if was_said[utterance] else start
            words[start:end] = [f"[{' '.join(words[start:end])}]" if was_said[utterance] else generator.choice(_NOTES)]
            texts[utterance] = " ".join(words)
        marked = read_database(database_of(work / "db", texts, database.audio))
        heard = reading.settled(marked, choose_front_end(marked, options), options, Work(1), Cache()).texts
        outcomes = Counter(
            (said, len(heard[each].split()) == len(texts[each].split())) for each, said in was_said.items()
        )
        print(
            f"{name}: said and kept {outcomes[True, True]}, said but left out {outcomes[True, False]}; "
            f"unsaid and left out {outcomes[False, False]}, unsaid but kept {outcomes[False, True]}"
        )


def scale(work):
    """Time the reading of Common Voice layouts of three sizes."""
    texts = list(bdl().texts.values())
    for count in (10_000, 30_000, 100_000):
        root = work / f"common-voice-{count}"
        (root / "clips").mkdir(parents=True, exist_ok=True)
        rows, durations = ["client_id\tpath\tsentence_id\tsentence\tup_votes\tdown_votes\tage\tlocale"], ["clip\tms"]
        for number in range(count):
            clip = f"common_voice_en_{number}.mp3"
            (root / "clips" / clip).touch()
            rows.append(f"{number // 50:0128x}\t{clip}\t{number:064x}\t{texts[number % len(texts)]}\t2\t0\tforties\ten")
            durations.append(f"{clip}\t3204")
        (root / "validated.tsv").write_text("\n".join(rows))
        (root / "clip_durations.tsv").write_text("\n".join(durations))
        start = time.process_time()
        found = len(read_database(root).texts)
        seconds = time.process_time() - start
        print(f"{found} rows: {seconds:.2f} s, {1e6 * seconds / found:.0f} microseconds a row")


def cost(work):
    """Print the share of a default build of bdl that reading, guarding and judging the suspects twice take."""
    spent = Counter()

    def timed(module, name):
        function = getattr(module, name)

        def call(*arguments):
            start = time.process_time()
            result = function(*arguments)
            spent[name] += time.process_time() - start
            return result

        return patch.object(module, name, call)

    start = time.process_time()
    with (
        timed(reading, "read_database"),
        timed(reading, "settled"),
        timed(stages, "misfits_of"),
        timed(stages, "guard_database"),
        timed(stages, "clear_suspects"),
    ):
        summary = build(DATA / "arctic-bdl", work / f"cost-{time.time_ns()}", Options(jobs=1)).summary
    total = time.process_time() - start
    print({name: f"{100 * seconds / total:.2f}%" for name, seconds in spent.items()})
    print(f"{100 * spent.total() / total:.1f}% of {total:.1f} s; {len(summary['suspect'])} suspects")


if __name__ == "__main__":
    run(good, bad, marks, scale, cost)
