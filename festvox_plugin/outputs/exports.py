"""Lexicons and transcripts for other synthesisers and recognisers."""

import csv
import io
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from pathlib import Path

from lxml import etree

from festvox_plugin.database.prompts import read_sentences
from festvox_plugin.formats.ipa import ipa_table, to_ipa
from festvox_plugin.formats.labels_json import output_folder, read_labels
from festvox_plugin.frontends.analysis import analyse
from festvox_plugin.labelling.models import NEAREST
from festvox_plugin.outputs.pls import Sentence, format_pls
from festvox_plugin.outputs.speaking import rules_prelude, voice_for_labels
from festvox_plugin.predictors.examples import Examples
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.labels import Labels
from festvox_plugin.records.options import AnyPath
from festvox_plugin.records.speech import Phones, Pronunciation, Token, phones_of
from festvox_plugin.runtime.files import write_file
from festvox_plugin.runtime.work import Work

_SSML = "http://www.w3.org/2001/10/synthesis"
_LANG = "{http://www.w3.org/XML/1998/namespace}lang"
_PUNCTUATION = {"comma": ",", "stop": ".", "question": "?"}


def export(
    folder: AnyPath,
    out: AnyPath | None = None,
    *,
    texts: AnyPath | None = None,
    language: str | None = None,
    ipa: AnyPath | None = None,
) -> list[Path]:
    """Write lexicon.pls, speech.ssml, sphinx.dict and piper.csv to `out`, by default `folder`/export.

    The SSML has the database as it was labelled, or else `texts` as the rules would say them.
    """
    folder = output_folder(folder)
    labels = read_labels(folder)
    examples, vowels = Examples.of(labels), labels.phone_set.vowels
    sentences = _labelled_sentences(examples)
    table, english = ipa_table(labels.phone_set.features, Path(ipa) if ipa else None, has_stress=labels.has_stress())
    if not language and not english:
        raise PostlexError(
            "The language of these labels is not known. Name it with --language, such as --language fr-FR."
        )
    tag = _language_tag(language or "en-US")

    def spell(pronunciation: Pronunciation) -> str:
        return to_ipa(pronunciation, table, vowels)

    files: dict[str, str | bytes] = {
        "lexicon.pls": format_pls([utterance.text for utterance in examples.utterances], sentences, spell, tag),
        "speech.ssml": _ssml(_predicted_sentences(Path(texts), folder, labels) if texts else sentences, spell, tag),
        "sphinx.dict": "".join(_sphinx_lines(_lexicon(sentences), english=english)),
        "piper.csv": _piper_csv(examples, sentences, lambda form: to_ipa(form, table, vowels, espeak=True)),
    }
    paths = [Path(out or folder / "export", name) for name in files]
    for path, content in zip(paths, files.values(), strict=True):
        write_file(path, content)
    return paths


def _language_tag(language: str) -> str:
    """Return a language as XML names it. A locale's name will do: en_GB.UTF-8 becomes en-GB."""
    tag = re.split("[.@]", language.strip())[0].replace("_", "-")
    if not re.fullmatch(r"[A-Za-z]{1,8}(-[A-Za-z0-9]{1,8})*", tag):
        raise PostlexError(f'--language: "{language}" is not a language tag. Write one such as en-GB or fr.')
    return tag


def _labelled_sentences(examples: Examples) -> list[Sentence]:
    """Return the database's utterances with their realised pronunciations."""
    realised = map(examples.pronunciation, range(len(examples.keys)))
    return [[(token, next(realised)) for token in utterance.tokens] for utterance in examples.variants.utterances]


def _piper_csv(examples: Examples, sentences: Sequence[Sentence], spell: Callable[[Pronunciation], str]) -> str:
    """Return Piper's training transcripts: a line of recording|phonemes for each utterance."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter="|", lineterminator="\n")
    for utterance, sentence in zip(examples.utterances, sentences, strict=True):
        recording = _file_name(utterance.audio.name if utterance.audio else utterance.id)
        writer.writerow((recording, " ".join(spell(form) + _punctuation(token) for token, form in sentence)))
    return text.getvalue()


def _file_name(name: str) -> str:
    """Return a name that no spreadsheet takes for a formula, and that still finds the file."""
    return f"./{name}" if name[0] in "=+-@" else name


def _punctuation(token: Token) -> str:
    return _PUNCTUATION.get(token.features["lisp_postlex_punctuation"], "")


def _lexicon(sentences: Sequence[Sentence]) -> dict[str, list[Pronunciation]]:
    """Return each word's forms, commonest first."""
    counts: dict[str, Counter[Phones]] = defaultdict(Counter)
    forms: dict[tuple[str, Phones], Pronunciation] = {}
    for token, form in chain.from_iterable(sentences):
        counts[token.word][phones_of(form)] += 1
        forms.setdefault((token.word, phones_of(form)), form)
    return {
        word: [forms[word, phones] for phones, _ in counts[word].most_common()]
        for word in sorted(counts)
        if word.isprintable()
    }


def _predicted_sentences(path: Path, folder: Path, labels: Labels) -> list[Sentence]:
    """Return the sentences in the file `path` as the rules in `folder` would say them."""
    voice, texts = voice_for_labels(labels, None), read_sentences(path)
    prelude = rules_prelude(folder, voice)
    stock, _ = analyse(texts, voice, Work(), prelude="")
    ruled, failed = analyse(texts, voice, Work(), prelude=prelude)
    for name, reason in failed.items():
        raise PostlexError(f"{path}: {name}: {reason}")
    return [
        [(old, new.canonical) for old, new in zip(before.tokens, after.tokens, strict=True)]
        for before, after in zip(stock, ruled, strict=True)
    ]


def _ssml(sentences: Sequence[Sentence], spell: Callable[[Pronunciation], str], language: str) -> bytes:
    """Return SSML in which only the words that differ from the dictionary are marked."""
    root = etree.Element(f"{{{_SSML}}}speak", {"version": "1.1", _LANG: language}, {None: _SSML})
    for sentence in sentences:
        node = etree.SubElement(root, f"{{{_SSML}}}s")
        node.text = ""
        for position, (token, form) in enumerate(sentence, 1):
            word = "".join(filter(str.isprintable, token.word))
            after = _punctuation(token) + (" " if position < len(sentence) else "")
            if phones_of(form) != phones_of(token.canonical):
                marked = etree.SubElement(node, f"{{{_SSML}}}phoneme", alphabet="ipa", ph=spell(form))
                marked.text, marked.tail = word, after
            elif len(node):
                node[-1].tail += word + after
            else:
                node.text += word + after
    return bytes(etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True))


def _sphinx_lines(lexicon: dict[str, list[Pronunciation]], *, english: bool) -> Iterator[str]:
    """Yield a Sphinx dictionary, whose later forms are word(2), word(3), ... English gets CMUdict's phones."""
    for word, forms in lexicon.items():
        spellings = []
        for form in forms:
            phones = phones_of(form)
            if english:
                phones = tuple(NEAREST.get(phone, phone).upper() for phone in phones)
            spellings.append(" ".join(phones))
        for number, spelling in enumerate(dict.fromkeys(spellings), 1):
            headword = word if number == 1 else f"{word}({number})"
            yield f"{headword} {spelling}\n"
