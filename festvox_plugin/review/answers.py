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
from festvox_plugin.review.listening import FOLDER, SCALES, SYSTEMS

Ratings = dict[tuple[str, str, int], dict[str, dict[str, int]]]  # (listener, test, item) -> system -> scale -> score


def analyse_answers(folder: AnyPath, answers: Sequence[AnyPath]) -> dict[str, Any]:
    """Return each scale's means and Wilcoxon's p over paired ratings, and Spearman's correlation between scales."""
    ratings: Ratings = defaultdict(lambda: defaultdict(dict))
    for path in map(Path, answers):
        _add(ratings, path, output_folder(folder) / FOLDER)
    scales = {}
    for scale in SCALES:
        rated = ([item[system].get(scale) for system in SYSTEMS] for item in ratings.values())
        if pairs := [(stock, learned) for stock, learned in rated if stock and learned]:
            stock, learned = zip(*pairs, strict=True)
            p = float(wilcoxon(stock, learned).pvalue) if stock != learned else 1.0
            scales[scale] = {
                "pairs": len(pairs),
                "stock": round(mean(stock), 2),
                "learned": round(mean(learned), 2),
                "p": float(f"{p:.3g}"),
            }
    if not scales:
        raise PostlexError(f"{', '.join(map(str, answers))}: no sentence was rated in both versions. Finish the test.")
    correlations = []
    for one, other in combinations(scales, 2):
        both = [
            (each[one], each[other])
            for item in ratings.values()
            for each in item.values()
            if {one, other} <= each.keys()
        ]
        if len(both) > 2 and all(len(set(side)) > 1 for side in zip(*both, strict=True)):
            rho, p = spearmanr(*zip(*both, strict=True))
            correlations.append({"scale": one, "with": other, "rho": round(float(rho), 2), "p": float(f"{p:.3g}")})
    return {"listeners": len({listener for listener, _, _ in ratings}), "scales": scales, "correlations": correlations}


def _add(ratings: Ratings, path: Path, keys: Path) -> None:
    """A listener who sends a second file replaces their earlier answers."""
    try:
        returned = json.loads(read_text(path))
        check_format(returned["format"], path)
        test = "".join(filter(str.isalnum, returned["test"]))[:40]
        if not (key := keys / f"key-{test}.json").is_file():
            raise PostlexError(f"{path}: its key, {key}, is not there. Give the folder that the test was made from.")
        samples = json.loads(read_text(key))["samples"]
        for name, scores in returned["answers"].items():
            if not all(scale in SCALES and score in range(1, 6) for scale, score in scores.items()):
                raise ValueError(scores)
            ratings[str(returned["listener"]), test, samples[name]["item"]][samples[name]["system"]].update(scores)
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise PostlexError(f"{path}: this is not an answer file as the test page saves it. Ask for it again.") from None
