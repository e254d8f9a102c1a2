"""Make a Festival front end from given pronunciations, so that their words get the same features as a voice's."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from festvox_plugin.formats.pronunciations import format_pronunciation
from festvox_plugin.formats.scheme_source import scheme_source
from festvox_plugin.formats.sexpr import quote
from festvox_plugin.frontends.voice import Voice, load_voice
from festvox_plugin.records.speech import PhoneSet, Pronunciation

PAUSE = "pau"

_ASKED_FEATURES = ("vc", "vheight", "vfront", "ctype", "cplace", "cvox")  # scheme/features.scm needs them defined


class Entry(NamedTuple):
    """A word with one pronunciation."""

    word: str  # as `Token.word` is to have it
    pronunciation: Pronunciation
    pos: str = ""


Piece = Entry | str  # a word of a text, or one of the marks . , ; : ? !


def bare_voice(
    name: str, phone_set: PhoneSet, entries: Iterable[Entry], split: Callable[[str], Iterable[Piece]]
) -> Voice:
    """Return a voice that knows `entries`, and finds them in a text with `split`. It cannot make a sound."""
    keys = entry_keys(entries)
    selection = "\n".join([scheme_source("bare_voice"), bare_selection(phone_set), *definitions(keys)])
    return replace(load_voice(name, selection), spell=lambda text: keyed_text(split(text), keys))


def entry_keys(entries: Iterable[Entry]) -> dict[Entry, str]:
    """Return a key for each entry. Festival would take a word's own colon or full stop for punctuation."""
    return {entry: f"#{number}" for number, entry in enumerate(dict.fromkeys(entries))}


def definitions(keys: Mapping[Entry, str]) -> Iterator[str]:
    """Yield the Scheme that teaches a bare voice each entry."""
    for (word, pronunciation, pos), key in keys.items():
        syllables, tag = format_pronunciation(pronunciation), quote(pos) if pos else "nil"
        yield f"(postlex_bare_word {quote(key)} '{syllables} {quote(word)} {tag})"


def keyed_text(pieces: Iterable[Piece], keys: Mapping[Entry, str]) -> str:
    """Return the keys of some words, with each pause mark joined to the word before it."""
    spelled = "".join(piece if isinstance(piece, str) else f" {keys[piece]}" for piece in pieces)
    return spelled.partition(" ")[2]


def bare_selection(phone_set: PhoneSet) -> str:
    """Return the Scheme that selects a bare voice with these phones. A feature that a phone lacks is 0."""
    phones = {PAUSE: {"vc": "-"}} | {phone: values for phone, values in phone_set.features.items() if phone != PAUSE}
    names = list(dict.fromkeys([*_ASKED_FEATURES, *(name for values in phones.values() for name in values)]))
    table = {phone: [values.get(name, "0") for name in names] for phone, values in phones.items()}
    columns = zip(*table.values(), strict=True)
    features = (f"({name} {' '.join(sorted(set(column)))})" for name, column in zip(names, columns, strict=True))
    rows = (f"({quote(phone)} {' '.join(values)})" for phone, values in table.items())
    return f"(postlex_bare_voice {quote(phone_set.name)} '({' '.join(features)}) '({' '.join(rows)}))"
