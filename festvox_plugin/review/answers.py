"""Analyse the answers to a listening test."""

import json
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from pathlib import Path
from statistics import mean
from typing import Any

from scipy.stats import spearmanr, wilcoxon

from festvox_plugin.formats.labels_json import output_folder
from festvox_plugin.formats.text import read_text
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.options import AnyPath
from festvox_plugin.records.version import check_format
from festvox_plugin.review.listening import FOLDER, SYSTEMS
from festvox_plugin.review.scales import SCALES

Scores = dict[str, float]  # by scale
Ratings = dict[tuple[str, str, int], dict[str, Scores]]  # (listener, test, item) -> system -> scores

_FEWEST_TO_CORRELATE = 3
_LONGEST_TEST_ID = 40


def analyse_answers(folder: AnyPath, answers: Sequence[AnyPath]) -> dict[str, Any]:
    """Return each scale's means and Wilcoxon's p over paired ratings, and Spearman's correlation between scales."""
    ratings: Ratings = defaultdict(lambda: defaultdict(dict))
    for path in map(Path, answers):
        _add_answers(ratings, path, output_folder(folder) / FOLDER)
    scales = _compare_systems(ratings)
    if not scales:
        raise PostlexError(f"{', '.join(map(str, answers))}: no sentence was rated in both versions. Finish the test.")
    listeners = {listener for listener, _, _ in ratings}
    return {"listeners": len(listeners), "scales": scales, "correlations": _correlations(ratings, list(scales))}


def _compare_systems(ratings: Ratings) -> dict[str, dict[str, float]]:
    """Return by scale the mean scores and Wilcoxon's signed-rank test, over items rated in both versions."""
    scales = {}
    for scale in SCALES:
        rated = ([item[system].get(scale) for system in SYSTEMS] for item in ratings.values())
        pairs = [(stock, learned) for stock, learned in rated if stock is not None and learned is not None]
        if pairs:
            stock, learned = zip(*pairs, strict=True)
            p_value = float(wilcoxon(stock, learned).pvalue) if stock != learned else 1.0
            scales[scale] = {
                "pairs": len(pairs),
                "stock": round(mean(stock), 2),
                "learned": round(mean(learned), 2),
                "p": float(f"{p_value:.3g}"),
            }
    return scales


def _correlations(ratings: Ratings, scales: Sequence[str]) -> list[dict[str, Any]]:
    """Return Spearman's rho for each pair of scales whose scores vary."""
    samples = [scores for item in ratings.values() for scores in item.values()]
    correlations = []
    for first, second in combinations(scales, 2):
        rated = [scores for scores in samples if first in scores and second in scores]
        first_scores = [scores[first] for scores in rated]
        second_scores = [scores[second] for scores in rated]
        if len(rated) >= _FEWEST_TO_CORRELATE and len(set(first_scores)) > 1 and len(set(second_scores)) > 1:
            rho, p_value = spearmanr(first_scores, second_scores)
            correlations.append(
                {"scale": first, "with": second, "rho": round(float(rho), 2), "p": float(f"{p_value:.3g}")}
            )
    return correlations


def _add_answers(ratings: Ratings, path: Path, key_folder: Path) -> None:
    """Add one answer file to `ratings`. A listener's second file replaces their earlier answers."""
    try:
        returned = json.loads(read_text(path))
        check_format(returned["format"], path)
        test = "".join(filter(str.isalnum, returned["test"]))[:_LONGEST_TEST_ID]
        key = key_folder / f"key-{test}.json"
        if not key.is_file():
            raise PostlexError(f"{path}: its key, {key}, is not there. Give the folder that the test was made from.")
        samples = json.loads(read_text(key))["samples"]
        for name, scores in returned["answers"].items():
            if not all(scale in SCALES and score in SCALES[scale].steps for scale, score in scores.items()):
                raise ValueError(scores)
            ratings[str(returned["listener"]), test, samples[name]["item"]][samples[name]["system"]].update(scores)
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise PostlexError(f"{path}: this is not an answer file as the test page saves it. Ask for it again.") from None
