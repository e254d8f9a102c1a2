"""Put labels and rules into a FestVox voice directory, and take them out again."""

from dataclasses import replace
from pathlib import Path

from festvox_plugin.database.marks import may_be_said_as
from festvox_plugin.database.prompts import read_prompts
from festvox_plugin.festvox.flite import conversion_files, remove_compiled_rules
from festvox_plugin.festvox.journal import BACKUP, replace_files
from festvox_plugin.festvox.lab_link import restore_with_link, set_link_aside
from festvox_plugin.festvox.prompts import prompt_files
from festvox_plugin.festvox.spoken_labels import SpokenForms, broadened, spoken_forms
from festvox_plugin.festvox.state_times import retimed
from festvox_plugin.festvox.voice_files import (
    DO_BUILD,
    LABELLED_LIST,
    SCRIPT,
    build_script,
    guarded_do_build,
    label_files,
    labelled_prompt_list,
    rule_files,
)
from festvox_plugin.formats.labels_json import read_labels
from festvox_plugin.formats.text import has_byte_order_mark, read_text
from festvox_plugin.frontends.voice import directory_voice
from festvox_plugin.outputs.folder import open_folder
from festvox_plugin.outputs.scheme import FULL_FILE, SAFE_FILE
from festvox_plugin.outputs.speaking import rules_file
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.labels import Labels
from festvox_plugin.records.options import AnyPath
from festvox_plugin.runtime.files import writing
from festvox_plugin.runtime.work import Progress, Work


def install(voice_directory: AnyPath, source: AnyPath | None = None, *, progress: Progress | None = None) -> list[str]:
    """Install the output folder `source`, by default `voice_directory`/postlex. Return warnings."""
    root = Path(voice_directory).resolve()
    return install_folder(root, Path(source or root / "postlex"), Work(None, progress))


def install_folder(root: Path, folder: Path, work: Work) -> list[str]:
    """Install an output folder into the voice directory at the absolute path `root`. Return warnings."""
    voice = directory_voice(root)
    safe_file = rules_file(folder)
    with open_folder(folder, work) as opened:
        labels = read_labels(folder)
        chosen_file, notes = _rules_to_install(safe_file, opened.edited())
    rules = _scheme_text(chosen_file)
    _require_same_prompts(root, labels)
    rule_modules = list(rule_files(root, voice, rules))
    for_flite, flite_notes = conversion_files(root, chosen_file, labels)
    forms: SpokenForms = {}
    if (root / "festvox" / f"{voice.name}_cg.scm").is_file():  # unit selection is better off with the narrow labels
        forms = spoken_forms(labels, voice, chosen_file, work)
        labels = broadened(labels, forms)
        labels = replace(labels, utterances=retimed(labels.utterances, labels.phone_set, root / "wav", work))
    prompts, failed = prompt_files(labels, forms, voice, work)
    if len(failed) > len(labels.utterances) / 2:
        raise PostlexError(
            f"{folder}: it does not fit this voice: {next(iter(failed.values()))} Run `build {root}` first."
        )
    files = dict([*prompts, *label_files(labels, failed), *rule_modules, (SCRIPT, build_script())])
    files.update(for_flite)
    left_out = sorted(name for name in {*failed, *labels.skipped} if "/" not in name)
    suspect = [utterance.id for utterance in labels.utterances if utterance.suspect]
    if left_out or suspect:
        usable = {utterance.id for utterance in labels.utterances} - {*failed, *suspect}
        files.update(labelled_prompt_list(root, usable))

    with writing(root):
        warnings = notes + flite_notes + restore_with_link(root)
        remove_compiled_rules(root)
        set_link_aside(root)
        files.update(guarded_do_build(root))
        stale = _existing_labels(root, left_out)  # another labeller's would not fit the new state names
        replace_files(root, files, stale)
        for script in files.keys() & {SCRIPT, DO_BUILD}:
            (root / script).chmod(0o755)
    warnings += [f"{name} was left out: {reason}" for name, reason in failed.items()]
    if left_out or suspect:
        warnings.append(
            f"Prompts with no labels: {len(left_out)}. Suspect ones: {len(suspect)}. "
            f"{LABELLED_LIST} lists the rest; build the voice from that."
        )
    return warnings


def uninstall(voice_directory: AnyPath) -> list[str]:
    """Restore what `install` replaced, and remove what it added. Return warnings."""
    root = Path(voice_directory)
    if not (root / BACKUP).is_dir():
        raise PostlexError(f"{root}: nothing is installed here, since there is no {BACKUP}/. Check the path.")
    with writing(root):
        warnings = restore_with_link(root)
        remove_compiled_rules(root)
    return warnings


def _scheme_text(path: Path) -> str:
    """Return a rules file as Festival can read it. Bytes that are not UTF-8 stay as they are."""
    return read_text(path) if has_byte_order_mark(path) else path.read_text("utf-8", "surrogateescape")


def _rules_to_install(safe_file: Path, edited: list[str]) -> tuple[Path, list[str]]:
    """Return the full rule set, unless the folder has none or only the safe set has been edited; and any warning."""
    full_file = safe_file.with_name(FULL_FILE)
    if not full_file.is_file():
        return safe_file, []
    if SAFE_FILE in edited and FULL_FILE not in edited:
        return safe_file, [f"{SAFE_FILE} has been edited, so it was installed in place of {FULL_FILE}."]
    return full_file, []


def _require_same_prompts(root: Path, labels: Labels) -> None:
    """Raise PostlexError if a text in the voice's prompt list is not the one that was labelled."""
    listing = root / "etc" / "txt.done.data"
    texts = read_prompts(listing).texts if listing.exists() else {}
    for utterance in labels.utterances:
        if not may_be_said_as(texts.get(utterance.id, utterance.text), utterance.text):
            raise PostlexError(f"{listing}: the text of {utterance.id} has changed since it was labelled. Build again.")


def _existing_labels(root: Path, utterance_ids: list[str]) -> list[str]:
    """Return the names of the phone and state label files that the voice already has for these utterances."""
    names = (f"lab/{utterance_id}.{suffix}" for utterance_id in utterance_ids for suffix in ("lab", "sl"))
    return [name for name in names if (root / name).is_file()]
