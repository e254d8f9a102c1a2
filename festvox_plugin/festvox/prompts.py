"""Have Festival write a voice's prompt-utt/ and prompt-lab/ with the realised phones."""

import tempfile
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from festvox_plugin.festvox.spoken_labels import SpokenForms
from festvox_plugin.formats.pronunciations import format_pronunciation
from festvox_plugin.formats.scheme_source import scheme_source
from festvox_plugin.formats.sexpr import quote
from festvox_plugin.frontends.analysis import speakable
from festvox_plugin.frontends.festival import run_each
from festvox_plugin.frontends.voice import Voice
from festvox_plugin.predictors.examples import Examples
from festvox_plugin.records.labels import Labels
from festvox_plugin.records.output import File
from festvox_plugin.rules.parser import RuleParser
from festvox_plugin.rules.variants import Variants
from festvox_plugin.runtime.work import Work

_BATCH_SIZE = 300  # utterances for one Festival process


def prompt_files(labels: Labels, forms: SpokenForms, voice: Voice, work: Work) -> tuple[list[File], dict[str, str]]:
    """Make each utterance's prompt afresh from its text. Phones that are among `forms` take their syllables from there.

    Returns:
        The files, and by utterance id the reason for each prompt that could not be made.
    """
    files: list[File] = []
    failed = {}
    with tempfile.TemporaryDirectory(prefix="festvox-postlex-") as scratch:
        calls = list(_festival_calls(labels, forms, voice, scratch))
        prelude = "\n".join([voice.selection, scheme_source("features", "rewrite", "dump", "prompts")])
        batches = [calls[start : start + _BATCH_SIZE] for start in range(0, len(calls), _BATCH_SIZE)]
        results = work.map(
            "Writing the prompts", lambda batch: list(run_each(prelude, batch, cwd=voice.directory)), batches
        )
        for index, (utterance, result) in enumerate(zip(labels.utterances, chain.from_iterable(results), strict=True)):
            if result == ["written"]:
                files.append((f"prompt-utt/{utterance.id}.utt", Path(scratch, f"{index}.utt").read_bytes()))
                files.append((f"prompt-lab/{utterance.id}.lab", Path(scratch, f"{index}.lab").read_bytes()))
            elif result:
                failed[utterance.id] = f"Festival failed ({result})."
            else:
                failed[utterance.id] = "the voice now pronounces its words differently."
    return files, failed


def _festival_calls(labels: Labels, forms: SpokenForms, voice: Voice, scratch: str) -> Iterator[str]:
    """Yield for each utterance the Scheme call that writes INDEX.utt and INDEX.lab into the folder `scratch`."""
    rules = RuleParser(labels.phone_set).parse_stored(labels.rules)
    examples = Examples(Variants(labels.analyses, labels.phone_set, rules), labels.utterances, labels.forms)
    first_token = 0  # tokens are numbered through the whole database
    for index, utterance in enumerate(labels.utterances):
        words = []
        for number, label in enumerate(utterance.tokens, first_token):
            realised = "nil"
            if label.realised != label.canonical:
                spoken = forms.get((label.word, label.canonical), {}).get(label.realised)
                realised = format_pronunciation(spoken or examples.pronunciation(number))
            words.append(f"({quote('_'.join(label.canonical))} {realised})")
        first_token += len(utterance.tokens)
        paths = " ".join(quote(f"{scratch}/{index}.{suffix}") for suffix in ("utt", "lab"))
        yield f"(postlex_write_prompt {quote(speakable(utterance.text, voice))} '({' '.join(words)}) {paths})"
