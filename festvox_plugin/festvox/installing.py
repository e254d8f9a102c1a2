"""Put labels and rules into a FestVox voice directory, and take them out again.

Before a file is touched, a journal records it and a copy is kept. So `uninstall` can always go back,
even from an `install` that was cut short.
"""

import json
import shlex
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from itertools import count
from pathlib import Path

from festvox_plugin.database.prompts import read_prompts
from festvox_plugin.formats.lab import format_lab_and_states, format_state_names
from festvox_plugin.formats.labels_json import read_labels
from festvox_plugin.formats.pronunciations import format_pronunciation
from festvox_plugin.formats.scheme_source import scheme_source
from festvox_plugin.formats.sexpr import quote
from festvox_plugin.frontends.analysis import speakable
from festvox_plugin.frontends.festival import run_each
from festvox_plugin.frontends.voice import SUFFIX, Voice, directory_voice
from festvox_plugin.outputs.folder import open_folder
from festvox_plugin.outputs.scheme import ATTACH
from festvox_plugin.outputs.speaking import rules_file
from festvox_plugin.predictors.examples import Examples
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.labels import Labels
from festvox_plugin.records.options import AnyPath
from festvox_plugin.records.output import File
from festvox_plugin.records.version import FORMAT, check_format
from festvox_plugin.rules.parser import RuleParser
from festvox_plugin.rules.variants import Variants
from festvox_plugin.runtime.cache import content_digest, digest
from festvox_plugin.runtime.files import encoded, write_file, writing
from festvox_plugin.runtime.work import Progress, Work

_BACKUP = "postlex-backup"
_SCRIPT = "bin/do_postlex"
_PER_UTTERANCE = ("lab/{}.lab", "lab/{}.sl", "prompt-utt/{}.utt", "prompt-lab/{}.lab")


@dataclass(slots=True)
class _Journal:
    format: int = FORMAT
    files: dict[str, str] = field(default_factory=dict)  # name -> the digest of what `install` put there
    folders: list[str] = field(default_factory=list)  # that `install` made


def install(voice_directory: AnyPath, source: AnyPath | None = None, *, progress: Progress | None = None) -> list[str]:
    """Install the output folder `source`, by default `voice_directory`/postlex. Return warnings."""
    root, work = Path(voice_directory).resolve(), Work(None, progress)
    voice, folder = directory_voice(root), Path(source or root / "postlex")
    rules = rules_file(folder).read_text("utf-8", "surrogateescape")
    with open_folder(folder, work):
        labels = read_labels(folder)
    _require_same_prompts(root, labels)
    prompts, failed = _prompt_files(labels, voice, work)
    if len(failed) > len(labels.utterances) / 2:
        raise PostlexError(
            f"{folder}: it does not fit this voice: {next(iter(failed.values()))} Run `build {root}` first."
        )
    files = dict([*prompts, *_label_files(labels, failed), *_voice_files(root, voice, rules)])
    # A label that is left over from another labeller would not fit the new state names.
    left_out = sorted(name for name in {*failed, *labels.skipped} if "/" not in name)
    stale = [name for each in left_out for name in (f"lab/{each}.lab", f"lab/{each}.sl") if (root / name).is_file()]
    suspect = [each.id for each in labels.utterances if each.suspect]
    if left_out or suspect:
        files.update(_prompt_list(root, {each.id for each in labels.utterances} - {*failed, *suspect}))

    with writing(root):
        warnings = _restore(root, _read_journal(root))
        journal = _Journal(
            files={name: digest(encoded(content)) for name, content in files.items()} | dict.fromkeys(stale, "")
        )
        journal.folders = sorted({str(Path(name).parent) for name in files if not (root / name).parent.exists()})
        for name in journal.files:
            if (root / name).exists() or (root / name).is_symlink():
                (root / _BACKUP / "files" / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(root / name, root / _BACKUP / "files" / name, follow_symlinks=False)
        write_file(root / _BACKUP / "journal.json", json.dumps(asdict(journal)))
        for name in stale:
            (root / name).unlink()
        for name, content in files.items():
            write_file(root / name, content)
        (root / _SCRIPT).chmod(0o755)
    warnings += [f"{name} was left out: {reason}" for name, reason in failed.items()]
    if left_out or suspect:
        warnings.append(
            f"Prompts with no labels: {len(left_out)}. Suspect ones: {len(suspect)}. "
            "etc/txt.done.data.labelled lists the rest; build the voice from that."
        )
    return warnings


def _require_same_prompts(root: Path, labels: Labels) -> None:
    listing = root / "etc" / "txt.done.data"
    texts = read_prompts(listing).texts if listing.exists() else {}
    for each in labels.utterances:
        if texts.get(each.id, each.text) != each.text:
            raise PostlexError(f"{listing}: the text of {each.id} has changed since it was labelled. Build again.")


def uninstall(voice_directory: AnyPath) -> list[str]:
    """Restore what `install` replaced, and remove what it added. Return warnings."""
    root = Path(voice_directory)
    if not (root / _BACKUP).is_dir():
        raise PostlexError(f"{root}: nothing is installed here, since there is no {_BACKUP}/. Check the path.")
    with writing(root):
        return _restore(root, _read_journal(root))


def _read_journal(root: Path) -> _Journal:
    path = root / _BACKUP / "journal.json"
    try:
        stored = json.loads(path.read_bytes())
        check_format(stored["format"], path)
        return _Journal(**stored)
    except FileNotFoundError:
        return _Journal()
    except (ValueError, KeyError, TypeError):
        raise PostlexError(
            f"{path}: the file is damaged. The originals are in files/ beside it; copy them back."
        ) from None


def _restore(root: Path, journal: _Journal) -> list[str]:
    """Undo an `install`. A file that has been changed since then is kept in postlex-edited/."""
    attic = next(path for number in count(1) if not (path := root / "postlex-edited" / str(number)).exists())
    edited = 0
    for name, written in journal.files.items():
        target, original = root / name, root / _BACKUP / "files" / name
        if target.is_file() and content_digest(target) not in (written, content_digest(original)):
            if name.endswith("_lexicon.scm"):  # the voice builder's own file: only our line goes
                write_file(target, _without_hook(target.read_bytes()))
                continue
            (attic / name).parent.mkdir(parents=True, exist_ok=True)
            target.replace(attic / name)
            edited += 1
        target.unlink(missing_ok=True)
        if original.exists() or original.is_symlink():
            shutil.copy2(original, target, follow_symlinks=False)
    for name in journal.folders:
        with suppress(OSError):  # it holds other files by now
            (root / name).rmdir()
    (root / _BACKUP / "journal.json").unlink(missing_ok=True)
    shutil.rmtree(root / _BACKUP, ignore_errors=True)
    return [f"{edited} files had been changed since `install`, so they were kept in {attic}."] * bool(edited)


def _without_hook(lexicon: bytes) -> bytes:
    return b"".join(line for line in lexicon.splitlines(keepends=True) if b"; added by festvox-postlex" not in line)


def _voice_files(root: Path, voice: Voice, rules: str) -> Iterator[File]:
    model, found, ending = rules.rpartition(ATTACH)
    if not found:
        raise PostlexError(f"postlex.scm: its last line, {ATTACH}...), is gone. Put it back, or run `learn` again.")
    name = voice.name + SUFFIX
    attach = f"{scheme_source('festvox')}\n(postlex_attach_to_festvox {quote(voice.name)} {ending}(provide '{name})\n"
    yield f"festvox/{name}.scm", (model + attach).encode("utf-8", "surrogateescape")
    lexicon = _without_hook((root / "festvox" / f"{voice.name}_lexicon.scm").read_bytes())
    hook = "\n" * (not lexicon.endswith(b"\n")) + f"(require '{name}) ; added by festvox-postlex\n"
    yield f"festvox/{voice.name}_lexicon.scm", lexicon + hook.encode()
    yield (
        _SCRIPT,
        f"""#!/bin/sh
# In place of `./bin/do_build build_prompts` and `./bin/do_build label`. Arguments go to `build`.
set -e
cd "$(dirname "$0")/.."
postlex() {{
    if command -v festvox-postlex >/dev/null; then festvox-postlex "$@"
    else {shlex.quote(sys.executable)} -m festvox_plugin "$@"
    fi
}}
out=postlex before=
for argument; do
    case "$before $argument" in "--out "*) out=$argument;; *" --out="*) out=${{argument#--out=}};; esac
    before=$argument
done
postlex build . "$@"
postlex install . --from "$out"
""",
    )


def _label_files(labels: Labels, failed: dict[str, str]) -> Iterator[File]:
    for utterance in labels.utterances:
        if utterance.id not in failed:
            yield from zip(
                (name.format(utterance.id) for name in _PER_UTTERANCE[:2]),
                format_lab_and_states(utterance.segments),
                strict=True,
            )
    yield "etc/statenames", format_state_names([labels.phone_set.pause, *labels.phone_set.features])


def _prompt_list(root: Path, names: set[str]) -> Iterator[File]:
    with suppress(OSError):
        lines = (root / "etc" / "txt.done.data").read_bytes().splitlines(keepends=True)
        kept = (
            line for line in lines if b"".join(line.replace(b"(", b" ").split()[:1]).decode(errors="replace") in names
        )
        yield "etc/txt.done.data.labelled", b"".join(kept)


def _prompt_files(labels: Labels, voice: Voice, work: Work) -> tuple[list[File], dict[str, str]]:
    """Return the prompts with realised phones, made afresh from the texts, and why each that failed did."""
    rules = RuleParser(labels.phone_set).parse_stored(labels.rules)
    examples = Examples(Variants(labels.analyses, labels.phone_set, rules), labels.utterances, labels.forms)
    numbers = iter(count())
    with tempfile.TemporaryDirectory(prefix="festvox-postlex-") as scratch:
        calls = []
        for index, utterance in enumerate(labels.utterances):
            words = " ".join(
                f"({quote('_'.join(label.canonical))} "
                f"{format_pronunciation(examples.pronunciation(n)) if label.realised != label.canonical else 'nil'})"
                for label, n in zip(utterance.tokens, numbers, strict=False)
            )
            paths = " ".join(quote(f"{scratch}/{index}.{kind}") for kind in ("utt", "lab"))
            calls.append(f"(postlex_write_prompt {quote(speakable(utterance.text, voice))} '({words}) {paths})")
        prelude = "\n".join([voice.selection, scheme_source("features", "rewrite", "dump", "prompts")])
        batches = [calls[start : start + 300] for start in range(0, len(calls), 300)]
        results = work.map(
            "Writing the prompts", lambda batch: list(run_each(prelude, batch, cwd=voice.directory)), batches
        )
        files: list[File] = []
        failed = {}
        for index, (utterance, result) in enumerate(
            zip(labels.utterances, (r for each in results for r in each), strict=True)
        ):
            if result == ["written"]:
                files += [
                    (name.format(utterance.id), Path(scratch, f"{index}.{name[-3:]}").read_bytes())
                    for name in _PER_UTTERANCE[2:]
                ]
            else:
                failed[utterance.id] = (
                    f"Festival failed ({result})." if result else "the voice now pronounces its words differently."
                )
    return files, failed
