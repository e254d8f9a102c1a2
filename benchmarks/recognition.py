"""The experiments of Jouvet et al. in small: variant probabilities in recognition, and in alignment.

Usage: python -m benchmarks.recognition WORK [rescoring alignment]
"""

import math
import re
from collections import Counter, defaultdict

import numpy as np
from pocketsphinx import Decoder
from scipy.stats import bootstrap

from align.models.sphinx import english_dictionary_path
from benchmarks.data import DATA, bdl, database_of, part, run, timit_scores
from festvox_plugin import Options, label
from festvox_plugin.database.audio import read_audio
from festvox_plugin.database.layouts import read_database
from festvox_plugin.formats.lab import format_lab
from festvox_plugin.formats.labels_json import read_labels
from festvox_plugin.frontends.corpus import choose_front_end, read_corpus
from festvox_plugin.labelling.features import read_features
from festvox_plugin.labelling.models import choose_model
from festvox_plugin.labelling.results import labelled
from festvox_plugin.labelling.stages import label_corpus
from festvox_plugin.predictors.examples import Examples
from festvox_plugin.predictors.map.analysis import weighted_lexicon
from festvox_plugin.predictors.map.estimates import Estimates
from festvox_plugin.predictors.map.training import MapTrainer
from festvox_plugin.records.syllables import edit_distance
from festvox_plugin.runtime.cache import Cache
from festvox_plugin.runtime.files import write_file
from festvox_plugin.runtime.work import Work

UTTERANCES, HYPOTHESES = 100, 10
WEIGHT = 6.5  # PocketSphinx's for its language model; the paper gives pronunciations the same


def _weightings(examples):
    """Return word -> phones -> probability for each weighting."""
    trainer = MapTrainer(examples)
    lexicon = weighted_lexicon(trainer, Estimates(trainer, examples.determined))
    counts = defaultdict(Counter)
    for token in examples.labels:
        counts[token.word][token.realised] += 1
    uniform = {word: dict.fromkeys(forms, 1 / len(forms)) for word, forms in lexicon.items()}
    frequent = {w: {p: (c[p] + 0.5) / c.total() for p in lexicon[w]} for w, c in counts.items() if c.total() > 100}
    none = {word: dict.fromkeys(forms, 1.0) for word, forms in lexicon.items()}
    return {"none": none, "uniform": uniform, "frequency": uniform | frequent, "map": lexicon}


def rescoring(work):
    """Each of the n best is aligned again with the general model, its variants weighted in each way."""
    database = bdl()
    folder = label(database_of(work / "a", part(database.texts, "a"), database.audio), work / "default-a").folder
    labels = read_labels(folder)
    weightings, listed = _weightings(Examples.of(labels)), defaultdict(list)
    for word, *phones in map(str.split, english_dictionary_path().read_text().lower().splitlines()):
        listed[word.partition("(")[0]].append(tuple(phones))
    model = choose_model(None, labels.phone_set, ())
    aligner, decoder = model.acoustics().general, Decoder(loglevel="FATAL")
    names = list(part(database.texts, "b"))[:UTTERANCES]
    sounds, _ = read_features({name: database.audio[name] for name in names}, model.directory, Work(), Cache())

    def score(words, weighting, features):
        unseen = [
            {phones: 1.0 if weighting == "none" else 1 / len(listed[word]) for phones in listed[word]} for word in words
        ]
        chances = [weightings[weighting].get(word, other) for word, other in zip(words, unseen, strict=True)]
        found = aligner.align(
            features,
            [{p: WEIGHT * math.log(max(c, 1e-4)) for p, c in each.items()} for each in chances],
            beams=(120.0,),
        )
        text = ["<s>", *words, "</s>"]
        prior = sum(decoder.get_lm().prob(text[max(n - 2, 0) : n + 1][::-1]) for n in range(1, len(text))) * math.log(
            1.0001
        )
        return found.score + WEIGHT * prior if found else -math.inf

    errors, lengths = defaultdict(list), []
    for name in names:
        decoder.start_utt()
        decoder.process_raw((read_audio(database.audio[name]) * 32767).astype(np.int16).tobytes(), full_utt=True)
        decoder.end_utt()
        texts = [
            decoder.hyp().hypstr,
            *(each.hypstr for each, _ in zip(decoder.nbest(), range(50), strict=False) if each),
        ]
        best = [tuple(text.split()) for text in dict.fromkeys(texts) if text][:HYPOTHESES]
        said = tuple(re.findall(r"[a-z']+", database.texts[name].lower()))
        lengths.append(len(said))
        errors["PocketSphinx"].append(edit_distance(best[0], said))
        for weighting in weightings:
            errors[weighting].append(
                edit_distance(max(best, key=lambda words: score(words, weighting, sounds[name].features)), said)
            )
    for weighting, counts in errors.items():
        interval = bootstrap(
            (counts, lengths), lambda e, n: e.sum() / n.sum(), paired=True, n_resamples=2000, random_state=0
        ).confidence_interval
        print(f"{weighting}: word error {sum(counts) / sum(lengths):.1%} ({interval.low:.1%} to {interval.high:.1%})")


def alignment(work):
    """Relabel timit-sample with MAP probabilities, from the other folds, as the variants' weights."""
    database, options = read_database(DATA / "timit-sample"), Options()
    labels, _, state = label_corpus(
        read_corpus(database, choose_front_end(database, options), Work(), Cache()), options, Work(), Cache(), {}
    )
    examples = Examples(state.variants, labels.utterances, labels.forms)
    trainer, folds = MapTrainer(examples), examples.folds(5)
    estimates = [Estimates(trainer, folds != fold) for fold in range(5)]
    sounds, _ = read_features(database.audio, choose_model(None, labels.phone_set, ()).directory, Work(), Cache())
    for scale in (0, 1, 3, 6):

        def weighted(utterance, scale=scale):
            return [
                {
                    p: scale * math.log(estimates[folds[n]].probability(n, trainer.choices.choice(n, v)) + 1e-4)
                    for p, v in state.offers(n).items()
                }
                for n in state.tokens_of(utterance)
            ]

        state.recordings.align("", weighted, range(len(labels.utterances)))
        for number, each in enumerate(labels.utterances):
            segments = labelled(state, number, sounds[each.id], each.text, each.audio, {}).segments
            write_file(work / "weighted" / "lab" / f"{each.id}.lab", format_lab(segments))
        print(f"weight {scale}: phone error {timit_scores(work / 'weighted')['per']}%")


if __name__ == "__main__":
    run(rescoring, alignment)
