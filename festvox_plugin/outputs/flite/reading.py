"""Read the model and the guards back from a rules file, so that a person's edits reach Flite too."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

from festvox_plugin.formats.scheme_source import word_features
from festvox_plugin.formats.sexpr import parse
from festvox_plugin.guards.language import StrongContext, WordTest
from festvox_plugin.outputs.flite.features import RULE_PATHS, WORD_FEATURES
from festvox_plugin.predictors.cart.model import Cart, Entry
from festvox_plugin.predictors.cart.tree import Tree
from festvox_plugin.predictors.cart.wagon import parse_tree
from festvox_plugin.predictors.examples import Key
from festvox_plugin.predictors.tables import site_features
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.speech import PhoneSet, Pronunciation, Syllable
from festvox_plugin.rules.rule import Rule, Span, Test

_REMEDY = "Mend it, or run `learn` again."


class FormLicence(NamedTuple):
    """Where one form of a word may be said. Phones are joined by underscores."""

    word: str
    canonical: str
    form: str
    contexts: Sequence[str]


@dataclass(frozen=True, slots=True)
class GuardTables:
    """The tables that scheme/guards.scm describes."""

    accent: Sequence[Rule]
    licences: Sequence[FormLicence]
    rules: Sequence[Rule]
    strong_forms: Mapping[str, Pronunciation]
    strong_contexts: Sequence[StrongContext]
    whole_words: Sequence[str]
    onsets: Sequence[str]


class RulesFile:
    """The data at the head of a rules file. Errors name `source`.

    Attributes:
        has_guards: False for a file from before there were any.
        has_trees: Whether its predictor is CART.
    """

    def __init__(self, text: str, source: object) -> None:
        self._source = source
        self._data: dict[str, Any] = {}
        self.has_trees = False
        for expression in parse(text, source):
            match expression:
                case ["set!", str(name), "'", list(tables)]:
                    self._data[name] = tables
                case ["define", ["postlex_cart", *_], *_]:
                    self.has_trees = True
        if "postlex_model" not in self._data:
            raise PostlexError(f"{source}: it does not set postlex_model. {_REMEDY}")
        self.has_guards = "postlex_guards" in self._data

    def cart(self, phone_set: PhoneSet) -> Cart:
        """Return the model of a file that `has_trees`."""
        with self._reading("postlex_model") as tables:
            written = dict(reversed(tables.get("trees", [])))  # Festival takes the first
            entries: dict[Key, Entry] = {}
            for word, canonical, tree, *forms in tables.get("words", []):
                entry = Entry(_text(tree), {name: _pronunciation(form) for name, form in reversed(forms)})
                entries.setdefault((_text(word), tuple(_text(canonical).split("_"))), entry)
            rules = {rule.name: rule for rule in map(self._rule, tables.get("rules", []))}
            trees = {entry.tree: self._tree(entry.tree, written, word_features()) for entry in entries.values()}
            trees |= {name: self._tree(name, written, site_features()) for name in rules}
        return Cart(phone_set, entries, rules, trees, notes={}, grouping="")

    def guards(self) -> GuardTables:
        """Return the guards of a file that `has_guards`."""
        with self._reading("postlex_guards") as tables:
            return GuardTables(
                accent=[self._rule(rule) for rule in tables.get("accent", [])],
                licences=[
                    FormLicence(_text(word), _text(canonical), _text(form), _texts(contexts))
                    for word, canonical, *forms in tables.get("forms", [])
                    for form, *contexts in forms
                ],
                rules=[self._rule(rule) for rule in tables.get("rules", [])],
                strong_forms={_text(word): _pronunciation(form) for word, form in tables.get("say", [])},
                strong_contexts=[
                    StrongContext(frozenset(_texts(words)), tuple(self._tests(tests, WORD_FEATURES)))
                    for words, *tests in tables.get("strong", [])
                ],
                whole_words=_texts(tables.get("whole", [])),
                onsets=_texts(tables.get("onsets", [])),
            )

    @contextmanager
    def _reading(self, variable: str) -> Iterator[dict[str, list[Any]]]:
        """Offer a variable's tables by name, and turn a row of the wrong shape into a PostlexError."""
        try:
            yield {name: rows for name, *rows in self._data[variable]}
        except (TypeError, ValueError, OverflowError):
            raise PostlexError(f"{self._source}: a row of {variable} has the wrong shape. {_REMEDY}") from None

    def _tree(self, name: str, written: Mapping[str, Any], features: Collection[str]) -> Tree:
        def refuse(cause: str) -> PostlexError:
            return PostlexError(f"{self._source}: the tree {name} cannot go into Flite: {cause}. {_REMEDY}")

        if name not in written:
            raise refuse("it is not among the trees")
        return parse_tree(written[name], features, None, refuse)

    def _rule(self, row: Any) -> Rule:
        phones, name, outputs, *written_tests = row
        tests = [Test(0, "phone", frozenset(_texts(phones)))]
        for feature, values, wanted in self._tests(written_tests, RULE_PATHS):
            attribute, offset = RULE_PATHS[feature]
            tests.append(Test(offset, attribute, values, wanted))
        result = tuple(tuple(_texts(output)) for output in outputs)
        if not result:
            raise ValueError(row)
        return Rule(_text(name), "", None, tuple(tests), result, Span(0, len(result) - 1))

    def _tests(self, rows: Any, features: Collection[str]) -> Iterator[WordTest]:
        for feature, operator, *values in rows:
            if _text(feature) not in features:
                raise PostlexError(f"{self._source}: Flite has no feature like {feature}. Take that test out.")
            yield WordTest(feature, frozenset(_texts(values)), wanted=operator == "in")


def _text(atom: Any) -> str:
    if not isinstance(atom, str):
        raise TypeError(atom)
    return atom


def _texts(atoms: Any) -> list[str]:
    if not isinstance(atoms, list):
        raise TypeError(atoms)
    return [_text(atom) for atom in atoms]


def _pronunciation(syllables: Any) -> Pronunciation:
    return tuple(Syllable(tuple(_texts(phones)), int(float(stress))) for phones, stress in syllables)
