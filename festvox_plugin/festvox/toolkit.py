"""Find FestVox and the programs that its scripts call.

The scripts expect the source trees of the Speech Tools, Festival and SPTK, side by side. A distribution's packages
put the same programs elsewhere, so they are linked into a temporary folder that is laid out as the scripts expect.
"""

import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from festvox_plugin.records.errors import PostlexError

_COMPILE = "ESTDIR=/usr/lib/speech_tools ./configure && make -C src/general"
_GET_FESTVOX = (
    "On Debian or Ubuntu, run:\n"
    "  sudo apt install git g++ make libestools-dev libncurses-dev speech-tools sptk\n"
    "  git clone https://github.com/festvox/festvox && cd festvox\n"
    f"  {_COMPILE}\n"
    "  export FESTVOXDIR=$PWD"
)


class _Programs(NamedTuple):
    """The programs that the scripts look for in one folder."""

    folder: str  # in the temporary layout
    variable: str  # of the environment, which names the user's own source tree
    in_source_tree: str
    installed: Sequence[str]  # folders to search after that one; none means the PATH
    package: str  # Debian's
    names: str


_NEEDED = (
    _Programs(
        "speech_tools/bin", "ESTDIR", "bin", (), "speech-tools", "ch_track ch_wave make_wagon_desc pda wagon wagon_test"
    ),
    _Programs("festival/bin", "ESTDIR", "../festival/bin", (), "festival", "festival"),
    _Programs(
        "festival/examples",
        "ESTDIR",
        "../festival/examples",
        ("/usr/share/doc/festival/examples", "/usr/share/festival/examples"),
        "festival (with its files in /usr/share/doc, which slim images leave out)",
        "dumpfeats durmeanstd",
    ),
    _Programs(
        "sptk/bin",
        "SPTKDIR",
        "bin",
        ("/usr/libexec/sptk/bin", "/usr/lib/sptk/bin", "/usr/local/SPTK/bin", "/usr/local/bin"),
        "sptk",
        "delta frame mcep minmax nan pitch window x2x",
    ),
)
_OPTIONAL = {"speech_tools/bin": ["design_filter"]}  # Debian lacks it; the voice then has no low-pass filter


@contextmanager
def festvox_environment() -> Iterator[dict[str, str]]:
    """Give the environment in which FestVox's scripts run. Raise a PostlexError that lists all that is missing."""
    links, faults = {}, _festvox_faults()
    for programs in _NEEDED:
        needed = programs.names.split()
        found = {name: _find(name, programs) for name in [*needed, *_OPTIONAL.get(programs.folder, ())]}
        links.update({f"{programs.folder}/{name}": path for name, path in found.items() if path})
        missing = [name for name in needed if not found[name]]
        if missing:
            faults.append(
                f"{', '.join(missing)}: not found. Install the package {programs.package}, or set {programs.variable}."
            )
    if faults:
        raise PostlexError("\n".join(faults))

    with tempfile.TemporaryDirectory(prefix="festvox-postlex-") as layout:
        for name, target in {**links, "festvox": os.environ["FESTVOXDIR"]}.items():
            Path(layout, name).parent.mkdir(parents=True, exist_ok=True)
            Path(layout, name).symlink_to(Path(target).resolve())
        inherited = {name: value for name, value in os.environ.items() if name != "PROMPTFILE"}  # it would overrule us
        yield inherited | {
            "FESTVOXDIR": f"{layout}/festvox",
            "ESTDIR": f"{layout}/speech_tools",
            "SPTKDIR": f"{layout}/sptk",
        }


def _festvox_faults() -> list[str]:
    """Return what is wrong with the FestVox that FESTVOXDIR names."""
    folder = os.environ.get("FESTVOXDIR")
    if not folder:
        return [f"FestVox was not found, since FESTVOXDIR is not set. {_GET_FESTVOX}"]
    if not Path(folder, "src/clustergen/setup_cg").is_file():
        return [f"{folder}: FESTVOXDIR names this folder, but it has no src/clustergen/setup_cg. {_GET_FESTVOX}"]
    if not os.access(Path(folder, "src/general/smooth_f0"), os.X_OK):
        return [f"{folder}: FestVox is not compiled, since src/general/smooth_f0 is missing. Run there: {_COMPILE}"]
    return []


def _find(name: str, programs: _Programs) -> str | None:
    """Return the path of a program: in the user's source tree if it is there, and else where it is installed."""
    tree = os.environ.get(programs.variable)
    own = shutil.which(name, path=f"{tree}/{programs.in_source_tree}") if tree else None
    return own or shutil.which(name, path=os.pathsep.join(programs.installed) or None)
