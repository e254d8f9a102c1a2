"""Build a ClusterGen voice from a database: set up, label, install, train, speak."""

from dataclasses import dataclass, replace
from pathlib import Path

from festvox_plugin.api.pipeline import build
from festvox_plugin.api.reading import open_database, settled
from festvox_plugin.database.prompts import format_prompts, read_prompts
from festvox_plugin.festvox.checks import is_audible
from festvox_plugin.festvox.clustergen import extract_features, train
from festvox_plugin.festvox.directory import claim, import_recordings, set_up
from festvox_plugin.festvox.installing import install_folder
from festvox_plugin.festvox.steps import LOGS, Runner
from festvox_plugin.festvox.toolkit import festvox_environment
from festvox_plugin.festvox.voice_files import LABELLED_LIST
from festvox_plugin.formats.spreadsheet import format_table
from festvox_plugin.frontends.corpus import choose_front_end
from festvox_plugin.frontends.voice import directory_voice
from festvox_plugin.outputs.folder import open_folder
from festvox_plugin.outputs.speaking import rules_file, synthesise
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.options import AnyPath, Options
from festvox_plugin.runtime.cache import Cache
from festvox_plugin.runtime.files import write_file
from festvox_plugin.runtime.work import Progress, Work

_DEFAULTS = Options()
_ENGLISH_SAMPLE = "This voice was built from one speaker's recordings, and says its words in the same way."


@dataclass(frozen=True, slots=True)
class BuiltVoice:
    """A ClusterGen voice that speaks."""

    directory: Path
    name: str  # in Festival: (voice_NAME) selects it
    rules: Path  # the rule set that it speaks with
    sample: Path  # a WAV file that it spoke
    utterances: int  # that it was trained on
    left_out: dict[str, str]  # id -> reason
    warnings: list[str]


def build_voice(
    database: AnyPath, out: AnyPath, options: Options = _DEFAULTS, *, progress: Progress | None = None
) -> BuiltVoice:
    """Make a FestVox directory `out`, and build a ClusterGen voice in it. Work that is already done is kept."""
    if options.voice or options.dictionary or options.espeak or options.speaker:
        raise PostlexError(
            "A voice has a front end of its own, so leave out voice, dictionary, espeak and speaker. "
            "For a language other than US English, give a FestVox directory of that language as the database."
        )
    root, work = Path(out).resolve(), Work(options.jobs, progress)
    with festvox_environment() as environment:
        contents = open_database(database, options)
        contents = settled(contents, choose_front_end(contents, options), options, work, Cache())
        options = replace(options, table=(), text_column=None)  # the voice has a list of prompts of its own
        claim(root)
        with open_folder(root, work):  # for its lock
            cores = {"FESTVOX_NUM_CPUS": str(options.jobs)} if options.jobs else {}
            runner = Runner(root, environment | cores, work)
            name = set_up(runner, contents.root)
            texts, unreadable = import_recordings(contents, root, work)

            summary = build(root, root / "postlex", options, progress=progress).summary
            warnings = [*summary["warnings"], *install_folder(root, root / "postlex", work)]
            if (root / LABELLED_LIST).exists():
                texts = read_prompts(root / LABELLED_LIST).texts

            failed = extract_features(runner, texts)
            texts = {utterance: text for utterance, text in texts.items() if utterance not in failed}
            write_file(root / "etc" / "txt.done.data.train", format_prompts(texts))
            train(runner, name, texts)
            sample = _speak_sample(root, max(texts.values(), key=len), work)
    left_out = {**contents.skipped, **unreadable, **summary["skipped"], **summary["suspect"], **failed}
    write_file(root / LOGS / "left-out.tsv", format_table(("utterance", "reason"), left_out.items()))
    warnings = [warning for warning in warnings if LABELLED_LIST not in warning]  # we have taken that advice
    return BuiltVoice(root, f"{name}_cg", rules_file(root, full=True), sample, len(texts), left_out, warnings)


def _speak_sample(root: Path, prompt: str, work: Work) -> Path:
    """Have the finished voice speak a sentence, or `prompt` if it is not English. Return the WAV file."""
    work.report("Speaking a sample", 0, 1)
    voice, sample = directory_voice(root, speaking=True), root / "sample.wav"
    write_file(sample, synthesise([_ENGLISH_SAMPLE if voice.english else prompt], voice, "")[0])
    if fault := is_audible(sample):
        raise PostlexError(f"{sample} {fault}, although each step made its files. Look for the cause in {root / LOGS}.")
    return sample
