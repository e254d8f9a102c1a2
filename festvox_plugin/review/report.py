"""Gather what report.html shows. Its size is bounded, however large the database is."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from festvox_plugin.outputs.learned import Learned
from festvox_plugin.records.labels import Label, LabelledUtterance, Labels
from festvox_plugin.records.speech import Phones
from festvox_plugin.records.summary import Question, Summary
from festvox_plugin.review.clips import clip, formants
from festvox_plugin.review.correction_tables import COLUMNS, HEADING
from festvox_plugin.review.html import data_url, format_page
from festvox_plugin.review.spoken import Spoken, what_is_spoken
from festvox_plugin.runtime.cache import digest

Item = TypeVar("Item")

_QUEUE = 200  # doubtful tokens offered for review
_QUESTIONS = 20  # whose tokens lead the queue
_TOKENS_IN_QUESTION = 3  # of each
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


def format_report(labels: Labels, summary: Summary, evidence: ReportAudio, learned: Learned | None, curve: str) -> str:
    """Return report.html. `curve` is the SVG of the likelihood as rules were tried, or "" if none were."""
    spoken = what_is_spoken(learned) if learned else Spoken()
    questions = summary.get("questions", [])
    data = {
        "name": labels.database.name,
        "key": digest(str(labels.database))[:12],
        "summary": {key: value for key, value in summary.items() if key != "words"},
        "varying": len(summary["words"]),
        "words": [
            {
                **entry,
                "correct": scores.get("percent_correct"),
                "spoken": spoken.forms.get(entry["word"], []),
                "trees": spoken.word_trees.get(entry["word"], []),
            }
            for entry, scores in zip(evidence.words, summary["words"].values(), strict=False)
        ],
        "queue": _with_questions_first(evidence.queue, questions, labels),
        "doubtful": evidence.doubtful,
        "verdicts": [asdict(verdict) for verdict in labels.verdicts],
        "ruleSets": spoken.rule_sets,
        "ruleTrees": spoken.rule_trees,
        "curve": data_url("image/svg+xml", curve.encode()) if curve else "",
        "phones": list(labels.phone_set.features),
        "heading": HEADING + "\t".join(COLUMNS),
    }
    return format_page(f"How {labels.database.name} speaks", "charts.js review.js report.js", data)


def _with_questions_first(
    queue: list[dict[str, Any]], questions: Sequence[Question], labels: Labels
) -> list[dict[str, Any]]:
    """Return the review queue, led by a few tokens of each word that is asked about."""
    places: dict[str, list[_Place]] = {question["word"]: [] for question in questions[:_QUESTIONS]}
    for utterance, _ in labels.trusted():
        for position, label in enumerate(utterance.tokens, 1):
            if label.word in places and label.realised != label.canonical and not label.status:
                places[label.word].append(_Place(utterance, position, label))
    asked = [_token_entry(place) for tokens in places.values() for place in tokens[:_TOKENS_IN_QUESTION]]
    taken = {(entry["utterance"], entry["position"]) for entry in asked}
    return asked + [entry for entry in queue if (entry["utterance"], entry["position"]) not in taken]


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
