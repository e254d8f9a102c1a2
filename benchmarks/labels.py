"""The quality of labels: against the listener's counts for bdl, and against TIMIT's transcribers.

Usage: python -m benchmarks.labels WORK [four flip flat timit false flag]
"""

import random
from collections import Counter
from dataclasses import replace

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

LISTENER = {
    ("for", "f ao r"): 19, ("for", "f er"): 37, ("for", "f ax"): 11, ("to", "t uw"): 35, ("to", "t ax"): 131,
    ("the", "dh iy"): 66, ("the", "dh ax"): 454, ("a", "ax"): 232,
}  # fmt: skip


def four(work):
    built, database, voice = (label(DATA / "arctic-bdl", work / "four", Options(words=FOUR)), bdl(), find_voice(None))
    counts = Counter((token.word, " ".join(token.realised)) for token in tokens_of(built))
    print(f"shortfall {(Counter(LISTENER) - counts).total()}; changes {built.summary['changes_per_iteration']}")
    rules = build(
        database_of(work / "a", part(database.texts, "a"), database.audio), work / "four-a", Options(words=FOUR)
    )
    spoken, _ = analyse(part(database.texts, "b"), voice, Work(), prelude=(rules.folder / "postlex.scm").read_text())
    labelled = {each.id: each.tokens for each in built.utterances()}
    right = [
        phones_of(a.canonical) == b.realised
        for u in spoken
        for a, b in zip(u.tokens, labelled[u.id], strict=True)
        if b.word in FOUR
    ]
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
    flipped = {number: state.chosen[number].phones() for number in chance.sample(varying, round(0.15 * len(varying)))}
    for number, phones in flipped.items():
        state.choose(number, chance.choice([other for other in state.offers(number) if other != phones]))
    state.realign("", state.recordings.trusted())
    state.recordings.retrain()
    relabel_until_settled(state, method)
    return np.mean([state.chosen[number].phones() == phones for number, phones in flipped.items()])


def flip(work):
    print(f"Method 2 restores {restored_after_flipping(bdl(), 2, Cache(work / 'four' / '.postlex' / 'cache')):.1%}")


def flat(work):
    options = Options(words=FOUR, model="none")
    print("timit-sample", timit_scores(label(DATA / "timit-sample", work / "flat-timit", Options(model="none")).folder))
    ours = tokens_of(label(DATA / "arctic-bdl", work / "flat", options))
    default = tokens_of(label(DATA / "arctic-bdl", work / "four", replace(options, model=None)))
    same = [a.realised == b.realised for a, b in zip(ours, default, strict=True) if a.word in FOUR]
    print(f"bdl: a flat start agrees with the default model on {np.mean(same):.1%} of the four words")


def timit(work):
    print("four words", timit_scores(label(DATA / "timit-sample", work / "timit-four", Options(words=FOUR)).folder))
    print("default", timit_scores(label(DATA / "timit-sample", work / "timit").folder))
    labels, references = read_labels(work / "timit"), read_transcriptions(DATA / "timit-sample" / "ref")

    def folded(phones):  # as score-labels does
        return tuple({"ao": "aa", "ax": "ah", "zh": "sh"}.get(phone, phone) for phone in phones)

    def judged(token, said):
        """Return the confidence, whether the transcribers disagree, and whether a variant that lost was nearer."""
        ours, *rivals = (edit_distance(folded(phones), folded(said)) for phones in (token.realised, *token.rivals))
        return token.confidence, ours > 0, min(rivals) < ours

    found = [
        judged(utterance.tokens[index], phones)
        for utterance, analysis in zip(labels.utterances, labels.analyses, strict=True)
        for index, _, phones in transcribed_phones(analysis.tokens, references[utterance.id].words, labels.phone_set)
        if utterance.tokens[index].rivals
    ]
    table = np.array(sorted(found, key=lambda row: row[0]))
    for fifth in np.array_split(table, 5):
        (confidence, wrong, _), (_, *shares) = fifth.mean(axis=0), fifth.sum(axis=0) / table.sum(axis=0)
        print(
            f"{len(fifth)} tokens, confidence {confidence:.2f}: {1 - wrong:.0%} agree; "
            f"{shares[0]:.1%} of disagreements, {shares[1]:.1%} of wrong choices"
        )


def false(work):
    for seed in range(3):
        (work / "false.rules").write_text("\n".join(false_rules(200, seed)))
        label(DATA / "arctic-bdl", work / "false", Options(rules=work / "false.rules"))
        print(
            "false rules kept of 200:",
            [v.rule for v in read_labels(work / "false").verdicts if v.kept and v.rule.startswith("false-")],
        )


def flag(work):
    database = bdl()
    for seed in (6, 7, 8, 9):
        texts, wrong = corrupted(database.texts, 50, seed)
        summary = label(database_of(work / "corrupted", texts, database.audio)).summary
        flagged = summary["suspect"].keys() | summary["skipped"].keys()
        print(f"flagged {len(flagged & wrong)} of 50, and {len(flagged - wrong)} of the other {len(texts) - 50}")


if __name__ == "__main__":
    run(four, flip, flat, timit, false, flag)
