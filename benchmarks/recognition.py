"""The experiments of Jouvet et al. in small: variant probabilities in recognition, and in alignment.

Usage: python -m benchmarks.recognition WORK [rescoring alignment]
"""

import math
import re
from collections import Counter, defaultdict
from itertools import islice

from pocketsphinx import Decoder
from scipy.stats import bootstrap

from align.models.sphinx import english_dictionary_path
from benchmarks.data import DATA, bdl, database_of, part, run, timit_scores
from benchmarks.peer import decode, read_pcm
from festvox_plugin import Options, label
from festvox_plugin.database.layouts import read_database
from festvox_plugin.formats.lab import format_lab
from festvox_plugin.formats.labels_json import read_labels
from festvox_plugin.frontends.corpus import choose_front_end, read_corpus
from festvox_plugin.labelling.features import read_features
from festvox_plugin.labelling.models import choose_model
from festvox_plugin.labelling.preparation import prepare
from festvox_plugin.labelling.results import labelled, make_labels
from festvox_plugin.labelling.stages import train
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
_NBEST_READ = 50  # PocketSphinx's n-best list repeats itself
_FREQUENT = 100  # tokens of a word, above which the "frequency" weighting trusts its counts
_PROBABILITY_FLOOR = 1e-4
_SPHINX_LOG_BASE = 1.0001
_FOLDS = 5


def _weightings(examples):
    """Return word -> phones -> probability for each weighting: none, uniform, frequency and MAP."""
    trainer = MapTrainer(examples)
    lexicon = weighted_lexicon(trainer, Estimates(trainer, examples.determined))
    counts = defaultdict(Counter)
    for token in examples.labels:
        counts[token.word][token.realised] += 1
    none = {word: dict.fromkeys(variants, 1.0) for word, variants in lexicon.items()}
    uniform = {word: dict.fromkeys(variants, 1 / len(variants)) for word, variants in lexicon.items()}
    frequency = dict(uniform)
    for word, said in counts.items():
        if said.total() > _FREQUENT:
            frequency[word] = {phones: (said[phones] + 0.5) / said.total() for phones in lexicon[word]}
    return {"none": none, "uniform": uniform, "frequency": frequency, "map": lexicon}


def _sphinx_dictionary():
    """Return the variants of each word in PocketSphinx's dictionary, in lower case."""
    dictionary = defaultdict(list)
    for line in english_dictionary_path().read_text().lower().splitlines():
        entry, *phones = line.split()
        word, _, _ = entry.partition("(")
        dictionary[word].append(tuple(phones))
    return dictionary


def _best_hypotheses(decoder, recording):
    """Return PocketSphinx's best distinct hypotheses, the best first, each as a tuple of words."""
    decode(decoder, read_pcm(recording))
    texts = [decoder.hyp().hypstr]
    texts += [hypothesis.hypstr for hypothesis in islice(decoder.nbest(), _NBEST_READ) if hypothesis]
    return [tuple(text.split()) for text in dict.fromkeys(texts) if text][:HYPOTHESES]


def _language_score(decoder, words):
    """Return the log probability of a sentence under PocketSphinx's trigram model, in nats."""
    text = ["<s>", *words, "</s>"]
    trigrams = [text[max(last - 2, 0) : last + 1] for last in range(1, len(text))]
    return sum(decoder.get_lm().prob(trigram[::-1]) for trigram in trigrams) * math.log(_SPHINX_LOG_BASE)


def _variant_scores(word, weighting, lexicon, dictionary):
    """Return the weighted log probability of each variant of `word`. A word not in `lexicon` has `dictionary`'s."""
    if word in lexicon:
        probabilities = lexicon[word]
    elif weighting == "none":
        probabilities = dict.fromkeys(dictionary[word], 1.0)
    else:
        probabilities = {phones: 1 / len(dictionary[word]) for phones in dictionary[word]}
    return {
        phones: WEIGHT * math.log(max(probability, _PROBABILITY_FLOOR)) for phones, probability in probabilities.items()
    }


def _show_word_error(name, errors, lengths):
    """Print the word error rate with its 95% bootstrap interval, from each utterance's errors and words."""

    def rate(some_errors, some_lengths):
        return some_errors.sum() / some_lengths.sum()

    interval = bootstrap((errors, lengths), rate, paired=True, n_resamples=2000, random_state=0).confidence_interval
    print(f"{name}: word error {sum(errors) / sum(lengths):.1%} ({interval.low:.1%} to {interval.high:.1%})")


def rescoring(work):
    """Print the word error on bdl's set b, after rescoring PocketSphinx's n best with each weighting of variants.

    The weights come from set a. Each hypothesis is aligned again with the general model.
    """
    database = bdl()
    folder = label(database_of(work / "a", part(database.texts, "a"), database.audio), work / "default-a").folder
    labels = read_labels(folder)
    weightings, dictionary = _weightings(Examples.of(labels)), _sphinx_dictionary()
    model = choose_model(None, labels.phone_set, ())
    aligner, decoder = model.acoustics().general, Decoder(loglevel="FATAL")
    names = list(part(database.texts, "b"))[:UTTERANCES]
    sounds, _ = read_features({name: database.audio[name] for name in names}, model.directory, Work(), Cache())

    def score(words, weighting, features):
        variants = [_variant_scores(word, weighting, weightings[weighting], dictionary) for word in words]
        aligned = aligner.align(features, variants, beams=(120.0,))
        return aligned.score + WEIGHT * _language_score(decoder, words) if aligned else -math.inf

    errors, lengths = defaultdict(list), []
    for name in names:
        hypotheses = _best_hypotheses(decoder, database.audio[name])
        said = tuple(re.findall(r"[a-z']+", database.texts[name].lower()))
        lengths.append(len(said))
        errors["PocketSphinx"].append(edit_distance(hypotheses[0], said))
        for weighting in weightings:
            best = max(hypotheses, key=lambda words: score(words, weighting, sounds[name].features))
            errors[weighting].append(edit_distance(best, said))
    for weighting, counts in errors.items():
        _show_word_error(weighting, counts, lengths)


def alignment(work):
    """Relabel timit-sample with MAP probabilities, from the other folds, as the variants' weights."""
    database, options = read_database(DATA / "timit-sample"), Options()
    setup = prepare(read_corpus(database, choose_front_end(database, options), Work(), Cache()), options, {})
    trained, state = train(setup, Work(), Cache(), searching=True)
    labels = make_labels(setup, [trained.part], rules=trained.rules, verdicts=[], changes=[])
    examples = Examples(state.variants, labels.utterances, labels.forms)
    trainer, folds = MapTrainer(examples), examples.folds(_FOLDS)
    estimates = [Estimates(trainer, folds != fold) for fold in range(_FOLDS)]
    sounds, _ = read_features(database.audio, choose_model(None, labels.phone_set, ()).directory, Work(), Cache())

    def log_probability(token, variant):
        probability = estimates[folds[token]].probability(token, trainer.choices.choice(token, variant))
        return math.log(probability + _PROBABILITY_FLOOR)

    for scale in (0, 1, 3, 6):

        def weighted(utterance, scale=scale):
            return [
                {phones: scale * log_probability(token, variant) for phones, variant in state.offers(token).items()}
                for token in state.tokens_of(utterance)
            ]

        state.recordings.align("", weighted, range(len(labels.utterances)))
        for number, each in enumerate(labels.utterances):
            segments = labelled(state, number, sounds[each.id], each.text, each.audio, {}).segments
            write_file(work / "weighted" / "lab" / f"{each.id}.lab", format_lab(segments))
        print(f"weight {scale}: phone error {timit_scores(work / 'weighted')['per']}%")


if __name__ == "__main__":
    run(rescoring, alignment)
