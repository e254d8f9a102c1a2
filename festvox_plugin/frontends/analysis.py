"""Have Festival turn texts into words, canonical pronunciations and features."""

import json
import re
import sys
from collections.abc import Iterator, Mapping, Sequence

from anyascii import anyascii

from festvox_plugin.formats.pronunciations import parse_syllables
from festvox_plugin.formats.scheme_source import scheme_source, word_features
from festvox_plugin.formats.sexpr import quote
from festvox_plugin.frontends.festival import is_transient, run_each
from festvox_plugin.frontends.voice import Voice
from festvox_plugin.records.feature_rows import FeatureRow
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
    if voice.spell:
        return voice.spell(text)
    text = re.sub(r"(?<=\w)`(?=\w)", "'", text)
    text = "".join(character if character.isprintable() else " " for character in text.translate(_PUNCTUATION))
    text = re.sub(r"[—―]|(?<!\d)–|–(?!\d)|(?<=\w)--+(?=\w)", " -- " if voice.english else " - ", text)
    if voice.english:
        for sign, words in _SIGNS.items():
            text = re.sub(sign, words, text)
        text = anyascii(text)
        text = re.sub(r"(?<=[A-Za-z])(\.\.\.)(?=[A-Za-z])", r"\1 ", text)
    return " ".join(text.split())


def analyse(
    texts: Mapping[str, str], voice: Voice, work: Work, *, prelude: str = "", cache: Cache | None = None
) -> tuple[list[Utterance], dict[str, str]]:
    """Return the utterances, and the reason for each text that gave none.

    `prelude` is Scheme to run once the voice is selected.
    """
    spoken = {name: speakable(text, voice) for name, text in texts.items()}
    dumps = _cached_dumps(set(spoken.values()), voice, work, prelude, cache or Cache())
    utterances, skipped = [], {}
    for name, text in spoken.items():
        if isinstance(dumps[text], str):
            remedy = "Run the same command again" if is_transient(str(dumps[text])) else "Reword the prompt"
            skipped[name] = f"Festival failed on its prompt ({dumps[text]}). {remedy}."
        elif not dumps[text]:
            skipped[name] = "its prompt has no word that the voice can say. Write out what was said."
        else:
            utterances.append(Utterance(name, tuple(map(parse_token, dumps[text]))))
    return utterances, skipped


def _cached_dumps(texts: set[str], voice: Voice, work: Work, prelude: str, cache: Cache) -> dict[str, list[str] | str]:
    """Return the dump of each text, running Festival only on those not in the cache. Failures are not cached."""
    key = ("front end", voice.fingerprint, prelude)
    dumps = {text: lines for text, lines in json.loads(cache.get(key) or "{}").items() if text in texts}
    uncached = sorted(texts - dumps.keys())
    if uncached:
        batches = _batches(uncached)
        results = work.map("Reading the prompts", lambda batch: list(_dump(batch, voice, prelude)), batches)
        for batch, batch_dumps in zip(batches, results, strict=True):
            dumps.update(zip(batch, batch_dumps, strict=True))
        cache.put(json.dumps({text: lines for text, lines in dumps.items() if isinstance(lines, list)}).encode(), key)
    return dumps


def _batches(texts: list[str]) -> list[list[str]]:
    """Deal `texts` out to Festival processes: one for a few texts, or else an even number."""
    if len(texts) <= _BATCH // 4:
        return [texts]
    count = 2 * (len(texts) // (2 * _BATCH) + 1)
    return [texts[start::count] for start in range(count)]


def _dump(texts: Sequence[str], voice: Voice, prelude: str) -> Iterator[list[str] | str]:
    """Yield for each text a line for each of its tokens, or else Festival's complaint."""
    calls = [f"(postlex_dump {quote(text)} postlex_word_features)" for text in texts]
    return run_each(
        "\n".join([voice.selection, prelude, scheme_source("features", "dump")]), calls, cwd=voice.directory
    )


def parse_token(line: str) -> Token:
    """Parse one line of a dump: the syllables and then the feature values, separated by tabs."""
    syllables, *values = line.split("\t")
    values = [sys.intern(value.replace(" ", "_") or "0") for value in values]
    features = FeatureRow(word_features(), values)
    return Token(features["lisp_postlex_word"].lower(), parse_syllables(syllables), features)
