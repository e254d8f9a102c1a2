"""The `split` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import festvox_plugin as api
from festvox_plugin.cli import flags, show
from festvox_plugin.records.options import Options

if TYPE_CHECKING:
    from festvox_plugin.api.splitting import Split

_MOST_WARNINGS = 8


def split(
    folder: Annotated[Path, Argument(help="Long recordings, each beside a .txt, .TextGrid, .srt or .vtt.")],
    out: Annotated[Path, Option(metavar="DATABASE", help="The database to write.")],
    voice: flags.Voice = None,
    dictionary: flags.Dictionary = None,
    espeak: flags.Espeak = None,
    model: flags.Model = None,
    jobs: flags.Jobs = None,
) -> None:
    """Cut long recordings with inexact texts into a database of sentences."""
    options = Options(voice=voice, dictionary=dictionary, espeak=espeak, model=model, jobs=jobs)
    written = show.with_progress(api.split, folder, out, options)
    _show_counts(written)
    given = {"--voice": voice, "--dictionary": dictionary, "--espeak": espeak, "--model": model}
    same_flags = "".join(f" {flag} {show.typed(Path(value))}" for flag, value in given.items() if value)
    show.line(f"\nWritten to {out}. Next:\n  festvox-postlex build {show.typed(out)}{same_flags}")


def _show_counts(written: "Split") -> None:
    """Print how much was kept and left out, and what is wrong with whole files."""
    minutes = sum(cut.end - cut.start for cut in written.cuts) / 60
    words = sum(len(cut.text.split()) for cut in written.cuts)
    show.line(f"{len(written.cuts)} cuts, {minutes:.1f} minutes, {words} words.")
    parts = [omission for omission in written.omissions if not omission.is_of_file]
    if parts:
        minutes = sum((omission.end or 0) - (omission.start or 0) for omission in parts) / 60
        words = sum(len(omission.text.split()) for omission in parts)
        show.line(f"Left out: {minutes:.1f} minutes of speech and {words} words of text. omitted.tsv has the reasons.")
    faults = [omission.message for omission in written.omissions if omission.is_of_file]
    show.warnings(faults[:_MOST_WARNINGS])
    if len(faults) > _MOST_WARNINGS:
        show.line(f"{len(faults) - _MOST_WARNINGS} more files are listed in omitted.tsv.")
