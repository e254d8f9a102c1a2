"""Put long texts through the front end, and remember where in its text each token is written."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from pathlib import Path
from typing import NamedTuple

from festvox_plugin.database.layouts import Database
from festvox_plugin.formats.text import letters
from festvox_plugin.frontends.corpus import choose_front_end, read_corpus
from festvox_plugin.records.options import Options
from festvox_plugin.records.speech import Phones, PhoneSet, Utterance, phones_of
from festvox_plugin.runtime.cache import Cache
from festvox_plugin.runtime.work import Work
from festvox_plugin.splitting.clauses import Word, clauses_of
from festvox_plugin.splitting.records import Break


class ScriptToken(NamedTuple):
    """A spoken word. `start` and `end` are the offsets of the written words that it is a part of."""

    variants: tuple[Phones, ...]  # the canonical pronunciation first
    start: int
    end: int
    after: Break


class Hole(NamedTuple):
    """A clause that the front end cannot pronounce."""

    start: int
    end: int
    next_token: int
    reason: str


@dataclass(frozen=True, slots=True)
class Script:
    """The text of one recording, as tokens."""

    text: str
    tokens: list[ScriptToken] = field(default_factory=list)
    holes: list[Hole] = field(default_factory=list)
    after_holes: set[int] = field(default_factory=set)  # the tokens that come next after a hole

    def written(self, tokens: range) -> str:
        """Return the text of some tokens as it is written, on one line."""
        return " ".join(self.text[self.tokens[tokens[0]].start : self.tokens[tokens[-1]].end].split())

    def line_at(self, offset: int) -> int:
        """Return the number of the line that has an offset into the text, from 1."""
        return self.text.count("\n", 0, offset) + 1

    def break_before(self, token: int) -> Break:
        """Return what lies before `token`, which may be one past the last."""
        return self.tokens[token - 1].after if token else Break.PARAGRAPH


def read_scripts(folder: Path, texts: Sequence[str], options: Options, work: Work) -> tuple[list[Script], PhoneSet]:
    """Return the script of each of `texts`, and the phones of the front end that `options` choose.

    The front end is given one clause at a time, so an unknown word costs only its clause.
    """
    clauses = [clauses_of(text) for text in texts]
    prompts = {
        f"{number} {clause[0].start}": " ".join(text[clause[0].start : clause[-1].end].split())
        for number, text in enumerate(texts)
        for clause in clauses[number]
    }
    database = Database(folder, prompts, {}, {}, {})
    corpus = read_corpus(database, choose_front_end(database, options), work, Cache())
    utterances = {utterance.id: utterance for utterance in corpus.utterances}

    scripts = [Script(text) for text in texts]
    for number, script in enumerate(scripts):
        for clause in clauses[number]:
            name = f"{number} {clause[0].start}"
            if name in utterances:
                script.tokens.extend(_tokens(script.text, clause, utterances[name], corpus.listed))
            else:
                script.holes.append(Hole(clause[0].start, clause[-1].end, len(script.tokens), corpus.skipped[name]))
                script.after_holes.add(len(script.tokens))
    return scripts, corpus.voice.phone_set


def _tokens(text: str, clause: list[Word], utterance: Utterance, listed: Mapping[str, list[str]]) -> list[ScriptToken]:
    """Return the tokens of a clause, each with the written words that it comes from.

    The front end expands numbers and parts words, so only a token that is spelled as a written word marks a
    sure boundary. Between two sure boundaries, all the tokens share all the written words.
    """
    written = [letters(text[word.start : word.end]) for word in clause]
    spoken = [letters(token.word) for token in utterance.tokens]
    boundaries = [(0, 0)]  # pairs of a written word and a token that begin together
    for first_word, first_token, size in SequenceMatcher(None, written, spoken, autojunk=False).get_matching_blocks():
        for word, token in zip(range(first_word, first_word + size + 1), range(first_token, len(spoken)), strict=False):
            if boundaries[-1][0] < word < len(written) and boundaries[-1][1] < token:
                boundaries.append((word, token))
    ends = [*boundaries[1:], (len(written), len(spoken))]

    tokens = []
    for (first_word, first_token), (end_word, end_token) in zip(boundaries, ends, strict=True):
        last_word = clause[end_word - 1]
        for number in range(first_token, end_token):
            spoken_word = utterance.tokens[number]
            other_forms = (tuple(form.split()) for form in listed.get(spoken_word.word, ()))
            variants = tuple(dict.fromkeys([phones_of(spoken_word.canonical), *other_forms]))
            after = last_word.after if number == end_token - 1 else Break.NONE
            tokens.append(ScriptToken(variants, clause[first_word].start, last_word.end, after))
    return tokens
