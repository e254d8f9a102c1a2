"""Choose a Festival voice, and ask it for its phones."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from festvox_plugin.formats.sexpr import parse, quote
from festvox_plugin.frontends.festival import run_festival
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.speech import PhoneSet
from festvox_plugin.runtime.cache import content_digest, digest
from festvox_plugin.runtime.notices import notify

SUFFIX = "_postlex"  # of the rules' file in a FestVox voice
HOOK_COMMENT = "; added by festvox-postlex"  # marks the line that loads them, in the voice's lexicon file

_TRAINED = (f"{SUFFIX}.scm", "_dur.scm", "_durdata_cg.scm", "_statenames.scm", ".track")  # no pronunciation is in these
_US_ENGLISH = ("cmu_us_slt_arctic_hts", "kal_diphone")  # their front ends differ only in kal's vowel reduction
_KINDS = ("clunits", "ldom", "cg")  # FestVox builds prompts with the first that a voice has
# What to do when Festival's complaint about a voice holds a pattern.
_REMEDIES = {
    r"open file .*/oald/": "It needs the OALD lexicon of UK English. Install festlex-oald, from Debian's non-free",
    r"open file .*/cmu/": "It needs the CMU lexicon. Run: sudo apt install festlex-cmu",
    r"/wsj\.wp39": "It needs Festival's English tagger. Run: sudo apt install festlex-poslex",
    r"open file": "Put that file back, or install the package that has it",
    r"unbound variable : voice_": "It is built on that other voice, so install that",
}
_VOICE_QUERY = r"""
(format postlex_out "%l\n"
        (append (list (list 'language (Param.get 'Language))
                      (list 'sources (list libdir lexdir (cdr (assoc current-voice voice-locations)))))
                (PhoneSet.description '(name features))))
;; A line of silences, then a line for each phone. Scheme would not read back a name such as (@).
(mapcar (lambda (row) (mapcar (lambda (name) (format postlex_out "%s " name)) row) (format postlex_out "\n"))
        (cons (cadr (car (PhoneSet.description '(silences)))) (cadr (car (PhoneSet.description '(phones))))))
"""


@dataclass(frozen=True, slots=True)
class Voice:
    """A Festival voice as a front end: how to select it, and what phones it has."""

    name: str
    selection: str  # Scheme that makes it the current voice
    phone_set: PhoneSet
    english: bool
    fingerprint: str  # changes when its pronunciations may have
    directory: Path | None = None  # where Festival must run
    spell: Callable[[str], str] | None = None  # prepares a text for it, if it does not read plain text


def find_voice(name: str | None) -> Voice:
    """Return the installed voice `name`, or by default US English with no vowel reduction."""
    run = run_festival('(format postlex_out "%l" (voice.list))')
    if run.complaint:
        raise PostlexError(f"festival: it does not start ({run.complaint}). Reinstall it, or mend ~/.festivalrc.")
    installed = run.output.strip("()").split() if run.output != "nil" else []
    wanted = [name.removeprefix("voice_")] if name else _US_ENGLISH
    chosen = next((voice for voice in wanted if voice in installed), None)
    if chosen is None:
        remedy = "Choose one with --voice" if name and installed else "Run: sudo apt install festvox-us-slt-hts"
        raise PostlexError(f"Festival has no voice {wanted[0]}; it has {', '.join(installed) or 'none'}. {remedy}.")
    return load_voice(chosen, installed_selection(chosen, is_default=not name))


def installed_selection(name: str, *, is_default: bool) -> str:
    """Return the Scheme that selects an installed voice. As the default front end, it reduces no vowels."""
    selection = _call(f"voice_{name}")
    return f"{selection} (set! postlex_vowel_reduce_cart_tree nil)" if is_default else selection


def voice_files(directory: Path) -> list[Path]:
    """Return the files that define the voices of a FestVox voice directory; none if it is not one."""
    lexicons = sorted((directory / "festvox").glob("*_lexicon.scm"))
    paths = (
        lexicon.with_name(lexicon.name.replace("_lexicon.", f"_{kind}.")) for lexicon in lexicons for kind in _KINDS
    )
    return [path for path in paths if path.is_file()]


def is_limited_domain(directory: Path) -> bool:
    """Return whether FestVox's setup_ldom made `directory`. Such a voice borrows the lexicon of another."""
    return any(directory.glob("festvox/*_*_ldom.scm")) and not voice_files(directory)


def directory_voice(directory: Path, *, speaking: bool = False) -> Voice:
    """Return the voice of a FestVox directory as it is when prompts are built, or else as it speaks."""
    return load_voice(*directory_selection(directory, speaking=speaking), directory)


def directory_selection(directory: Path, *, speaking: bool = False) -> tuple[str, str]:
    """Return the name of the voice in a FestVox directory, and the Scheme that selects it when run there."""
    if is_limited_domain(directory):
        raise PostlexError(
            f"{directory}: this is a limited-domain voice, which has no lexicon of its own for rules to attach to. "
            "Make a voice of the same recordings with FestVox's setup_clunits or setup_cg."
        )
    paths = voice_files(directory)
    if not paths:
        raise PostlexError(
            f"{directory}: not a FestVox voice, since festvox/ has no NAME_lexicon.scm and NAME_clunits.scm. "
            "Make one with FestVox's setup_cg or setup_clunits."
        )
    trained = speaking and any(directory.glob("festival/trees/*_mcep.tree"))
    path = paths[-1] if trained else paths[0]
    name = path.stem.rpartition("_")[0]
    notify(f"Running the voice's own Scheme, {path}, and the files that it loads.")
    selection = f"""(set! voice-locations
            (cons (cons (intern {quote(path.stem)}) (string-append (pwd) "/")) voice-locations))
        (load {quote(f"festvox/{path.name}")})
        (set-symbol-value! (intern {quote(f"{name}::clunits_prompting_stage")}) {"nil" if speaking else "t"})
        {_call(f"voice_{path.stem}")}"""
    return name, selection


def load_voice(name: str, selection: str, directory: Path | None = None) -> Voice:
    """Load a voice in Festival, and return it with its phone set, language and fingerprint.

    `selection` is Scheme that makes it the current voice, and is run in `directory`.
    """
    run = run_festival(selection + _VOICE_QUERY, cwd=directory, timeout=120)
    if run.complaint:
        remedies = (remedy for pattern, remedy in _REMEDIES.items() if re.search(pattern, run.complaint))
        remedy = next(remedies, f"Mend its Scheme in {directory / 'festvox'}" if directory else "Install it again")
        raise PostlexError(f"Festival cannot load the voice {name} ({run.complaint}). {remedy}.")
    description, *lines = run.output.rstrip().split("\n")
    answer = dict(parse(description, name)[0])
    silences, *phones = (line.split() for line in lines)
    names = [feature for feature, _ in answer["features"]]
    features = {phone: dict(zip(names, values, strict=False)) for phone, *values in phones if phone not in silences}
    phone_set = PhoneSet(answer["name"], silences[0], features)
    sources = [Path(source) for source in answer["sources"] if source != "nil"]
    fingerprint = digest(selection, run.output, _sources_digest(sources, directory))
    return Voice(name, selection, phone_set, "english" in answer["language"], fingerprint, directory)


def _sources_digest(sources: list[Path], directory: Path | None) -> str:
    """Digest the Scheme and the lexicons that a front end can have read."""
    library, lexicons, *home = sources
    settings = [Path(os.environ.get("HOME", ""), ".festivalrc"), Path("/etc/festival.scm")]
    folders = [library, lexicons, *sorted(lexicons.glob("*/")), *settings]
    roots = [directory] if directory else home
    for root in roots:
        folders += [path for name in ("festvox", "dict", "lib", "lex") for path in sorted(root.glob(f"{name}/**/"))]
        folders += sorted([*root.glob("*.scm"), *root.glob("etc/*.scm")])
    own = directory and directory / "festvox"
    return digest([_front_end_digest(folder) if folder == own else content_digest(folder) for folder in folders])


def _front_end_digest(folder: Path) -> str:
    """Digest a voice's festvox/ folder, but for what installing and training change. So neither causes relabelling."""
    contents = []
    for path in sorted(folder.iterdir()):
        if path.is_file() and not path.name.endswith(_TRAINED) and os.access(path, os.R_OK):
            lines = path.read_bytes().splitlines()
            contents.append((path.name, digest(*(line for line in lines if HOOK_COMMENT.encode() not in line))))
    return digest(contents)


def _call(function: str) -> str:
    """Return Scheme that calls `function`, whose name stays text however it is spelled."""
    return f"(eval (list (intern {quote(function)})))"
