"""Write postlex.c: the model and its guards as constant data, between the notation and the interpreter of c/."""

import re
import textwrap
from collections.abc import Callable, Iterable, Sequence
from importlib.resources import files

from festvox_plugin.outputs.flite.features import FEATURES, Feature
from festvox_plugin.outputs.flite.reading import GuardTables
from festvox_plugin.outputs.flite.refitting import FliteModel, WordTree
from festvox_plugin.outputs.flite.tags import UNKNOWN_TAG, tag_guesses
from festvox_plugin.predictors.cart.model import APPLIES, CANONICAL
from festvox_plugin.predictors.cart.tree import Leaf, Tree
from festvox_plugin.predictors.examples import Key
from festvox_plugin.predictors.tables import path
from festvox_plugin.records.speech import Pronunciation
from festvox_plugin.rules.rule import Rule

_INTERPRETER = ("sentence", "syllables", "features", "choices", "guards", "sayable", "rewrite", "attach")
_ALWAYS = Leaf((), APPLIES)
_SET_WIDTH = 84  # characters of a set on one line


def c_source(name: str) -> str:
    """Return one of the files in c/, which are installed as package data."""
    return (files("festvox_plugin.outputs.flite") / "c" / name).read_text("utf-8")


def format_c(model: FliteModel, guards: GuardTables, vowels: frozenset[str], description: str) -> str:
    """Return postlex.c. `description` goes into a comment, so it must be our own words."""
    head = f"""/* Postlexical rules for Flite, from festvox-postlex: {description}.
 *
 * In a program:         postlex_attach(voice);
 * For the stock flite:  cc -O2 -shared -fPIC -DPOSTLEX_PRELOAD -o postlex.so postlex.c -lflite -ldl
 *                       LD_PRELOAD=./postlex.so flite -voice VOICE.flitevox -t "Some text." out.wav
 *
 * The notation comes first, then the model and its guards, then the code that runs them.
 */
"""
    data = [*_model_tables(model, vowels), *_guard_tables(guards, vowels), *_tag_tables()]
    return "\n".join([head, c_source("notation.c"), *data, *(c_source(f"{name}.c") for name in _INTERPRETER)])


def c_string(text: str) -> str:
    """Return `text` as a C string in ASCII, which can never be read as code or as a trigraph."""
    encoded = text.encode("utf-8", "surrogateescape")
    escaped = re.sub(rb'[^ -~]|["\\?]', lambda byte: b"\\%03o" % byte[0][0], encoded)
    return f'"{escaped.decode("ascii")}"'


def _model_tables(model: FliteModel, vowels: frozenset[str]) -> list[str]:
    entries = [_entry(key, word_tree, vowels) for key, word_tree in sorted(model.words.items())]
    return [
        "/* ---- The model. A listed word takes the form that its tree names; others meet the phone rules. ---- */\n",
        _table("entry", "entries", entries),
        _table("rule", "phone_rules", (_rule(rule, tree) for rule, tree in model.rules)),
    ]


def _guard_tables(guards: GuardTables, vowels: frozenset[str]) -> list[str]:
    licences = (
        f"{{{c_string(word)}, {c_string(canonical)}, {c_string(form)}, {_set(contexts)}}}"
        for word, canonical, form, contexts in guards.licences
    )
    strong_forms = (
        f"{{{c_string(word)}, {_pronunciation(form, vowels)}}}" for word, form in guards.strong_forms.items()
    )
    strong_contexts = (
        f"{{{_set(words)},\n {_where(_test(FEATURES[name], values, wanted) for name, values, wanted in tests)}}}"
        for words, tests in guards.strong_contexts
    )
    return [
        "/* ---- The accent, which applies every time, to the words as the model left them ---- */\n",
        _table("rule", "accent", (_rule(rule, _ALWAYS) for rule in guards.accent)),
        "/* ---- What the guards allow ---- */\n",
        _table("licence", "licences", licences),
        "/* A form that these make of the lexicon's may be said anywhere. */",
        _table("rule", "allowed_rules", (_rule(rule, _ALWAYS) for rule in guards.rules)),
        _table("strong_form", "strong_forms", strong_forms),
        _table("strong_context", "strong_contexts", strong_contexts),
        "/* These never lose their last phone. */",
        f"static const char whole_words[] =\n{_indented(_set(guards.whole_words))};\n",
        f"static const char onsets[] =\n{_indented(_set(guards.onsets))};\n",
    ]


def _tag_tables() -> list[str]:
    guesses = []
    for tag, words, endings, neighbours in tag_guesses():
        tests = _where(_test(Feature("WORD", offset), wanted, True) for offset, wanted in neighbours.items())
        guesses.append(f"{{{c_string(tag)}, {_set(words)},\n {_set(endings)},\n {tests}}}")
    return [
        "/* ---- Guesses at parts of speech. The first that fits a word wins. ---- */\n",
        _table("tag_guess", "tag_guesses", guesses),
        f"static const char unknown_tag[] = {c_string(UNKNOWN_TAG)};\n",
    ]


def _table(struct: str, name: str, rows: Iterable[str]) -> str:
    """Return a constant array, with a row of zeros to end it."""
    body = "".join(f"{_indented(row)},\n" for row in rows)
    return f"static const struct {struct} {name}[] = {{\n{body}    {{0}},\n}};\n"


def _entry(key: Key, word_tree: WordTree, vowels: frozenset[str]) -> str:
    def leaf(answer: str) -> str:
        return "LEAVE" if answer == CANONICAL else f"SAY({_pronunciation(word_tree.forms[answer], vowels)})"

    word, canonical = key
    separator = " " if isinstance(word_tree.tree, Leaf) else "\n"
    tree = _hanging(separator + _tree(word_tree.tree, leaf), 1)
    return f"{{{c_string(word)}, {c_string('_'.join(canonical))},{tree}}}"


def _rule(rule: Rule, tree: Tree) -> str:
    target, *context = rule.tests  # the first test of a phone rule names its first phone
    result = ", ".join(c_string(" ".join(output)) for output in rule.result)
    tests = _where(_test(FEATURES[path(test.attribute, test.offset)], test.values, test.wanted) for test in context)
    decision = _hanging(_tree(tree, lambda answer: "APPLY" if answer == APPLIES else "LEAVE"), 1)
    return f"{{{c_string(rule.name)}, {_set(target.values)}, BECOMES({result}),\n {tests},\n {decision}}}"


def _tree(tree: Tree, leaf: Callable[[str], str]) -> str:
    if isinstance(tree, Leaf):
        return leaf(tree.answer)
    question = _test(FEATURES[tree.question.feature], tree.question.operands, True)
    return _hanging(f"IF({question},\n{_tree(tree.yes, leaf)},\n{_tree(tree.no, leaf)})", len("IF("))


def _where(tests: Iterable[str]) -> str:
    listed = ",\n".join(tests)
    return _hanging(f"WHERE({listed})", len(" WHERE(")) if listed else "ANYWHERE"


def _test(feature: Feature, values: Iterable[str], wanted: bool) -> str:
    offset = f"{feature.offset:+}" if feature.offset else "0"
    return _hanging(f"{'IN' if wanted else 'NOT_IN'}({feature.name}, {offset}, {_set(values)})", 3)


def _set(names: Iterable[str]) -> str:
    """Return a set as adjacent C strings, one a line. No feature has a value with a space, so such names go."""
    text = " ".join(sorted((name for name in names if name and " " not in name), key=_numbers_in_order))
    lines: Sequence[str] = re.findall(rf"(?s).{{1,{_SET_WIDTH}}}(?: |\Z)|[^ ]+ ?", text) or [""]
    return "\n ".join(map(c_string, lines))


def _numbers_in_order(name: str) -> tuple[int, str]:
    return len(name) if name.isdigit() else 0, name


def _pronunciation(pronunciation: Pronunciation, vowels: frozenset[str]) -> str:
    """Return a pronunciation as a C string such as "ih0 n . t uw1". Flite has one degree of stress."""
    syllables = (
        " ".join(phone + str(min(stress, 1)) if phone in vowels else phone for phone in phones)
        for phones, stress in pronunciation
    )
    return c_string(" . ".join(syllables))


def _indented(text: str) -> str:
    return textwrap.indent(text, "    ")


def _hanging(text: str, spaces: int) -> str:
    """Return `text` with all its lines but the first indented."""
    return text.replace("\n", "\n" + " " * spaces)
