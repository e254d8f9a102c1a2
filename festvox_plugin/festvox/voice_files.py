"""The files that `install` puts into a voice directory, apart from the prompts. Paths are relative to it."""

import shlex
import sys
from collections.abc import Container, Iterator
from contextlib import suppress
from pathlib import Path

from festvox_plugin.formats.lab import format_lab_and_states, format_state_names
from festvox_plugin.formats.scheme_source import scheme_source
from festvox_plugin.formats.sexpr import quote
from festvox_plugin.frontends.voice import HOOK_COMMENT, SUFFIX, Voice
from festvox_plugin.guards.distance import phonetic_distance
from festvox_plugin.outputs.scheme import ATTACH
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.labels import Labels
from festvox_plugin.records.output import File

SCRIPT = "bin/do_postlex"
DO_BUILD = "bin/do_build"
LABELLED_LIST = "etc/txt.done.data.labelled"

_GUARD = (
    b'case "$1 $2" in build_prompts*|"parallel build_prompts"*|"label "*) '
    b'echo "Skipping $*: festvox-postlex has installed the prompts and labels. '
    b'./bin/do_postlex renews them, and festvox-postlex uninstall takes them out."; exit 0;; esac\n'
)


def rule_files(root: Path, voice: Voice, rules: str) -> Iterator[File]:
    """Yield `rules`, the text of postlex.scm, as a module of the voice, and the lexicon file that requires it."""
    model, attach_call, arguments = rules.rpartition(ATTACH)
    if not attach_call:
        raise PostlexError(f"postlex.scm: its last line, {ATTACH}...), is gone. Put it back, or run `learn` again.")
    module = voice.name + SUFFIX
    attach = f"(postlex_attach_to_festvox {quote(voice.name)} {arguments}"
    source = f"{model}{scheme_source('festvox')}\n{attach}(provide '{module})\n"
    yield f"festvox/{module}.scm", source.encode("utf-8", "surrogateescape")

    lexicon_name = f"festvox/{voice.name}_lexicon.scm"
    lexicon = without_hook((root / lexicon_name).read_bytes())
    if not lexicon.endswith(b"\n"):
        lexicon += b"\n"
    yield lexicon_name, lexicon + f"(require '{module}) {HOOK_COMMENT}\n".encode()


def without_hook(lexicon: bytes) -> bytes:
    """Return a voice's lexicon file without the line that `rule_files` added."""
    return b"".join(line for line in lexicon.splitlines(keepends=True) if HOOK_COMMENT.encode() not in line)


def build_script() -> str:
    """Return the text of bin/do_postlex, which builds and installs in one step."""
    return f"""#!/bin/sh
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
"""


def guarded_do_build(root: Path) -> Iterator[File]:
    """Yield bin/do_build, if the voice has one, with a line that skips making prompts and labelling.

    FestVox's one-command builds begin with those two steps, which would undo an installation.
    """
    with suppress(OSError):
        first_line, _, rest = (root / DO_BUILD).read_bytes().replace(_GUARD, b"").partition(b"\n")
        yield DO_BUILD, first_line + b"\n" + _GUARD + rest


def label_files(labels: Labels, left_out: Container[str]) -> Iterator[File]:
    """Yield the phone and state labels of each utterance whose id is not in `left_out`, and the state names."""
    for utterance in labels.utterances:
        if utterance.id not in left_out:
            phone_labels, state_labels = format_lab_and_states(utterance.segments)
            yield f"lab/{utterance.id}.lab", phone_labels
            yield f"lab/{utterance.id}.sl", state_labels
    yield "etc/statenames", format_state_names(_trained_stand_ins(labels, left_out))


def _trained_stand_ins(labels: Labels, left_out: Container[str]) -> dict[str, str]:
    """Return for each phone the one whose states it uses: itself or, if no recording has it, the nearest that one has.

    ClusterGen would otherwise leave a gap for it.
    """
    phone_set = labels.phone_set
    usable = (utterance for utterance, _ in labels.trusted() if utterance.id not in left_out)
    heard = sorted({segment.phone for utterance in usable for segment in utterance.segments if segment.position})
    stand_ins = {phone_set.pause: phone_set.pause}
    for phone in phone_set.features:
        distances = {other: phonetic_distance((phone,), (other,), phone_set) for other in heard}
        stand_ins[phone] = min(distances, key=distances.__getitem__, default=phone)
    return stand_ins


def labelled_prompt_list(root: Path, utterance_ids: Container[str]) -> Iterator[File]:
    """Yield a copy of etc/txt.done.data that has only these utterances; nothing if it cannot be read."""
    with suppress(OSError):
        lines = (root / "etc" / "txt.done.data").read_bytes().splitlines(keepends=True)
        yield LABELLED_LIST, b"".join(line for line in lines if _utterance_id(line) in utterance_ids)


def _utterance_id(prompt_line: bytes) -> str:
    words = prompt_line.replace(b"(", b" ").split()
    return words[0].decode(errors="replace") if words else ""
