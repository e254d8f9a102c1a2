"""The Scheme that a build hands to Festival."""

from collections import Counter, defaultdict

from festvox_plugin.formats.scheme_source import scheme_source
from festvox_plugin.formats.sexpr import comment, quote, symbol
from festvox_plugin.guards.guarded import Guards, RuleSet
from festvox_plugin.guards.training import RuleSetTrainer
from festvox_plugin.predictors.examples import Key
from festvox_plugin.records.speech import Pronunciation
from festvox_plugin.records.version import FORMAT

SAFE_FILE, FULL_FILE = "postlex.scm", "postlex-full.scm"
ATTACH = "(postlex_attach current-voice "  # begins the last line; `install` replaces it

_RUN_TIME = ("features", "rewrite", "sayable", "attach", "choices", "syllables", "guards")
_FEWEST_FOR_ADDENDA = 2  # tokens
_LEAST_SUPPORT = 0.6  # the mean over a word's tokens


def format_rules_file(rules: RuleSet, description: str, name: str = SAFE_FILE) -> str:
    """Return a rules file: `description` as a comment, the model and its guards as data, and the Scheme to run them."""
    predictor = rules.predictor
    return f""";;; Postlexical rules from festvox-postlex, format {FORMAT}. Select a voice, then load this file:
;;;
;;;   (voice_NAME) (load "{name}")
;;;
;{comment(description)}
;;; The model comes first, then the accent and the guards. Both may be edited. The code that runs them follows.

(set! postlex_model '
{predictor.scheme()})

(set! postlex_guards '
{rules.guards.scheme()})

{scheme_source(*_RUN_TIME, predictor.name)}
{ATTACH}postlex_guarded (list postlex_{predictor.name} postlex_model postlex_guards))
"""


def format_addenda(safe: RuleSetTrainer, guards: Guards) -> str:
    """Return addenda.scm: a lexicon entry for each word that the speaker says in one other way, in every context."""
    lines = [
        f";;; Words that this speaker never says as the lexicon does. From festvox-postlex, format {FORMAT}.",
        ";;; Select a voice, then load this file. postlex.scm covers these words without it, and adds the accent.\n",
    ]
    for word, pronunciation in _lexical_entries(safe, guards).items():
        syllables = (f"(({' '.join(map(symbol, phones))}) {stress})" for phones, stress in pronunciation)
        lines.append(f"(lex.add.entry '({quote(word)} nil ({' '.join(syllables)})))")
    return "\n".join(lines) + "\n"


def _lexical_entries(safe: RuleSetTrainer, guards: Guards) -> dict[str, Pronunciation]:
    """Return the words that are never canonical, and whose usual form is right in every context."""
    examples = safe.examples
    numbers: dict[Key, list[int]] = defaultdict(list)
    for number in examples.determined.nonzero()[0].tolist():
        numbers[examples.keys[number]].append(number)
    canonicals = Counter(word for word, _ in numbers)
    entries = {}
    for (word, canonical), tokens in sorted(numbers.items()):
        said = Counter(examples.realised[number] for number in tokens)
        phones, count = said.most_common(1)[0]
        form = safe.licence.forms.get((word, canonical), {}).get(phones)
        is_homograph = canonicals[word] > 1 or word in guards.language.homographs  # an entry would replace them all
        if not (form and form.anywhere) or is_homograph or canonical in said:
            continue
        has_majority = count > len(tokens) / 2 and count >= _FEWEST_FOR_ADDENDA
        pronunciation = guards.intact(examples.variants.tokens[tokens[0]], form.pronunciation)
        if pronunciation and has_majority and examples.support[tokens].mean() > _LEAST_SUPPORT:
            entries[word] = pronunciation
    return entries
