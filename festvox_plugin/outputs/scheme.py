"""The Scheme that a build hands to Festival."""

from collections import Counter, defaultdict

from festvox_plugin.formats.scheme_source import scheme_source
from festvox_plugin.formats.sexpr import comment, quote, symbol
from festvox_plugin.predictors.examples import Examples, Predictor
from festvox_plugin.records.speech import Phones
from festvox_plugin.records.version import FORMAT

ATTACH = "(postlex_attach current-voice "  # begins the last line; `install` replaces it

_FEWEST_FOR_ADDENDA = 2  # tokens
_LEAST_SUPPORT = 0.6  # the mean over a word's tokens


def format_rules_file(predictor: Predictor, description: str) -> str:
    """Return postlex.scm: `description` as a comment, the model as data, and the Scheme that runs it."""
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
    """Return the words that are never canonical and have a clear majority form, each with a token that has it."""
    numbers: dict[str, list[int]] = defaultdict(list)
    for number, label in enumerate(examples.labels):
        if label.status != "undetermined":
            numbers[label.word].append(number)
    exemplars = {}
    for word, tokens in sorted(numbers.items()):
        said: Counter[Phones] = Counter(examples.realised[number] for number in tokens)
        phones, count = said.most_common(1)[0]
        canonicals = {examples.labels[number].canonical for number in tokens}
        never_canonical = len(canonicals) == 1 and canonicals.isdisjoint(said)
        has_majority = count > len(tokens) / 2 and count >= _FEWEST_FOR_ADDENDA
        if never_canonical and has_majority and examples.support[tokens].mean() > _LEAST_SUPPORT:
            exemplars[word] = next(number for number in tokens if examples.realised[number] == phones)
    return exemplars


def format_addenda(examples: Examples) -> str:
    """Return addenda.scm: a lexicon entry for each word that the speaker never says canonically."""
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
