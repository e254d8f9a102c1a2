"""From a rules file and its labels to the two files that Flite needs."""

from collections.abc import Iterator
from pathlib import Path

from festvox_plugin.formats.text import read_text
from festvox_plugin.guards.licence import grant_licences
from festvox_plugin.guards.training import RuleSetTrainer
from festvox_plugin.outputs.flite.reading import GuardTables, RulesFile
from festvox_plugin.outputs.flite.refitting import FliteModel, refit
from festvox_plugin.outputs.flite.source import c_source, format_c
from festvox_plugin.outputs.scheme import FULL_FILE, format_rules_file
from festvox_plugin.predictors.cart.training import cart_trainer
from festvox_plugin.predictors.cart.tree import answers
from festvox_plugin.predictors.examples import Examples
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.labels import Labels
from festvox_plugin.records.speech import phones_of
from festvox_plugin.rules.rule import SAME
from festvox_plugin.runtime.notices import notify

# Those of Flite's US English, without its silences. It takes any other name for the first of them.
FLITE_PHONES = frozenset((
    "aa", "ae", "ah", "ao", "aw", "ax", "axr", "ay", "b", "ch", "d", "dh", "dx", "eh", "el", "em", "en", "er", "ey",
    "f", "g", "hh", "hv", "ih", "iy", "jh", "k", "l", "m", "n", "nx", "ng", "ow", "oy", "p", "r", "s", "sh", "t", "th",
    "uh", "uw", "v", "w", "y", "z", "zh",
))  # fmt: skip


def flite_files(rules: Path, labels: Labels) -> dict[str, str]:
    """Return postlex.c and postlex.h for the rules file `rules`, by their paths under an export or voice folder.

    Raises a PostlexError if the rules need a phone that Flite lacks.
    """
    _require_phones(lexicon_phones(labels), rules, "Its voice has")
    full = rules.name == FULL_FILE
    stored = RulesFile(read_text(rules), rules)
    with_trees = stored
    if not (stored.has_trees and stored.has_guards):
        notify(f"{rules} has no guarded trees, so Flite's are grown from the labels. They may choose otherwise.")
        with_trees = RulesFile(_grown_from(labels, full=full), rules)
    guards = (stored if stored.has_guards else with_trees).guards()
    model = refit(with_trees.cart(labels.phone_set), labels.analyses)
    _require_phones(set(_phones_said(model, guards)), rules, "Its rules say")

    description = "the full set, for a voice that is trained on our labels" if full else "the safe set, for any voice"
    return {
        "flite/postlex.c": format_c(model, guards, labels.phone_set.vowels, description),
        "flite/postlex.h": c_source("postlex.h"),
    }


def lexicon_phones(labels: Labels) -> set[str]:
    """Return the phones that the front end gave the words of a database."""
    return {phone for utterance in labels.utterances for label in utterance.tokens for phone in label.canonical}


def _grown_from(labels: Labels, *, full: bool) -> str:
    """Return the rules file that the CART predictor makes of `labels`."""
    examples = Examples.of(labels)
    licences = grant_licences(labels, examples)
    trainer = RuleSetTrainer.of(licences.full if full else licences.safe, examples, cart_trainer(examples, ()))
    return format_rules_file(trainer.train(examples.determined), "")


def _phones_said(model: FliteModel, guards: GuardTables) -> Iterator[str]:
    """Yield every phone that the rules can put into a word."""
    for tree, forms in model.words.values():
        for answer in answers(tree) & forms.keys():
            yield from phones_of(forms[answer])
    for form in guards.strong_forms.values():
        yield from phones_of(form)
    for rule in [*(rule for rule, _ in model.rules), *guards.accent]:
        yield from (phone for output in rule.result for phone in output if phone != SAME)


def _require_phones(phones: set[str], rules: Path, subject: str) -> None:
    unknown = sorted(phones - FLITE_PHONES)
    if unknown:
        raise PostlexError(
            f"{rules}: it cannot go into Flite. {subject} phones that Flite's US English lacks: {' '.join(unknown)}. "
            f"Use only these: {' '.join(sorted(FLITE_PHONES))}."
        )
