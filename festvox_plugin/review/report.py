"""Gather what report.html shows. Its size is bounded, however large the database is."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from festvox_plugin.predictors.cart.model import Cart
from festvox_plugin.predictors.cart.tree import Leaf, Tree, answers
from festvox_plugin.predictors.examples import Predictor
from festvox_plugin.records.labels import Label, LabelledUtterance, Labels
from festvox_plugin.records.speech import Phones, phones_of
from festvox_plugin.records.summary import Summary
from festvox_plugin.review.clips import clip, formants
from festvox_plugin.review.correction_tables import COLUMNS, HEADING
from festvox_plugin.review.html import data_url, format_page
from festvox_plugin.review.wording import in_words
from festvox_plugin.runtime.cache import digest

Item = TypeVar("Item")

_QUEUE = 200  # doubtful tokens offered for review
_DETAILED_WORDS = 40  # that get audio and a plot
_LISTED_WORDS = 3000
_DETAILED_FORMS = 4  # of such a word
_EXAMPLES = 2  # clips of such a form
_POINTS = 10  # plotted tokens of such a form
_RULES = 4  # listed for a word
_NEIGHBOURS = 8  # words shown on either side


class _Place(NamedTuple):
    """A token in its utterance."""

    utterance: LabelledUtterance
    position: int  # from 1
    label: Label


class ReportAudio(NamedTuple):
    """The part of the report that needs the recordings, and nothing that was learned."""

    words: list[dict[str, Any]]
    queue: list[dict[str, Any]]  # the least confident tokens
    doubtful: int  # tokens that could have been in the queue


def gather_report_audio(labels: Labels, words: Iterable[str]) -> ReportAudio:
    """Cut the report's clips and measure its formants. `words` are those that vary, the most important first."""
    by_word: dict[str, dict[Phones, list[_Place]]] = defaultdict(lambda: defaultdict(list))
    doubtful = []
    for utterance in labels.utterances:
        for position, label in enumerate(utterance.tokens, 1):
            place = _Place(utterance, position, label)
            by_word[label.word][label.realised].append(place)
            if label.rivals and not label.status and not utterance.suspect:
                doubtful.append(place)
    doubtful.sort(key=lambda place: place.label.confidence)
    entries = [
        _word_entry(word, by_word[word], labels, _DETAILED_FORMS if rank < _DETAILED_WORDS else 0)
        for rank, word in enumerate(islice(words, _LISTED_WORDS))
    ]
    return ReportAudio(entries, [_token_entry(place) for place in doubtful[:_QUEUE]], len(doubtful))


def format_report(
    labels: Labels, summary: Summary, evidence: ReportAudio, predictor: Predictor | None, curve: str
) -> str:
    """Return report.html. `curve` is the SVG of the likelihood as rules were tried, or "" if none were."""
    cart = predictor if isinstance(predictor, Cart) else None
    trees = _trees_by_word(cart) if cart else {}
    data = {
        "name": labels.database.name,
        "key": digest(str(labels.database))[:12],
        "summary": {key: value for key, value in summary.items() if key != "words"},
        "varying": len(summary["words"]),
        "words": [
            {**entry, "correct": scores.get("percent_correct"), "trees": trees.get(entry["word"], [])}
            for entry, scores in zip(evidence.words, summary["words"].values(), strict=False)
        ],
        "queue": evidence.queue,
        "doubtful": evidence.doubtful,
        "verdicts": [asdict(verdict) for verdict in labels.verdicts],
        "ruleTrees": _trees_by_rule(cart) if cart else {},
        "curve": data_url("image/svg+xml", curve.encode()) if curve else "",
        "phones": list(labels.phone_set.features),
        "heading": HEADING + "\t".join(COLUMNS),
    }
    return format_page(f"How {labels.database.name} speaks", "charts.js review.js report.js", data)


def _word_entry(word: str, places: dict[Phones, list[_Place]], labels: Labels, detailed_forms: int) -> dict[str, Any]:
    """Describe a word, given its tokens by realised form. The commonest `detailed_forms` get audio and points."""
    forms = sorted(places, key=lambda phones: -len(places[phones]))
    tokens = [place.label for phones in forms for place in places[phones]]
    # The same vowel is measured in every form: the first in which they differ.
    vowels = [[phone for phone in phones if phone in labels.phone_set.vowels] for phones in forms]
    nucleus = next((index for index, column in enumerate(zip(*vowels, strict=False)) if len(set(column)) > 1), 0)
    rules = Counter(rule for token in tokens for rule in token.rules)
    return {
        "word": word,
        "canonical": " ".join(tokens[0].canonical),
        "forms": [
            _form_entry(phones, places[phones], labels, nucleus, detailed=rank < detailed_forms)
            for rank, phones in enumerate(forms)
        ],
        "rules": [rule for rule, _ in rules.most_common(_RULES)],
    }


def _token_entry(place: _Place) -> dict[str, Any]:
    """Describe a token for review: its context, the forms to choose from, and its clip."""
    utterance, position, label = place
    words = [token.word for token in utterance.tokens]
    return {
        "utterance": utterance.id,
        "position": position,
        "prompt": utterance.text,
        "before": " ".join(words[max(position - 1 - _NEIGHBOURS, 0) : position - 1]),
        "word": label.word,
        "after": " ".join(words[position : position + _NEIGHBOURS]),
        "canonical": " ".join(label.canonical),
        "forms": [" ".join(phones) for phones in dict.fromkeys([label.realised, *label.rivals, label.canonical])],
        "confidence": label.confidence,
        **clip(utterance, position),
    }


def _form_entry(
    phones: Phones, places: list[_Place], labels: Labels, nucleus: int, *, detailed: bool
) -> dict[str, Any]:
    """Describe a form. Its examples are the surest tokens; its points are an even sample, so they can show overlap."""
    examples, points = [], []
    if detailed:
        surest = sorted(places, key=lambda place: -place.label.confidence)[:_EXAMPLES]
        examples = [_token_entry(place) for place in surest]
        points = [_measure(place, labels, nucleus) for place in _even_sample(places, _POINTS)]
    return {"phones": " ".join(phones), "count": len(places), "examples": examples, "points": points}


def _measure(place: _Place, labels: Labels, nucleus: int) -> list[int]:
    """Return a token's duration in ms, then if possible F1 and F2 in Hz at the middle of its vowel number `nucleus`."""
    segments = [segment for segment in place.utterance.segments if segment.position == place.position]
    point = [round(1000 * (segments[-1].end - segments[0].start))]
    vowels = [segment for segment in segments if segment.phone in labels.phone_set.vowels]
    if vowels:
        vowel = vowels[min(nucleus, len(vowels) - 1)]
        point += formants(place.utterance, (vowel.start + vowel.end) / 2) or []
    return point


def _even_sample(items: Sequence[Item], most: int) -> list[Item]:
    count = min(most, len(items))
    return [items[step * len(items) // count] for step in range(count)]


def _trees_by_rule(cart: Cart) -> dict[str, dict[str, Any]]:
    """Return the tree of each rule that ever applies."""
    return {
        str(rule): _tree_entry(cart.trees[name], {"yes": "applies", "no": "does not apply"})
        for name, rule in cart.rules.items()
        if "yes" in answers(cart.trees[name])
    }


def _trees_by_word(cart: Cart) -> dict[str, list[dict[str, Any]]]:
    """Return each word's trees, one for each of its canonical pronunciations."""
    trees = defaultdict(list)
    for (word, canonical), (name, forms) in cart.entries.items():
        names = {"canonical": " ".join(canonical)} | {
            answer: " ".join(phones_of(form)) for answer, form in forms.items()
        }
        trees[word].append(_tree_entry(cart.trees[name], names, word))
    return trees


def _tree_entry(tree: Tree, names: dict[str, str], word: str | None = None) -> dict[str, Any]:
    """Return a tree as `word` meets it, without questions that make no difference. `names` words its answers."""
    if isinstance(tree, Leaf):
        answer = tree.best_of(names) or "canonical"
        return {"answer": names.get(answer, answer), "share": round(100 * dict(tree.shares).get(answer, 0))}
    if word and tree.question.feature == "lisp_postlex_word":
        return _tree_entry(tree.yes if tree.question.accepts(word) else tree.no, names, word)
    yes, no = _tree_entry(tree.yes, names, word), _tree_entry(tree.no, names, word)
    if "answer" in yes and yes["answer"] == no.get("answer"):
        return {"answer": yes["answer"]}
    return {"question": in_words(tree.question), "yes": yes, "no": no}
