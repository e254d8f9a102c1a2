"""The command line: a thin layer over the public API."""

import os
import sys

from festvox_plugin.records.errors import PostlexError


def main() -> None:
    """Run `festvox-postlex`. An error that the user can mend is printed without a traceback."""
    # Work is shared out by utterance. These libraries' own threads would only spin.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    for stream in (sys.stdout, sys.stderr):
        reconfigure = getattr(stream, "reconfigure", None)
        if reconfigure:
            reconfigure(errors="backslashreplace")
    from festvox_plugin.cli.commands import app

    try:
        app(prog_name="festvox-postlex")
    except PostlexError as error:
        sys.exit(str(error))
    except OSError as error:  # such as a full temporary folder
        sys.exit(f"{error.filename or 'festvox-postlex'}: {error.strerror}. Check the path and the free space.")
