"""Have Festival turn texts into words, canonical pronunciations and features."""

import json
import re
import sys
from collections.abc import Iterator, Mapping, Sequence

from anyascii import anyascii

from festvox_plugin.formats.pronunciations import parse_syllables
from festvox_plugin.formats.scheme_source import scheme_source, word_features
from festvox_plugin.formats.sexpr import quote
from festvox_plugin.frontends.festival import run_each
from festvox_plugin.frontends.voice import Voice
from festvox_plugin.records.speech import Token, Utterance
from festvox_plugin.runtime.cache import Cache
from festvox_plugin.runtime.work import Work

_PUNCTUATION = str.maketrans(dict.fromkeys("‘’ʼ´‛", "'") | dict.fromkeys("“”„«»", '"') | {"…": "..."})
_SIGNS = {
    r"£(?=\d)": "#",  # Festival's own sign for pounds
    r"€ ?(\d+(?:[.,]\d+)*(?: [mb]illion)?)": r"\1 euros",
    r" ?€": " euros",
    r" ?(?:°C\b|℃)": " degrees Celsius",
    r" ?(?:°F\b|℉)": " degrees Fahrenheit",
    r"(?<=\d) ?°": " degrees",
}
_BATCH = 600  # texts for one Festival process, at most


def speakable(text: str, voice: Voice) -> str:
    """Return `text` in characters that `voice` knows. Festival would spell out a word with a curly quote in it."""
    text = "".join(character if character.isprintable() else " " for character in text.translate(_PUNCTUATION))
    text = re.sub(r"[—―]|(?<!\d)–|–(?!\d)|(?<=\w)--+(?=\w)", " -- " if voice.english else " - ", text)
    if voice.english:
        for sign, words in _SIGNS.items():
            text = re.sub(sign, words, text)
        text = anyascii(text)
        text = re.sub(r"(?<=[A-Za-z])(\.\.\.)(?=[A-Za-z])", r"\1 ", text)
    return voice.spell(" ".join(text.split()))


def analyse(
    texts: Mapping[str, str], voice: Voice, work: Work, *, prelude: str = "", cache: Cache | None = None
) -> tuple[list[Utterance], dict[str, str]]:
    """Return the utterances, and the reason for each text that gave none.

    `prelude` is Scheme to run once the voice is selected.
    """
    cache, key = cache or Cache(), ("front end", voice.fingerprint, prelude)
    spoken = {name: speakable(text, voice) for name, text in texts.items()}
    wanted = set(spoken.values())
    dumps = {text: lines for text, lines in json.loads(cache.get(key) or "{}").items() if text in wanted}
    if fresh := sorted(wanted - dumps.keys()):
        count = 1 + (len(fresh) > _BATCH // 4) + len(fresh) // _BATCH // 2 * 2
        batches = [fresh[start::count] for start in range(count)]
        results = work.map("Reading the prompts", lambda batch: list(_dump(batch, voice, prelude)), batches)
        dumps.update(pair for both in zip(batches, results, strict=True) for pair in zip(*both, strict=True))
        cache.put(json.dumps({text: lines for text, lines in dumps.items() if isinstance(lines, list)}).encode(), key)

    utterances, skipped = [], {}
    for name, text in spoken.items():
        if isinstance(dumps[text], str):
            skipped[name] = f"Festival failed on its prompt ({dumps[text]}). Reword the prompt."
        elif not dumps[text]:
            skipped[name] = "its prompt has no word that the voice can say. Write out what was said."
        else:
            utterances.append(Utterance(name, tuple(map(_token, dumps[text]))))
    return utterances, skipped


def _dump(texts: Sequence[str], voice: Voice, prelude: str) -> Iterator[list[str] | str]:
    calls = [f"(postlex_dump {quote(text)} postlex_word_features)" for text in texts]
    return run_each(
        "\n".join([voice.selection, prelude, scheme_source("features", "dump")]), calls, cwd=voice.directory
    )


def _token(line: str) -> Token:
    syllables, *values = line.split("\t")
    values = [sys.intern(value.replace(" ", "_") or "0") for value in values]
    features = dict(zip(word_features(), values, strict=True))
    return Token(features["lisp_postlex_word"].lower(), parse_syllables(syllables), features)
