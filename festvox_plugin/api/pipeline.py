"""Call the stages in order: read, label, learn, write."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from importlib import import_module
from pathlib import Path

from threadpoolctl import threadpool_limits

from festvox_plugin.api.cache_keys import CacheKeys, cache_keys
from festvox_plugin.api.finished import finished_utterances
from festvox_plugin.api.reading import open_database, output_path, settled_corpus
from festvox_plugin.api.writing import Labelled, Output, cached_labels, learn_and_write, write_verdicts
from festvox_plugin.database.layouts import Database
from festvox_plugin.database.long_recordings import advice_on_length
from festvox_plugin.formats.labels_json import (
    database_name,
    is_output_folder,
    output_folder,
    read_labels,
    stored_labels,
)
from festvox_plugin.frontends.corpus import Corpus, choose_front_end
from festvox_plugin.frontends.festival import is_transient
from festvox_plugin.labelling.models import SPEAKER_FILE, intact_speaker_file
from festvox_plugin.outputs.folder import Folder, open_folder
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.labels import Labels, Verdict
from festvox_plugin.records.options import AnyPath, Options
from festvox_plugin.review.correction_collector import CorrectionCollector
from festvox_plugin.review.edits import correction_files
from festvox_plugin.review.withdrawals import correct_again, correct_aligned
from festvox_plugin.runtime.interrupts import plain_interrupts
from festvox_plugin.runtime.kernels import compiling_meanwhile
from festvox_plugin.runtime.memory import collecting_seldom, release_memory
from festvox_plugin.runtime.notices import notify
from festvox_plugin.runtime.work import Progress, Work

_DEFAULTS = Options()
_SLOW_IMPORTS = ("festvox_plugin.labelling.stages", "festvox_plugin.review.report", "matplotlib.figure")


def build(
    database: AnyPath, out: AnyPath | None = None, options: Options = _DEFAULTS, *, progress: Progress | None = None
) -> Output:
    """Label a database, learn rules from the labels, and write both to `out`, by default `database`/postlex."""
    return _build(Path(database), out, options, Work(options.jobs, progress), learning=True)


def label(
    database: AnyPath, out: AnyPath | None = None, options: Options = _DEFAULTS, *, progress: Progress | None = None
) -> Output:
    """Label a database and write the labels, but learn no predictor: the first half of `build`."""
    return _build(Path(database), out, options, Work(options.jobs, progress), learning=False)


def learn(
    source: AnyPath, out: AnyPath | None = None, options: Options = _DEFAULTS, *, progress: Progress | None = None
) -> Output:
    """Learn a predictor: the second half of `build`. `source` is an output folder, or holds transcriptions."""
    work, source = Work(options.jobs, progress), Path(source)
    built = output_folder(source)
    if not is_output_folder(built) or (built != source and _is_from_transcriptions(built)):
        from festvox_plugin.labelling.transcribed import labels_from_transcriptions

        labels = labels_from_transcriptions(source, options, work)
        with _opened(Path(out or labels.database / "postlex"), work) as folder:
            return _correct_and_learn(folder, labels, b"", [], options, work)

    target = Path(out or built)
    corrections = []
    if target.resolve() != built.resolve():
        with open_folder(built, work) if os.access(built, os.W_OK) else nullcontext(Folder(built)) as folder:
            corrections = correction_files(folder)
    with _opened(target, work) as folder:
        labels = read_labels(built)
        return _correct_and_learn(folder, labels, _speaker_model(built, labels), corrections, options, work)


def validate(
    database: AnyPath, out: AnyPath | None = None, options: Options = _DEFAULTS, *, progress: Progress | None = None
) -> list[Verdict]:
    """Judge the rule files `options.rules` alone, and write validation.tsv and validation.svg to `out`."""
    if not options.rules:
        raise PostlexError("There is nothing to validate. Give a rule file.")
    from festvox_plugin.labelling.stages import judge_rule_files

    work, contents = Work(options.jobs, progress), open_database(database, options)
    front_end = choose_front_end(contents, options)
    with _opened(output_path(contents, out or contents.root / "postlex"), work) as folder:
        corpus = settled_corpus(contents, front_end, options, work, folder.cache)
        verdicts = judge_rule_files(corpus, options, work, folder.cache)
        if not verdicts:
            raise PostlexError(f"{options.rules[0]}: there are no rules. Write one a line, as: t -> 0 / consonant _ #")
        write_verdicts(folder, verdicts)
    return verdicts


def _build(root: Path, out: AnyPath | None, options: Options, work: Work, *, learning: bool) -> Output:
    database = open_database(root, options)
    folder = output_path(database, out or root / "postlex")
    try:
        return build_database(database, folder, options, work, learning=learning)
    except PostlexError as error:
        advice = advice_on_length(database.root, database.audio.values())
        if advice:
            raise PostlexError(f"{error}\n{advice}") from None
        raise


def build_database(database: Database, out: Path, options: Options, work: Work, *, learning: bool) -> Output:
    """Label, learn and write, reusing whatever an earlier build from the same inputs left."""
    front_end = choose_front_end(database, options)
    with _opened(out, work) as folder:
        corrections = [*correction_files(folder), *map(Path, options.corrections)]
        context = front_end.voice.fingerprint + database_name(database.root, folder.path)
        keys = cache_keys(database, options, context, corrections, work, learning=learning)
        if folder.is_current(keys.output):
            return Output(folder.path, json.loads((folder.path / "summary.json").read_bytes()))

        labelled = cached_labels(folder, keys)
        if labelled is None:
            with compiling_meanwhile(work), work.in_thread(lambda: _import_slow_modules(learning=learning)):
                corpus = settled_corpus(database, front_end, options, work, folder.cache)
            labelled = _label(corpus, corrections, keys, options, work, folder)
            release_memory()
        return learn_and_write(folder, labelled, options, work, learning=learning)


def _label(
    corpus: Corpus, files: list[Path], keys: CacheKeys, options: Options, work: Work, folder: Folder
) -> Labelled:
    """Label a corpus, holding fixed the tokens that the correction `files` name."""
    from festvox_plugin.labelling.stages import label_corpus

    checker = CorrectionCollector(
        corpus.utterances, corpus.database.texts, corpus.database.audio, corpus.voice.phone_set
    )
    corrections = checker.gather(files)
    corrected = {name for name, _ in corrections.tokens} | corrections.segments.keys()
    finished = finished_utterances(corpus, options, keys.recordings, corrected)
    result = label_corpus(corpus, options, work, folder.cache, corrections.pins(), finished=finished)
    if any(is_transient(reason) for reason in corpus.skipped.values()):
        keys = CacheKeys()  # a passing failure is not cached, so the next build tries again
    lasting = [path for path in map(Path, options.corrections) if path.resolve().parent != folder.path.resolve()]
    old = stored_labels(folder.path) if corrections.tokens else None
    return Labelled(correct_aligned(result.labels, corrections, lasting, old), result.speaker_model, keys)


def _correct_and_learn(
    folder: Folder, labels: Labels, speaker_model: bytes, inherited: list[Path], options: Options, work: Work
) -> Output:
    """Correct finished labels, learn and write. `inherited` are the correction files of another output folder."""
    files = [*inherited, *correction_files(folder), *map(Path, options.corrections)]
    labels = correct_again(labels, CorrectionCollector.of(labels).gather(files), files, inherited)
    return learn_and_write(folder, Labelled(labels, speaker_model), options, work, learning=True)


def _speaker_model(folder: Path, labels: Labels) -> bytes:
    """Return the content of speaker.npz, which `learn` only passes on; empty if there is none, or it is damaged."""
    content = intact_speaker_file(folder)
    if not content and labels.settings["method"] is not None:
        notify(f"{folder / SPEAKER_FILE} is missing or damaged. Only --speaker needs it; `build` makes it again.")
    return content


def _is_from_transcriptions(folder: Path) -> bool:
    """Return whether `learn` made this output folder from transcriptions. Either of two files can tell."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        return json.loads((folder / "summary.json").read_bytes())["settings"]["method"] is None
    return read_labels(folder).settings["method"] is None


def _import_slow_modules(*, learning: bool) -> None:
    for name in _SLOW_IMPORTS:
        import_module(name)
    if learning:
        import_module("sklearn.tree")


@contextmanager
def _opened(path: Path, work: Work) -> Iterator[Folder]:
    """Open an output folder, and set the process up for a long computation."""
    # The work is shared out by utterance, so threads inside a matrix product would only contend.
    with plain_interrupts(), threadpool_limits(1), collecting_seldom(), open_folder(path, work) as folder:
        yield folder
