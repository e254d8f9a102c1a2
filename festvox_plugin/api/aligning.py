"""Align one recording with one text."""

from dataclasses import replace
from pathlib import Path

from threadpoolctl import threadpool_limits

from festvox_plugin.api.reading import settled_corpus
from festvox_plugin.database.layouts import Database
from festvox_plugin.frontends.corpus import choose_front_end
from festvox_plugin.labelling.stages import label_corpus
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.labels import LabelledUtterance
from festvox_plugin.records.options import AnyPath, Options
from festvox_plugin.runtime.cache import Cache
from festvox_plugin.runtime.interrupts import plain_interrupts
from festvox_plugin.runtime.work import Work


def align(audio: AnyPath, text: str, options: Options | None = None) -> LabelledUtterance:
    """Label one recording, and write nothing.

    With `options.speaker`, that build's models, rules and front end are used. Without it, the general
    model chooses among the forms of the variants file.
    """
    path, work = Path(audio), Work(1)
    options = replace(options or Options(), discover=False)
    if options.model == "none":
        raise PostlexError(f"{path}: one recording is too little for a flat start. Give a speaker or a model.")
    database = Database(path.parent, {path.stem: text}, {path.stem: path}, {}, {})
    with plain_interrupts(), threadpool_limits(1):
        front_end = choose_front_end(database, options, own_voice=False)
        corpus = settled_corpus(database, front_end, options, work, Cache())
        labels = label_corpus(corpus, options, work, Cache(), {}, searching=False).labels
    return labels.utterances[0]
