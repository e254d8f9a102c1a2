"""Read a variants file: each word's forms, from the fullest to the most reduced."""

import re
from collections.abc import Mapping
from pathlib import Path

from festvox_plugin.formats.text import content_lines, read_text
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.speech import MOST_FORMS
from festvox_plugin.rules.parser import RuleError, RuleParser
from festvox_plugin.rules.rule import Rule

ENGLISH = Path(__file__).parent / "english"

Forms = Mapping[str, list[Rule]]  # by word


def read_forms(path: Path, parser: RuleParser, *, lenient: bool = False) -> Forms:
    """Read lines like `to  t uw | t ax0`. A word may also repeat, as it does in a Sphinx dictionary."""
    forms: dict[str, list[Rule]] = {}
    for number, line in content_lines(read_text(path)):
        word, *rest = re.split(r"\s[;#]", line)[0].split(None, 1)
        word = re.sub(r"(?<=.)\(\d+\)$", "", word)
        try:
            if not rest or not all(map(str.strip, rest[0].split("|"))):
                raise RuleError(f'a form of "{word}" has no phones. Write, say: to  t uw | t ax')
            for phones in rest[0].split("|"):
                rule = parser.word_rule(word, phones)
                if rule.phones not in [known.phones for known in forms.setdefault(str(rule.word), [])]:
                    forms[str(rule.word)].append(rule)
                if len(forms[str(rule.word)]) > MOST_FORMS:
                    raise RuleError(f'"{word}" has more than {MOST_FORMS} forms. Use phone rules for the rest.')
        except RuleError as error:
            if not lenient:
                raise PostlexError(f"{path}:{number}: {error}") from None
    return forms
