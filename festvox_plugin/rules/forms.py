"""Read a variants file: each word's forms, from the fullest to the most reduced."""

import re
from collections.abc import Collection, Mapping
from pathlib import Path

from festvox_plugin.formats.text import content_lines, read_text
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.speech import MOST_FORMS
from festvox_plugin.rules.parser import LONGEST_RULE, RuleError, RuleParser
from festvox_plugin.rules.rule import Rule

ENGLISH = Path(__file__).parent / "english"

Forms = Mapping[str, list[Rule]]  # by word


def read_forms(path: Path, parser: RuleParser, *, lenient: bool = False) -> Forms:
    """Read lines like `to  t uw | t ax0`. A word may also repeat, as it does in a Sphinx dictionary.

    `lenient` passes over the rest of a line from the first form that does not suit this voice.
    """
    forms: dict[str, list[Rule]] = {}
    lines = {number: re.split(r"\s[;#]", line)[0] for number, line in content_lines(read_text(path))}
    separator = "\t" if _has_a_column_a_form(lines.values()) else "|"
    for number, line in lines.items():
        try:
            _add_forms(line, separator, parser, forms)
        except RuleError as error:
            if not lenient:
                raise PostlexError(f"{path}:{number}: {error}") from None
    return forms


def _has_a_column_a_form(lines: Collection[str]) -> bool:
    """Return whether tabs part the forms, as a spreadsheet saves them: columns hold several phones, with no bar."""
    phones = ["".join(line.split(None, 1)[1:]).strip() for line in lines]
    cells = (cell.strip() for text in phones if "\t" in text for cell in text.split("\t"))
    return not any("|" in text for text in phones) and any(" " in cell for cell in cells)


def _add_forms(line: str, separator: str, parser: RuleParser, forms: dict[str, list[Rule]]) -> None:
    """Add to `forms` a word rule for each new form on one line."""
    word, *rest = line.split(None, 1)
    word = re.sub(r"(?<=.)\(\d+\)$", "", word)  # Sphinx numbers a repeated word: to(2)
    alternatives = "".join(rest).split(separator)
    if separator == "\t":  # columns may be empty, or lined up with several tabs
        alternatives = [phones for phones in alternatives if phones.strip()] or [""]
    if not all(phones.strip() for phones in alternatives):
        raise RuleError(f'a form of "{word}" has no phones. Write, say: to  t uw | t ax')
    for phones in alternatives:
        if len(phones) > LONGEST_RULE:
            raise RuleError(f"a form has at most {LONGEST_RULE} characters. Write one word a line.")
        rule = parser.word_rule(word, phones)
        word_rules = forms.setdefault(str(rule.word), [])
        if rule.phones not in [known.phones for known in word_rules]:
            word_rules.append(rule)
        if len(word_rules) > MOST_FORMS:
            raise RuleError(f'"{word}" has more than {MOST_FORMS} forms. Use phone rules for the rest.')
