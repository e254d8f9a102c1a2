"""Progress and tables for the terminal. Users' text is never read as markup."""

import json
import shlex
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from rich import box
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table

from festvox_plugin.cli.show_reading import reading_lines, shortened
from festvox_plugin.runtime.interrupts import plain_interrupts

if TYPE_CHECKING:
    from festvox_plugin.api.checking import Fault
    from festvox_plugin.api.speakers import SpeakerOutputs
    from festvox_plugin.api.voice_building import BuiltVoice
    from festvox_plugin.api.writing import Output
    from festvox_plugin.outputs.speaking import Change
    from festvox_plugin.records.labels import Verdict
    from festvox_plugin.records.summary import Summary

Result = TypeVar("Result")

_MOST_ROWS = 8
_MOST_SPEAKERS = 8  # columns
_LONGEST_NAME = 20  # characters; Common Voice names a speaker by 128
_MOST_FORMS = 3  # of a word
_LOG_WIDTH = 160  # columns for a table that is not going to a terminal
_out = Console(markup=False, highlight=False, emoji=False)
_err = Console(markup=False, highlight=False, emoji=False, stderr=True)


def with_progress(function: Callable[..., Result], *arguments: Any, **keywords: Any) -> Result:
    """Call `function`, with a bar on a terminal and a line for each step in a log."""
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=_err, transient=True, disable=not _err.is_terminal, refresh_per_second=4) as bar:
        task = bar.add_task("Starting", total=None)

        def report(step: str, done: int, total: int) -> None:
            if not _err.is_terminal and step != bar.tasks[task].description:
                _err.print(step, soft_wrap=True)
            bar.update(task, description=step, completed=done, total=total)

        try:
            with plain_interrupts():
                return function(*arguments, **keywords, progress=report)
        except KeyboardInterrupt:
            _err.print("Interrupted. Run the same command to go on.")
            raise


def line(text: str) -> None:
    """Print a line, without wrapping it."""
    _out.print(text, soft_wrap=True)


def typed(path: Path) -> str:
    """Return a path as it must be typed in a shell."""
    return shlex.quote(str(path))


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table, with text aligned left, numbers right, and "-" for None."""
    rows = list(rows)
    drawn = Table(title=title or None, title_justify="left", title_style="bold", box=box.SIMPLE_HEAD, pad_edge=False)
    for number, name in enumerate(header):
        is_text = any(isinstance(row[number], str) for row in rows)
        drawn.add_column(name, justify="left" if is_text else "right", overflow="fold")
    for row in rows:
        drawn.add_row(*("-" if cell is None else str(cell) for cell in row))
    console = _out if _out.is_terminal else Console(markup=False, highlight=False, emoji=False, width=_LOG_WIDTH)
    console.print(drawn)


def result(value: Result, draw: Callable[[Result], None], *, as_json: bool) -> None:
    """Print `value` as JSON, or else with `draw`."""
    if as_json:
        print(json.dumps(value, indent=1))
    else:
        draw(value)


def warnings(messages: Iterable[str]) -> None:
    """Print each message as a warning."""
    for message in messages:
        line(f"Warning: {message}")


def output(built: "Output", database: Path) -> None:
    """Print the summary of `build`, `label` or `learn`, and what to do next."""
    summary, folder = built.summary, built.folder
    if "read" in summary:
        line("\n".join(reading_lines(summary["read"])))
    line(
        f"{summary['utterances']} utterances, {summary['minutes']} minutes. "
        f"{summary['changed_tokens']} of {summary['tokens']} tokens differ from the dictionary."
    )
    if summary["rules_tried"]:
        line(f"{summary['rules_kept']} of {summary['rules_tried']} candidate rules were kept.")
    _varying_words(summary)
    _accent_and_questions(summary)
    for kind, reasons in (("skipped", summary["skipped"]), ("suspect", summary["suspect"])):
        for name, reason in list(reasons.items())[:_MOST_ROWS]:
            line(f"{kind.capitalize()} {name}: {reason}")
        if len(reasons) > _MOST_ROWS:
            line(f"{len(reasons) - _MOST_ROWS} more {kind} utterances are listed in summary.json.")
    if summary["unknown_words"]:
        line(f"Words that the dictionary lacks ({len(summary['unknown_words'])}) are listed in unknown-words.txt.")
    warnings(summary["warnings"])
    line(f"\nWritten to {folder}. Next:\n  open {typed(folder / 'report.html')}")
    line(f"  festvox-postlex {_next_command(summary, folder, database)}")


def speakers(built: "SpeakerOutputs") -> None:
    """Print the summary of `build --by-speaker`: what was read, each speaker, and the words where they differ most."""
    summaries = {name: output.summary for name, output in built.outputs.items()}
    line("\n".join(reading_lines(next(iter(summaries.values()))["read"])))
    for name, summary in summaries.items():
        counts = f"{summary['utterances']} utterances, {len(summary['skipped'])} skipped, {len(summary['suspect'])}"
        line(f"{shortened(name, _LONGEST_NAME)}: {counts} suspect. Rules kept: {summary['rules_kept']}.")
    largest = sorted(summaries, key=lambda name: -summaries[name]["utterances"])[:_MOST_SPEAKERS]
    rows = [(each.word, *(each.cell(name, 2) for name in largest)) for each in built.differences[:_MOST_ROWS]]
    if rows:
        table("Where the speakers differ most", ("Word", *(shortened(name, _LONGEST_NAME) for name in largest)), rows)
    for name, reason in list(built.skipped.items())[:_MOST_ROWS]:
        line(f"Skipped {name}: {reason}")
    if len(built.skipped) > _MOST_ROWS:
        line(f"{len(built.skipped) - _MOST_ROWS} more were skipped; `check` lists them.")
    warnings(dict.fromkeys(warning for summary in summaries.values() for warning in summary["warnings"]))
    warnings(f"{name} was not built. {reason}" for name, reason in built.failed.items())
    line(f"\nWritten to a folder for each speaker in {built.table.parent}. {built.table.name} has the whole table.")


def _varying_words(summary: "Summary") -> None:
    """Print the most often changed words with their forms, and their held-out scores if there are any."""
    rows: list[tuple[object, ...]] = []
    for word, entry in list(summary["words"].items())[:_MOST_ROWS]:
        forms = ", ".join(f"{form} {count}" for form, count in list(entry["forms"].items())[:_MOST_FORMS])
        correct = entry.get("percent_correct", {})
        rows.append((word, forms, correct.get("predictor"), correct.get("stock")))
    if "held_out" in summary:
        correct = summary["held_out"]["percent_correct"]
        rows.append((f"all {len(summary['words'])}", "", correct["predictor"], correct["stock"]))
        table("", ("Word", "Commonest forms", f"{summary['settings']['predictor']} %", "Canonical %"), rows)
        line("The percentages are agreement with the labels, on utterances that the rules were not learned from.")
    elif rows:
        table("", ("Word", "Commonest forms"), ((word, forms) for word, forms, *_ in rows))


def _accent_and_questions(summary: "Summary") -> None:
    """Print the accent in plain words, and what is not spoken until the user confirms it."""
    if summary.get("accent"):
        line("\nThe speaker's accent, which the rules apply every time:")
        for habit in summary["accent"]:
            line(f"  {habit['description']} ({habit['heard']} of {habit['of']})")
        line("")
    questions = summary.get("questions", [])
    if questions:
        subjects = ", ".join(question["word"] or question["change"] for question in questions[:_MOST_FORMS])
        line(f"Not spoken until you confirm them in the report: {len(questions)} changes, such as {subjects}.")


def _next_command(summary: "Summary", folder: Path, database: Path) -> str:
    """Return the arguments of the command to suggest after a build."""
    if "held_out" not in summary:
        return f"learn {typed(folder)}"
    if summary["settings"]["voice_directory"] and folder != database:
        source = "" if folder == database / "postlex" else f" --from {typed(folder)}"
        return f"install {typed(database)}{source}"
    if summary["settings"]["dictionary"] or summary["settings"].get("espeak"):
        return f"evaluate {typed(folder)}"
    return f'say "The end of the road" --rules {typed(folder)}'


def built_voice(voice: "BuiltVoice") -> None:
    """Print the result of `voice`, and how to speak with it."""
    for name, reason in list(voice.left_out.items())[:_MOST_ROWS]:
        line(f"Left out {name}: {reason}")
    if len(voice.left_out) > _MOST_ROWS:
        line(f"{len(voice.left_out) - _MOST_ROWS} more were left out. logs/left-out.tsv lists them all.")
    warnings(voice.warnings)
    line(f"\nBuilt {voice.name} from {voice.utterances} utterances. Listen to {voice.sample}. Next:")
    line(f'  festvox-postlex say "The end of the road" --rules {typed(voice.rules)}')
    line(f"  cd {typed(voice.directory)} && festival festvox/{voice.name}.scm '(voice_{voice.name})'")


def faults(all_faults: Sequence["Fault"]) -> None:
    """Print the result of `check`."""
    for subject, message, serious in all_faults:
        line(f"{'Fault' if serious else 'Note'}: {subject}: {message}")
    serious_count = sum(fault.serious for fault in all_faults)
    line(f"Faults: {serious_count}. Notes: {len(all_faults) - serious_count}.")


def verdicts(all_verdicts: Sequence["Verdict"], folder: Path) -> None:
    """Print the result of `validate`, whose files are in `folder`."""
    rows = []
    for verdict in all_verdicts:
        outcome = f"kept {verdict.reason}" if verdict.kept else verdict.reason
        rows.append((verdict.rule, verdict.tokens, f"{verdict.better}/{verdict.tested}", verdict.gain, outcome.strip()))
    table("", ("Rule", "Tokens", "Fits better", "Gain", "Verdict"), rows)
    line(f"Written to {folder / 'validation.tsv'} and validation.svg.")


def changes(changed_words: Sequence["Change"], sets: Mapping["Change", str], wave: Path, *, ruled: bool) -> None:
    """Print the result of `say`. `sets` has the changes of both rule sets; `ruled` is whether it was given rules."""
    for change in sets or changed_words:
        remark = {"both": "both sets", "safe": "safe set", "full": "full set"}.get(sets.get(change, ""), "")
        if change not in changed_words:
            remark += " only, not spoken here"
        text = f"{change.word}: {' '.join(change.canonical)} -> {' '.join(change.realised)}"
        line(f"{text}  ({remark})" if remark else text)
    if not changed_words:
        line("The rules changed no word." if ruled else "Spoken without rules; add them with --rules.")
    line(f"Written to {wave}.")


def evaluation(report: dict[str, Any]) -> None:
    """Print the result of `evaluate`."""
    systems, words = report["systems"], report["words"]
    counts, errors = [], []
    for word, scores in words.items():
        for form, entry in scores["forms"].items():
            cells = [entry[system] for system in systems]
            counts.append((word, form, entry["reference"], *(cell["count"] for cell in cells)))
            errors.append((word, form, *(f"{cell['false_positives']} / {cell['false_negatives']}" for cell in cells)))
    line(f"Against {report['reference']}: {report['tokens']} tokens, and {report['undetermined']} undetermined.\n")
    table("Distribution", ("Word", "Form", "reference", *systems), counts)
    rows = [
        (word, scores["tokens"], scores["undetermined"], *scores["percent_correct"].values())
        for word, scores in words.items()
    ]
    total = ("all words", report["tokens"], report["undetermined"], *report["percent_correct"].values())
    table("Percent correct", ("Word", "Tokens", "Undetermined", *systems), [*rows, total])
    table("False positives / false negatives", ("Word", "Form", *systems), errors)
    table("", ("", *systems), [("Phone error %", *report["phone_error"].values())])
    if report["boundary_ms"] is not None:
        line(f"Word boundaries are {report['boundary_ms']} ms from the reference's, on average.")
    warnings(report["warnings"])


def comparison(report: dict[str, Any]) -> None:
    """Print the result of `compare`."""
    keys = ("phone_error", "word_error", "changed", "perplexity", "kilobytes", "synthesis_cost")
    header = ("", "Phone error %", "Word error %", "Changes %", "Perplexity", "Size kB", "Synthesis +%")
    rows = ((name, *map(row.get, keys)) for name, row in report["rows"].items())
    table(f"Against the labels of {report['tokens']} tokens in unseen utterances", header, rows)
    line("In the perplexity of `commonest`, a word with under a hundred tokens has uniform forms.")
    line(report["advice"])


def answers(report: dict[str, Any]) -> None:
    """Print the analysis of a listening test's answers."""
    rows = ((name, *row.values()) for name, row in report["scales"].items())
    table(f"Listeners: {report['listeners']}", ("Scale", "Pairs", "Stock", "Learned", "Wilcoxon p"), rows)
    table(
        "Spearman's correlation", ("Scale", "With", "rho", "p"), (tuple(row.values()) for row in report["correlations"])
    )
