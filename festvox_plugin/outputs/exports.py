"""Lexicons and transcripts for other synthesisers and recognisers."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path

from lxml import etree

from festvox_plugin.database.prompts import read_sentences
from festvox_plugin.formats.labels_json import output_folder, read_labels
from festvox_plugin.frontends.analysis import analyse
from festvox_plugin.labelling.models import NEAREST
from festvox_plugin.outputs.notation import Notation, with_final_stop
from festvox_plugin.outputs.piper_csv import format_piper_csv
from festvox_plugin.outputs.pls import Sentence, format_pls
from festvox_plugin.outputs.speaking import rules_file, rules_prelude, voice_for_labels
from festvox_plugin.predictors.examples import Examples
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.labels import Labels
from festvox_plugin.records.options import AnyPath
from festvox_plugin.records.speech import Phones, Pronunciation, phones_of
from festvox_plugin.runtime.files import write_file
from festvox_plugin.runtime.work import Work


def export(
    folder: AnyPath,
    out: AnyPath | None = None,
    *,
    texts: AnyPath | None = None,
    language: str | None = None,
    ipa: AnyPath | None = None,
    flite: bool = False,
    full: bool = False,
) -> list[Path]:
    """Write lexicon.pls, speech.ssml, sphinx.dict and piper.csv to `out`, by default `folder`/export.

    The SSML has the database as it was labelled, or else `texts` as the rules would say them.
    `flite` adds flite/postlex.c and flite/postlex.h, with the safe rule set, or the `full` one.
    """
    if full and not flite:
        raise PostlexError("--full chooses the rule set for Flite. Add --flite.")
    folder = output_folder(folder)
    labels = read_labels(folder)
    for_flite = {}
    if flite:
        from festvox_plugin.outputs.flite.exporting import flite_files  # it imports scikit-learn, which is slow

        for_flite = flite_files(rules_file(folder, full=full), labels)
    examples = Examples.of(labels)
    notation = Notation(labels.phone_set, ipa, has_stress=labels.has_stress(), espeak=labels.settings.get("espeak"))
    tag = notation.language_tag(language)
    sentences = [notation.stressed(sentence) for sentence in _labelled_sentences(examples)]
    prompts = [utterance.text for utterance in examples.utterances]
    if texts:
        speech = notation.ssml(*_predicted_sentences(Path(texts), folder, labels), tag)
    else:
        speech = notation.ssml(prompts, sentences, tag)

    files: dict[str, str | bytes] = {
        "lexicon.pls": format_pls(prompts, sentences, notation.ipa, tag),
        "speech.ssml": etree.tostring(speech, encoding="UTF-8", xml_declaration=True, pretty_print=True),
        "sphinx.dict": "".join(_sphinx_lines(_lexicon(sentences), english=notation.english)),
        "piper.csv": format_piper_csv(labels, examples.utterances, map(notation.piper, sentences)),
        **for_flite,
    }
    paths = [Path(out or folder / "export", name) for name in files]
    for path, content in zip(paths, files.values(), strict=True):
        write_file(path, content)
    return paths


def _labelled_sentences(examples: Examples) -> list[Sentence]:
    """Return the database's utterances with their realised pronunciations."""
    realised = map(examples.pronunciation, range(len(examples.keys)))
    return [
        with_final_stop([(token, next(realised)) for token in analysis.tokens], utterance.text)
        for analysis, utterance in zip(examples.variants.utterances, examples.utterances, strict=True)
    ]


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


def _predicted_sentences(path: Path, folder: Path, labels: Labels) -> tuple[list[str], list[Sentence]]:
    """Return the texts in the file `path`, and each as the rules in `folder` would say it."""
    voice, texts = voice_for_labels(labels, None), read_sentences(path)
    prelude = rules_prelude(folder, voice)
    stock, _ = analyse(texts, voice, Work(), prelude="")
    ruled, failed = analyse(texts, voice, Work(), prelude=prelude)
    for name, reason in failed.items():
        raise PostlexError(f"{path}: {name}: {reason}")
    return [texts[utterance.id] for utterance in stock], [
        [(old, new.canonical) for old, new in zip(before.tokens, after.tokens, strict=True)]
        for before, after in zip(stock, ruled, strict=True)
    ]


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
