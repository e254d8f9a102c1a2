"""Build each speaker of a corpus into a folder of its own, and compare them."""

from dataclasses import dataclass
from pathlib import Path

from festvox_plugin.api.pipeline import build_database
from festvox_plugin.api.reading import open_database, output_path, settled
from festvox_plugin.api.writing import Output
from festvox_plugin.database.speakers import split_by_speaker
from festvox_plugin.frontends.corpus import choose_front_end
from festvox_plugin.outputs.folder import open_folder
from festvox_plugin.outputs.speakers import Difference, differences, format_differences, word_forms
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.options import AnyPath, Options
from festvox_plugin.records.output import SPEAKERS_FILE
from festvox_plugin.runtime.cache import Cache
from festvox_plugin.runtime.files import write_file
from festvox_plugin.runtime.work import Progress, Work

_DEFAULTS = Options()


@dataclass(frozen=True, slots=True)
class SpeakerOutputs:
    """The output folders of several speakers, and where they differ."""

    table: Path  # speakers.tsv
    outputs: dict[str, Output]  # by the name of the speaker's folder
    failed: dict[str, str]  # why each other speaker could not be built
    skipped: dict[str, str]  # id -> reason, for the entries that were unusable before the speakers were parted
    differences: list[Difference]


def build_by_speaker(
    database: AnyPath, out: AnyPath | None = None, options: Options = _DEFAULTS, *, progress: Progress | None = None
) -> SpeakerOutputs:
    """Do as `build` for each speaker, into `out`/NAME. One that fails does not stop the others."""
    contents, work = open_database(database, options), Work(options.jobs, progress)
    folder = output_path(contents, out or Path(database, "postlex"))
    contents = settled(contents, choose_front_end(contents, options), options, work, Cache())
    speakers = split_by_speaker(contents)
    outputs, failed = {}, {}
    with open_folder(folder, work):
        for name, part in speakers.items():
            try:
                outputs[name] = build_database(
                    part, output_path(contents, folder / name), options, _for_speaker(name, work), learning=True
                )
            except PostlexError as error:
                failed[name] = str(error)
        if not outputs:
            raise PostlexError(f"No speaker could be built. The first, {min(failed)}: {failed[min(failed)]}")
        found = differences({name: word_forms(output.utterances()) for name, output in outputs.items()})
        write_file(folder / SPEAKERS_FILE, format_differences(list(outputs), found))
    return SpeakerOutputs(folder / SPEAKERS_FILE, outputs, failed, contents.skipped, found)


def _for_speaker(name: str, work: Work) -> Work:
    """Return `work` with the speaker's name before each step that it reports."""
    return Work(work.jobs, lambda step, done, total: work.report(f"{name[:20]}: {step}", done, total))
