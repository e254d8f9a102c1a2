"""The quality of labels: against the listener's counts for bdl, and against TIMIT's transcribers.

Usage: python -m benchmarks.labels WORK [four flip flat timit false flag small]
"""

import random
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from benchmarks.corruption import corrupted
from benchmarks.data import DATA, FOUR, bdl, database_of, part, run, timit_scores, tokens_of
from benchmarks.false_rules import false_rules
from festvox_plugin import Options, build, label
from festvox_plugin.database.transcriptions import read_transcriptions
from festvox_plugin.formats.labels_json import read_labels
from festvox_plugin.frontends.analysis import analyse
from festvox_plugin.frontends.corpus import choose_front_end, read_corpus
from festvox_plugin.frontends.voice import find_voice
from festvox_plugin.labelling.first_alignment import first_alignment
from festvox_plugin.labelling.methods import relabel_until_settled
from festvox_plugin.labelling.preparation import prepare, read_speech
from festvox_plugin.labelling.transcribed import transcribed_phones
from festvox_plugin.records.speech import phones_of
from festvox_plugin.records.syllables import edit_distance
from festvox_plugin.runtime.cache import Cache
from festvox_plugin.runtime.work import Work

# How often Bennett and Black's listener heard bdl say each form.
LISTENER = {
    ("for", "f ao r"): 19, ("for", "f er"): 37, ("for", "f ax"): 11, ("to", "t uw"): 35, ("to", "t ax"): 131,
    ("the", "dh iy"): 66, ("the", "dh ax"): 454, ("a", "ax"): 232,
}  # fmt: skip
FLIPPED_SHARE = 0.15
FALSE_RULES = 200
CORRUPTED_PROMPTS = 50
_FOLDED = {"ao": "aa", "ax": "ah", "zh": "sh"}  # phones that the scoring against TIMIT does not tell apart


def four(work):
    """Compare the labels of "for", "to", "the" and "a" with the listener's counts, and Festival with the labels."""
    database, options = bdl(), Options(words=FOUR)
    built = label(DATA / "arctic-bdl", work / "four", options)
    counts = Counter((token.word, " ".join(token.realised)) for token in tokens_of(built))
    print(f"shortfall {(Counter(LISTENER) - counts).total()}; changes {built.summary['changes_per_iteration']}")

    trained = build(database_of(work / "a", part(database.texts, "a"), database.audio), work / "four-a", options)
    rules = (trained.folder / "postlex.scm").read_text()
    spoken, _ = analyse(part(database.texts, "b"), find_voice(None), Work(), prelude=rules)
    labelled = {utterance.id: utterance.tokens for utterance in built.utterances()}
    right = []
    for utterance in spoken:
        for predicted, token in zip(utterance.tokens, labelled[utterance.id], strict=True):
            if token.word in FOUR:
                right.append(phones_of(predicted.canonical) == token.realised)
    print(
        f"Festival, trained on arctic_a*, picks the labelled form for {np.mean(right):.1%} of {len(right)} in arctic_b*"
    )


def restored_after_flipping(database, method, cache=None):
    """Give 15% of the settled labels another form, train on that, and return the share that iteration restores."""
    options, cache, chance = Options(words=FOUR), cache or Cache(), random.Random(0)
    corpus = read_corpus(database, choose_front_end(database, options), Work(), cache)
    setup = prepare(corpus, options, {})
    state = first_alignment(setup, read_speech(setup, Work(), cache), Work())
    relabel_until_settled(state, 2)
    varying = [number for number in range(len(state.chosen)) if len(state.offers(number)) > 1]
    flipped = {
        number: state.chosen[number].phones() for number in chance.sample(varying, round(FLIPPED_SHARE * len(varying)))
    }
    for number, phones in flipped.items():
        state.choose(number, chance.choice([other for other in state.offers(number) if other != phones]))
    state.realign("", state.recordings.trusted())
    state.recordings.retrain()
    relabel_until_settled(state, method)
    return np.mean([state.chosen[number].phones() == phones for number, phones in flipped.items()])


def flip(work):
    """Print how many of bdl's labels Method 2 restores after they were made wrong."""
    cache = Cache(work / "four" / ".postlex" / "cache")
    print(f"Method 2 restores {restored_after_flipping(bdl(), 2, cache):.1%}")


def flat(work):
    """Score a flat start against TIMIT's transcribers, and against the default model on bdl."""
    options = Options(words=FOUR, model="none")
    print("timit-sample", timit_scores(label(DATA / "timit-sample", work / "flat-timit", Options(model="none")).folder))
    ours = tokens_of(label(DATA / "arctic-bdl", work / "flat", options))
    default = tokens_of(label(DATA / "arctic-bdl", work / "four", replace(options, model=None)))
    same = [a.realised == b.realised for a, b in zip(ours, default, strict=True) if a.word in FOUR]
    print(f"bdl: a flat start agrees with the default model on {np.mean(same):.1%} of the four words")


class _Judgement(NamedTuple):
    """One label, against what TIMIT's transcribers wrote."""

    confidence: float
    disagrees: bool
    wrong_choice: bool  # a variant that lost was nearer to the transcription


def _folded(phones):
    return tuple(_FOLDED.get(phone, phone) for phone in phones)


def _judgements(labels, references):
    """Yield a `_Judgement` for each transcribed token that had more than one variant."""
    for utterance, analysis in zip(labels.utterances, labels.analyses, strict=True):
        for index, _, said in transcribed_phones(analysis.tokens, references[utterance.id].words, labels.phone_set):
            token = utterance.tokens[index]
            if token.rivals:
                distance = edit_distance(_folded(token.realised), _folded(said))
                nearest_rival = min(edit_distance(_folded(rival), _folded(said)) for rival in token.rivals)
                yield _Judgement(token.confidence, distance > 0, nearest_rival < distance)


def timit(work):
    """Score the labels against TIMIT's transcribers: overall, and for each fifth of the tokens by confidence."""
    print("four words", timit_scores(label(DATA / "timit-sample", work / "timit-four", Options(words=FOUR)).folder))
    print("default", timit_scores(label(DATA / "timit-sample", work / "timit").folder))
    judgements = _judgements(read_labels(work / "timit"), read_transcriptions(DATA / "timit-sample" / "ref"))
    table = np.array(sorted(judgements, key=lambda judgement: judgement.confidence))
    for fifth in np.array_split(table, 5):
        mean = _Judgement(*fifth.mean(axis=0))
        share = _Judgement(*(fifth.sum(axis=0) / table.sum(axis=0)))
        print(
            f"{len(fifth)} tokens, confidence {mean.confidence:.2f}: {1 - mean.disagrees:.0%} agree; "
            f"{share.disagrees:.1%} of disagreements, {share.wrong_choice:.1%} of wrong choices"
        )


def false(work):
    """Print the random rules that validation keeps for bdl, for each of three seeds."""
    for seed in range(3):
        (work / "false.rules").write_text("\n".join(false_rules(FALSE_RULES, seed)))
        label(DATA / "arctic-bdl", work / "false", Options(rules=work / "false.rules"))
        kept = [verdict.rule for verdict in read_labels(work / "false").verdicts if verdict.kept]
        print(f"false rules kept of {FALSE_RULES}:", [rule for rule in kept if rule.startswith("false-")])


def flag(work):
    """Print how many of bdl's prompts are flagged, among those with one wrong word and among the rest."""
    database = bdl()
    for seed in (6, 7, 8, 9):
        texts, wrong = corrupted(database.texts, CORRUPTED_PROMPTS, seed)
        summary = label(database_of(work / "corrupted", texts, database.audio)).summary
        flagged = summary["suspect"].keys() | summary["skipped"].keys()
        print(
            f"flagged {len(flagged & wrong)} of {len(wrong)}, "
            f"and {len(flagged - wrong)} of the other {len(texts) - len(wrong)}"
        )


def small(work):
    """Print the accent that is found in each of some small random parts of bdl."""
    database = bdl()
    for size in (40, 80, 120, 200):
        for draw in range(8):
            names = random.Random(size + draw).sample(list(database.texts), size)
            root = database_of(work / f"small-{size}-{draw}", {n: database.texts[n] for n in names}, database.audio)
            print(size, "utterances:", build(root).summary["accent"], flush=True)


if __name__ == "__main__":
    run(four, flip, flat, timit, false, flag, small)
