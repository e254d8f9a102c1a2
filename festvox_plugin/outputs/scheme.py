"""The Scheme that a build hands to Festival."""

from collections import Counter, defaultdict

from festvox_plugin.formats.scheme_source import scheme_source
from festvox_plugin.formats.sexpr import comment, quote, symbol
from festvox_plugin.predictors.examples import Examples, Predictor
from festvox_plugin.records.speech import Phones
from festvox_plugin.records.version import FORMAT

ATTACH = "(postlex_attach current-voice "  # begins the last line; `install` replaces it

_FEWEST_FOR_ADDENDA = 2
_CLEAR = 0.6  # mean support


def format_rules_file(predictor: Predictor, description: str) -> str:
    return f""";;; Postlexical rules from festvox-postlex, format {FORMAT}. Select a voice, then load this file:
;;;
;;;   (voice_NAME) (load "postlex.scm")
;;;
;{comment(description)}
;;; The model comes first and may be edited. The code that runs it follows.

(set! postlex_model '
{predictor.scheme()})

{scheme_source("features", "rewrite", "sayable", "attach", "choices", predictor.name)}
{ATTACH}postlex_{predictor.name} postlex_model)
"""


def always_different(examples: Examples) -> dict[str, int]:
    """Return a token of each word that the speaker clearly says in one way, which is not the lexicon's."""
    numbers: dict[str, list[int]] = defaultdict(list)
    for number, label in enumerate(examples.labels):
        if label.status != "undetermined":
            numbers[label.word].append(number)
    found = {}
    for word, own in sorted(numbers.items()):
        said: Counter[Phones] = Counter(examples.realised[number] for number in own)
        ((phones, count),) = said.most_common(1)
        canonicals = {examples.keys[number][1] for number in own}
        unanimous = len(canonicals) == 1 and not canonicals & said.keys() and count > len(own) / 2
        if unanimous and count >= _FEWEST_FOR_ADDENDA and examples.support[own].mean() > _CLEAR:
            found[word] = next(number for number in own if examples.realised[number] == phones)
    return found


def format_addenda(examples: Examples) -> str:
    lines = [
        f";;; Words that this speaker never says as the lexicon does. From festvox-postlex, format {FORMAT}.",
        ";;; Select a voice, then load this file. postlex.scm covers these words without it.\n",
    ]
    for word, number in always_different(examples).items():
        syllables = (
            f"(({' '.join(map(symbol, phones))}) {stress})" for phones, stress in examples.pronunciation(number)
        )
        lines.append(f"(lex.add.entry '({quote(word)} nil ({' '.join(syllables)})))")
    return "\n".join(lines) + "\n"
