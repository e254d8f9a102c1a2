"""Call the stages in order: read, label, learn, write."""

import json
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from importlib import import_module
from pathlib import Path

from threadpoolctl import threadpool_limits

from festvox_plugin.database.layouts import Database, read_database
from festvox_plugin.formats.lab import format_lab
from festvox_plugin.formats.labels_json import NAME, format_labels, output_folder, parse_labels, read_labels
from festvox_plugin.formats.textgrid import format_textgrid
from festvox_plugin.frontends.corpus import choose_front_end, read_corpus
from festvox_plugin.frontends.festival import may_pass
from festvox_plugin.labelling.models import SPEAKER_FILE
from festvox_plugin.outputs.folder import Folder, open_folder
from festvox_plugin.outputs.plots import likelihood_curve
from festvox_plugin.outputs.summary import format_summary, summarise_labels
from festvox_plugin.outputs.tables import format_tokens, format_verdicts
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.labels import LabelledUtterance, Labels, Verdict
from festvox_plugin.records.options import AnyPath, Options
from festvox_plugin.records.output import File
from festvox_plugin.records.summary import Summary
from festvox_plugin.review.correction_checker import CorrectionChecker
from festvox_plugin.review.edits import correction_files
from festvox_plugin.runtime.cache import Cache, content_digest, digest, program_digest
from festvox_plugin.runtime.files import write_file
from festvox_plugin.runtime.memory import collecting_seldom, release
from festvox_plugin.runtime.work import Progress, Work

_DEFAULTS = Options()
_LEARNING = ("predictor", "trees", "crf_window", "crf_bigrams", "crf_utterances", "crf_features", "crf_select")
_FILES = ("dictionary", "model", "variants", "rules", "trees")
_SLOW_IMPORTS = ("festvox_plugin.labelling.stages", "festvox_plugin.review.report", "matplotlib.figure")


@dataclass(frozen=True, slots=True)
class Output:
    """An output folder, as it was written."""

    folder: Path
    summary: Summary = field(repr=False)  # the content of summary.json

    def utterances(self) -> list[LabelledUtterance]:
        return read_labels(self.folder).utterances


def build(
    database: AnyPath, out: AnyPath | None = None, options: Options = _DEFAULTS, *, progress: Progress | None = None
) -> Output:
    """Label a database, learn rules from the labels, and write both to `out`, by default `database`/postlex."""
    return _build(Path(database), out, options, Work(options.jobs, progress), learning=True)


def label(
    database: AnyPath, out: AnyPath | None = None, options: Options = _DEFAULTS, *, progress: Progress | None = None
) -> Output:
    """Do the first half of `build`."""
    return _build(Path(database), out, options, Work(options.jobs, progress), learning=False)


def learn(
    source: AnyPath, out: AnyPath | None = None, options: Options = _DEFAULTS, *, progress: Progress | None = None
) -> Output:
    """Do the second half of `build`. `source` is an output folder, or holds phonetic transcriptions."""
    work, source = Work(options.jobs, progress), Path(source)
    built = output_folder(source)
    if not (built / NAME).exists() or (built != source and read_labels(built).settings["method"] is None):
        labels = read_transcribed(source, options, work)
        with _opened(Path(out or labels.database / "postlex"), work) as folder:
            return _learn(folder, labels, b"", correction_files(folder), options, work)
    target, theirs = Path(out or built), []
    if target.resolve() != built.resolve() and os.access(built, os.W_OK):
        with open_folder(built, work) as folder:
            theirs = correction_files(folder)
    with _opened(target, work) as folder:
        speaker = (built / SPEAKER_FILE).read_bytes() if (built / SPEAKER_FILE).exists() else b""
        return _learn(folder, read_labels(built), speaker, theirs + correction_files(folder), options, work)


def _learn(folder: Folder, labels: Labels, speaker: bytes, files: list[Path], options: Options, work: Work) -> Output:
    corrections = CorrectionChecker.of(labels).gather([*files, *map(Path, options.corrections)])
    return _write(folder, "", corrections.apply(labels), speaker, options, work, learning=True)


def validate(
    database: AnyPath, out: AnyPath | None = None, options: Options = _DEFAULTS, *, progress: Progress | None = None
) -> list[Verdict]:
    """Judge the rule files `options.rules` alone, and write validation.tsv and validation.svg to `out`."""
    if not options.rules:
        raise PostlexError("There is nothing to validate. Give a rule file.")
    from festvox_plugin.labelling.stages import Labelling

    work, found = Work(options.jobs, progress), read_database(Path(database))
    front_end = choose_front_end(found, options)
    with _opened(Path(out or found.root / "postlex"), work) as folder:
        corpus = read_corpus(found, front_end, work, folder.cache)
        verdicts = Labelling(corpus, options, work, folder.cache, {}, trust_variants=False).validate()
        if not verdicts:
            raise PostlexError(f"{options.rules[0]}: there are no rules. Write one a line, as: t -> 0 / consonant _ #")
        write_file(folder.path / "validation.tsv", format_verdicts(verdicts))
        write_file(folder.path / "validation.svg", likelihood_curve(verdicts))
    return verdicts


def read_transcribed(source: Path, options: Options, work: Work) -> Labels:
    from festvox_plugin.labelling.transcribed import labels_from_transcriptions

    return labels_from_transcriptions(source, options, work)


@contextmanager
def _opened(path: Path, work: Work) -> Iterator[Folder]:
    # The work is shared out by utterance, so threads inside a matrix product would only contend.
    with threadpool_limits(1), collecting_seldom(), open_folder(path, work) as folder:
        yield folder


def _build(root: Path, out: AnyPath | None, options: Options, work: Work, *, learning: bool) -> Output:
    database = read_database(root.resolve() if root.is_dir() else root)
    front_end = choose_front_end(database, options)
    with _opened(Path(out or root / "postlex"), work) as folder:
        files = [*correction_files(folder), *map(Path, options.corrections)]
        inputs = _inputs_digest(database, options, front_end.voice.fingerprint, files, work)
        key = digest(inputs, learning and _settings(options, _LEARNING))
        if folder.is_current(key):
            return Output(folder.path, json.loads((folder.path / "summary.json").read_bytes()))

        stored, speaker = folder.cache.get("labels", inputs), folder.cache.get("speaker", inputs)
        if stored and speaker:
            labels, keep_as = parse_labels(stored, folder.path), ""
        else:
            with work.meanwhile(lambda: [import_module(name) for name in _SLOW_IMPORTS]):
                corpus = read_corpus(database, front_end, work, folder.cache)
            from festvox_plugin.labelling.stages import Labelling

            checker = CorrectionChecker(corpus.utterances, database.texts, database.audio, corpus.voice.phone_set)
            corrections = checker.gather(files)
            labels, speaker = Labelling(corpus, options, work, folder.cache, corrections.pins()).run()
            labels, keep_as = corrections.apply(labels), inputs
            release()
            if any(map(may_pass, corpus.skipped.values())):  # so the next build tries again
                key = keep_as = ""
        return _write(folder, key, labels, speaker, options, work, learning=learning, keep_as=keep_as)


def _settings(options: Options, names: Sequence[str]) -> list[object]:
    """Return some options, with the content of each file in place of its name."""
    values = []
    for name in names:
        value = getattr(options, name)
        if name in _FILES and value and value != "none":
            paths = map(Path, value if isinstance(value, tuple) else [value])
            value = [(str(path.resolve()), content_digest(path)) for path in paths]
        elif name == "speaker" and value:
            value = [content_digest(Path(value, each)) for each in (NAME, SPEAKER_FILE)]
        values.append(value)
    return values


def _inputs_digest(database: Database, options: Options, voice: str, corrections: list[Path], work: Work) -> str:
    names = [each.name for each in fields(Options) if each.name not in (*_LEARNING, "jobs", "corrections")]
    contents = work.map("", content_digest, [*database.audio.values(), *corrections])
    places = [str(path) for path in (database.root, *database.audio.values(), *corrections)]
    return digest(
        program_digest(),
        _settings(options, names),
        voice,
        database.texts,
        sorted(database.skipped.items()),
        database.spare,
        places,
        contents,
    )


def _write(
    folder: Folder,
    key: str,
    labels: Labels,
    speaker: bytes,
    options: Options,
    work: Work,
    *,
    learning: bool,
    keep_as: str = "",
) -> Output:
    from festvox_plugin.review.report import format_report, gather_evidence

    summary, learned = summarise_labels(labels), None
    with work.aside(lambda: (dict(_label_files(labels)), gather_evidence(labels, summary["words"]))) as described:
        stored = format_labels(labels, folder.path).encode()
        if keep_as:
            _keep(folder.cache, keep_as, stored, speaker)
        if learning:
            from festvox_plugin.outputs.learned import learn_from

            learned = learn_from(labels, options, work, summary)
        work.report("Writing", 0, 1)
        texts, evidence = described()
    predictor = learned.predictor if learned else None
    report = format_report(labels, summary, evidence, predictor, texts.get("likelihood.svg", ""))
    files: list[File] = [(NAME, stored), *texts.items(), *(learned.files if learned else [])]
    files += [(SPEAKER_FILE, speaker)] if speaker else []
    moved = folder.commit(key, [*files, ("report.html", report), ("summary.json", format_summary(summary))])
    notes = [f"{path.name} had been edited, so it was kept as {path}." for path in moved]
    if (audio := labels.utterances[0].audio) and not audio.exists():
        notes.append(f"{audio} is gone, so the report has no audio. Put the database back, or build from where it is.")
    return Output(folder.path, summary | {"warnings": summary["warnings"] + notes})


def _keep(cache: Cache, inputs: str, labels: bytes, speaker: bytes) -> None:
    """Save the labels, so that a build that is cut short while learning resumes from here."""
    cache.put(speaker, "speaker", inputs)
    cache.put(labels, "labels", inputs)
    cache.prune()


def _label_files(labels: Labels) -> Iterator[tuple[str, str]]:
    yield "tokens.tsv", format_tokens(labels)
    for utterance in labels.utterances:
        yield f"lab/{utterance.id}.lab", format_lab(utterance.segments)
        yield f"textgrid/{utterance.id}.TextGrid", format_textgrid(utterance)
    if labels.verdicts:
        yield "rules.tsv", format_verdicts(labels.verdicts)
        yield "likelihood.svg", likelihood_curve(labels.verdicts)
    if labels.unknown_words:
        yield "unknown-words.txt", "".join(f"{word}\n" for word in labels.unknown_words)
