"""Rules compiled against Debian's Flite, under the address sanitiser."""

import shutil
from pathlib import Path

from benchmarks.flite_driver import compile_driver, flite_says
from festvox_plugin.outputs.flite.exporting import flite_files
from festvox_plugin.runtime.files import write_file
from tests.helpers import need


def need_flite():
    need(shutil.which("cc") and shutil.which("flite") and Path("/usr/include/flite").is_dir(), "flite and flite1-dev")


def compiled(rules, labels, folder):
    """Return the path of a program that speaks with the rules file `rules`. It is made in `folder`/flite."""
    need_flite()
    for name, content in flite_files(rules, labels).items():
        write_file(folder / name, content)
    return compile_driver(folder / "flite")


def says(program, text, voice="slt"):
    """Return the phones of each word of one text, as Flite says it with the rules."""
    ((_, words),) = flite_says(program, [text], voice)
    return [" ".join(word.phones) for word in words]
