"""Gather what report.html shows. Its size is bounded, however large the database is."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from festvox_plugin.predictors.cart.model import Cart
from festvox_plugin.predictors.cart.tree import Leaf, Tree, answers
from festvox_plugin.predictors.examples import Predictor
from festvox_plugin.records.labels import LabelledUtterance, Labels
from festvox_plugin.records.speech import Phones, phones_of
from festvox_plugin.records.summary import Summary
from festvox_plugin.review.clips import clip, formants
from festvox_plugin.review.correction_tables import COLUMNS, HEADING
from festvox_plugin.review.html import data_url, format_page
from festvox_plugin.review.wording import in_words
from festvox_plugin.runtime.cache import digest

Item = TypeVar("Item")
Place = tuple[LabelledUtterance, int]  # with a position

_QUEUE = 200
_DETAILED_WORDS = 40  # that get audio and a plot
_LISTED_WORDS = 3000
_FORMS, _EXAMPLES, _POINTS = 4, 2, 10  # of a word; then of each form
_NEIGHBOURS = 8  # words shown on either side


class Evidence(NamedTuple):
    """The part of the report that needs the recordings, and nothing that was learned."""

    words: list[dict[str, Any]]
    queue: list[dict[str, Any]]
    doubtful: int


def gather_evidence(labels: Labels, words: Iterable[str]) -> Evidence:
    """`words` are those that vary, the most important first."""
    places = [(utterance, n) for utterance in labels.utterances for n in range(1, len(utterance.tokens) + 1)]
    by_word: dict[str, dict[Phones, list[Place]]] = defaultdict(lambda: defaultdict(list))
    for utterance, position in places:
        label = utterance.tokens[position - 1]
        by_word[label.word][label.realised].append((utterance, position))
    doubtful = [(u, n) for u, n in places if u.tokens[n - 1].rivals and not u.tokens[n - 1].status and not u.suspect]
    doubtful.sort(key=lambda place: place[0].tokens[place[1] - 1].confidence)
    listed = enumerate(islice(words, _LISTED_WORDS))
    return Evidence(
        [_word(word, by_word[word], labels, _FORMS * (rank < _DETAILED_WORDS)) for rank, word in listed],
        [_token(*place) for place in doubtful[:_QUEUE]],
        len(doubtful),
    )


def format_report(labels: Labels, summary: Summary, evidence: Evidence, predictor: Predictor | None, curve: str) -> str:
    cart = predictor if isinstance(predictor, Cart) else None
    trees = _trees_by_word(cart) if cart else {}
    data = {
        "name": labels.database.name,
        "key": digest(str(labels.database))[:12],
        "summary": {key: value for key, value in summary.items() if key != "words"},
        "varying": len(summary["words"]),
        "words": [
            {**each, "correct": scores.get("percent_correct"), "trees": trees.get(each["word"], [])}
            for each, scores in zip(evidence.words, summary["words"].values(), strict=False)
        ],
        "queue": evidence.queue,
        "doubtful": evidence.doubtful,
        "verdicts": [asdict(verdict) for verdict in labels.verdicts],
        "ruleTrees": {
            str(rule): _tree(cart.trees[name], {"yes": "applies", "no": "does not apply"})
            for name, rule in (cart.rules.items() if cart else ())
            if cart and "yes" in answers(cart.trees[name])
        },
        "curve": curve and data_url("image/svg+xml", curve.encode()),
        "phones": list(labels.phone_set.features),
        "heading": HEADING + "\t".join(COLUMNS),
    }
    return format_page(f"How {labels.database.name} speaks", "charts.js review.js report.js", data)


def _word(word: str, places: dict[Phones, list[Place]], labels: Labels, detailed: int) -> dict[str, Any]:
    """The commonest `detailed` forms get audio and points to plot."""
    forms = sorted(places.items(), key=lambda form: -len(form[1]))
    tokens = [utterance.tokens[position - 1] for _, own in forms for utterance, position in own]
    # The same vowel is measured in every form: the first in which they differ.
    vowels = zip(*([p for p in phones if p in labels.phone_set.vowels] for phones, _ in forms), strict=False)
    nucleus = next((index for index, found in enumerate(vowels) if len(set(found)) > 1), 0)
    return {
        "word": word,
        "canonical": " ".join(tokens[0].canonical),
        "forms": [_form(phones, own, labels, nucleus, detailed=n < detailed) for n, (phones, own) in enumerate(forms)],
        "rules": [rule for rule, _ in Counter(rule for token in tokens for rule in token.rules).most_common(4)],
    }


def _token(utterance: LabelledUtterance, position: int) -> dict[str, Any]:
    label, words = utterance.tokens[position - 1], [each.word for each in utterance.tokens]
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


def _form(phones: Phones, places: list[Place], labels: Labels, nucleus: int, *, detailed: bool) -> dict[str, Any]:
    """The examples are the surest tokens. The points are an even sample, so that they can show overlap."""
    surest = sorted(places, key=lambda place: -place[0].tokens[place[1] - 1].confidence)[: _EXAMPLES * detailed]
    points = []
    for utterance, position in _evenly(places, _POINTS * detailed):
        own = [segment for segment in utterance.segments if segment.position == position]
        vowels = [segment for segment in own if segment.phone in labels.phone_set.vowels]
        vowel = vowels[min(nucleus, len(vowels) - 1)] if vowels else None
        measured = formants(utterance, (vowel.start + vowel.end) / 2) if vowel else None
        points.append([round(1000 * (own[-1].end - own[0].start)), *(measured or ())])
    return {
        "phones": " ".join(phones),
        "count": len(places),
        "examples": [_token(*each) for each in surest],
        "points": points,
    }


def _evenly(items: Sequence[Item], count: int) -> list[Item]:
    return [items[n * len(items) // min(count, len(items))] for n in range(min(count, len(items)))]


def _trees_by_word(cart: Cart) -> dict[str, list[dict[str, Any]]]:
    found = defaultdict(list)
    for (word, canonical), (name, forms) in cart.entries.items():
        names = {"canonical": " ".join(canonical)} | {each: " ".join(phones_of(form)) for each, form in forms.items()}
        found[word].append(_tree(cart.trees[name], names, word))
    return found


def _tree(tree: Tree, names: dict[str, str], word: str | None = None) -> dict[str, Any]:
    """Return a tree as one word meets it, without the questions that make no difference."""
    if isinstance(tree, Leaf):
        answer = tree.best_of(names) or "canonical"
        return {"answer": names.get(answer, answer), "share": round(100 * dict(tree.shares).get(answer, 0))}
    if word and tree.question.feature == "lisp_postlex_word":
        return _tree(tree.yes if tree.question.accepts(word) else tree.no, names, word)
    yes, no = _tree(tree.yes, names, word), _tree(tree.no, names, word)
    if "answer" in yes and yes["answer"] == no.get("answer"):
        return {"answer": yes["answer"]}
    return {"question": in_words(tree.question), "yes": yes, "no": no}
