"""The `phonemes` command."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import festvox_plugin as api
from festvox_plugin.cli import flags


def phonemes(
    rules: Annotated[Path, Option(metavar="DIR|FILE", help="An output folder, or a postlex.scm.")],
    file: Annotated[Path | None, Argument(help="Lines of text.", show_default="standard input")] = None,
    format: Annotated[str, Option(metavar="piper|ssml|phones", help="`piper` is the notation of piper.csv.")] = "piper",
    full: Annotated[bool, Option("--full", help="Use the full rule set, for a voice trained on piper.csv.")] = False,
    piper: Annotated[Path | None, Option(metavar="MODEL", help="Fit the phonemes to this stock Piper voice.")] = None,
    voice: flags.Speaking = None,
    language: flags.Language = None,
    ipa: flags.Ipa = None,
) -> None:
    """Write each line of text as the speaker would say it, for Piper and other synthesisers."""
    from festvox_plugin.formats.lines import read_lines

    failures = []

    def report(error: Exception) -> None:
        failures.append(error)
        print(error, file=sys.stderr, flush=True)

    lines = read_lines(None if file == Path("-") else file)
    for answer in api.phonemes(
        lines, rules, format=format, full=full, piper=piper, voice=voice, language=language, ipa=ipa, on_error=report
    ):
        sys.stdout.buffer.write(f"{answer}\n".encode())
        sys.stdout.buffer.flush()
    raise Exit(1 if failures else 0)
