"""Progress and tables for the terminal. Users' text is never read as markup."""

import json
import shlex
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from rich import box
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table

if TYPE_CHECKING:
    from festvox_plugin.api.checking import Fault
    from festvox_plugin.api.pipeline import Output
    from festvox_plugin.outputs.speaking import Change
    from festvox_plugin.records.labels import Verdict

Result = TypeVar("Result")

_MOST_ROWS = 8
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
            return function(*arguments, **keywords, progress=report)
        except KeyboardInterrupt:
            _err.print("Interrupted. Run the same command to go on.")
            raise


def line(text: str) -> None:
    _out.print(text, soft_wrap=True)


def typed(path: Path) -> str:
    return shlex.quote(str(path))


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    rows = list(rows)
    drawn = Table(title=title or None, title_justify="left", title_style="bold", box=box.SIMPLE_HEAD, pad_edge=False)
    for number, name in enumerate(header):
        is_text = any(isinstance(row[number], str) for row in rows)
        drawn.add_column(name, justify="left" if is_text else "right", overflow="fold")
    for row in rows:
        drawn.add_row(*("-" if cell is None else str(cell) for cell in row))
    (_out if _out.is_terminal else Console(markup=False, highlight=False, emoji=False, width=160)).print(drawn)


def result(found: Result, draw: Callable[[Result], None], *, as_json: bool) -> None:
    if as_json:
        print(json.dumps(found, indent=1))
    else:
        draw(found)


def warnings(messages: Iterable[str]) -> None:
    for message in messages:
        line(f"Warning: {message}")


def output(built: "Output", database: Path) -> None:
    summary, folder = built.summary, built.folder
    line(
        f"{summary['utterances']} utterances, {summary['minutes']} minutes. "
        f"{summary['changed_tokens']} of {summary['tokens']} tokens differ from the dictionary."
    )
    if summary["rules_tried"]:
        line(f"{summary['rules_kept']} of {summary['rules_tried']} candidate rules were kept.")
    rows = [
        (
            word,
            ", ".join(f"{form} {count}" for form, count in list(entry["forms"].items())[:3]),
            *(entry.get("percent_correct", {}).get(name) for name in ("predictor", "stock")),
        )
        for word, entry in list(summary["words"].items())[:_MOST_ROWS]
    ]
    if scores := summary.get("held_out"):
        rows.append(
            (
                f"all {len(summary['words'])}",
                "",
                scores["percent_correct"]["predictor"],
                scores["percent_correct"]["stock"],
            )
        )
        table("", ("Word", "Commonest forms", f"{summary['settings']['predictor']} %", "Canonical %"), rows)
        line("The percentages are agreement with the labels, on utterances that the rules were not learned from.")
    elif rows:
        table("", ("Word", "Commonest forms"), (row[:2] for row in rows))
    for kind, reasons in (("skipped", summary["skipped"]), ("suspect", summary["suspect"])):
        for name, reason in list(reasons.items())[:_MOST_ROWS]:
            line(f"{kind.capitalize()} {name}: {reason}")
        if len(reasons) > _MOST_ROWS:
            line(f"{len(reasons) - _MOST_ROWS} more {kind} utterances are listed in summary.json.")
    if summary["unknown_words"]:
        line(f"Words that the dictionary lacks ({len(summary['unknown_words'])}) are listed in unknown-words.txt.")
    warnings(summary["warnings"])
    line(f"\nWritten to {folder}. Next:\n  open {typed(folder / 'report.html')}")
    if not scores:
        line(f"  festvox-postlex learn {typed(folder)}")
    elif summary["settings"]["voice_directory"] and folder != database:
        line(
            f"  festvox-postlex install {typed(database)}"
            + f" --from {typed(folder)}" * (folder != database / "postlex")
        )
    elif summary["settings"]["dictionary"]:
        line(f"  festvox-postlex evaluate {typed(folder)}")
    else:
        line(f'  festvox-postlex say "The end of the road" --rules {typed(folder)}')


def faults(found: Sequence["Fault"]) -> None:
    for subject, message, serious in found:
        line(f"{'Fault' if serious else 'Note'}: {subject}: {message}")
    serious_count = sum(fault.serious for fault in found)
    line(f"Faults: {serious_count}. Notes: {len(found) - serious_count}.")


def verdicts(found: Sequence["Verdict"], folder: Path) -> None:
    rows = ((v.rule, v.tokens, f"{v.better}/{v.tested}", v.gain, ("kept " * v.kept + v.reason).strip()) for v in found)
    table("", ("Rule", "Tokens", "Fits better", "Gain", "Verdict"), rows)
    line(f"Written to {folder / 'validation.tsv'} and validation.svg.")


def changes(found: Sequence["Change"], wave: Path, *, ruled: bool) -> None:
    for change in found:
        line(f"{change.word}: {' '.join(change.canonical)} -> {' '.join(change.realised)}")
    if not found:
        line("The rules changed no word." if ruled else "Spoken without rules; add them with --rules.")
    line(f"Written to {wave}.")


def evaluation(found: dict[str, Any]) -> None:
    systems, words = found["systems"], found["words"]
    forms = [(word, form, entry) for word, each in words.items() for form, entry in each["forms"].items()]
    line(f"Against {found['reference']}: {found['tokens']} tokens, and {found['undetermined']} undetermined.\n")
    table(
        "Distribution",
        ("Word", "Form", "reference", *systems),
        ((w, f, e["reference"], *(e[s]["count"] for s in systems)) for w, f, e in forms),
    )
    rows = [
        (word, each["tokens"], each["undetermined"], *each["percent_correct"].values()) for word, each in words.items()
    ]
    total = ("all words", found["tokens"], found["undetermined"], *found["percent_correct"].values())
    table("Percent correct", ("Word", "Tokens", "Undetermined", *systems), [*rows, total])
    pairs = ((w, f, *(f"{e[s]['false_positives']} / {e[s]['false_negatives']}" for s in systems)) for w, f, e in forms)
    table("False positives / false negatives", ("Word", "Form", *systems), pairs)
    table("", ("", *systems), [("Phone error %", *found["phone_error"].values())])
    if found["boundary_ms"] is not None:
        line(f"Word boundaries are {found['boundary_ms']} ms from the reference's, on average.")
    warnings(found["warnings"])


def comparison(found: dict[str, Any]) -> None:
    keys = ("phone_error", "word_error", "changed", "perplexity", "kilobytes", "synthesis_cost")
    header = ("", "Phone error %", "Word error %", "Changes %", "Perplexity", "Size kB", "Synthesis +%")
    rows = ((name, *map(row.get, keys)) for name, row in found["rows"].items())
    table(f"Against the labels of {found['tokens']} tokens in unseen utterances", header, rows)
    line("In the perplexity of `commonest`, a word with under a hundred tokens has uniform forms.")
    line(found["advice"])


def answers(found: dict[str, Any]) -> None:
    rows = ((name, *row.values()) for name, row in found["scales"].items())
    table(f"Listeners: {found['listeners']}", ("Scale", "Pairs", "Stock", "Learned", "Wilcoxon p"), rows)
    table(
        "Spearman's correlation", ("Scale", "With", "rho", "p"), (tuple(row.values()) for row in found["correlations"])
    )
