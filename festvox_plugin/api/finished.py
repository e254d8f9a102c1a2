"""Find the labels that a build with `--speaker` can take over from that speaker's folder."""

import json
from collections.abc import Container, Mapping
from dataclasses import replace
from pathlib import Path

from festvox_plugin.formats.labels_json import NAME, read_labels
from festvox_plugin.frontends.corpus import Corpus
from festvox_plugin.outputs.folder import cache_of
from festvox_plugin.records.labels import LabelledUtterance
from festvox_plugin.records.options import Options
from festvox_plugin.runtime.cache import Cache, content_digest, digest


def note_recordings(cache: Cache, stored: bytes, recordings: Mapping[str, str]) -> None:
    """Keep the digest of each recording, by id, that the labels.json with the content `stored` was made from."""
    cache.put(json.dumps(recordings).encode(), "recordings", digest(stored))


def finished_utterances(
    corpus: Corpus, options: Options, recordings: Mapping[str, str], corrected: Container[str]
) -> list[LabelledUtterance]:
    """Return the speaker's labels of the utterances whose recording, text and pronunciations are as they were.

    Args:
        recordings: the digest of each recording now, by id.
        corrected: the ids that have corrections now. They are labelled again, as are those that had any.
    """
    if not options.speaker or options.rules:  # new rules can change any label
        return []
    folder = Path(options.speaker)
    before = json.loads(cache_of(folder).get("recordings", content_digest(folder / NAME)) or "{}")
    unchanged = {name for name, content in recordings.items() if before.get(name) == content}
    if not unchanged:
        return []
    earlier, database = read_labels(folder), corpus.database
    if earlier.settings["method"] != options.method:
        return []
    analyses = {analysis.id: analysis for analysis in corpus.utterances}
    newly_varying = corpus.listed.keys() - earlier.forms.keys()  # the dictionary has gained forms of these words
    return [
        replace(utterance, audio=database.audio[utterance.id])
        for utterance, analysis in zip(earlier.utterances, earlier.analyses, strict=True)
        if utterance.id in unchanged
        and utterance.id not in corrected
        and utterance.id not in earlier.uncorrected
        and (utterance.text, analysis) == (database.texts[utterance.id], analyses.get(utterance.id))
        and newly_varying.isdisjoint(token.word for token in analysis.tokens)
    ]
