"""Say in the terminal what was read."""

from festvox_plugin.records.origin import describe_tables
from festvox_plugin.records.summary import ReadSummary

_LONGEST_QUOTE = 100  # characters
_MOST_MARKS = 4


def reading_lines(read: ReadSummary) -> list[str]:
    """Return the lines that name the layout, the tables, the column and the first text, and what was left out."""
    lines = [
        f"Read {describe_tables(read['tables'], read['column'])} (layout: {read['layout']}).",
        f'The first text, of {read["first_id"]}: "{shortened(read["first_text"], _LONGEST_QUOTE)}"',
    ]
    lines += [f"Passed over {rival}." for rival in read["passed_over"]]
    marks = [f"{shortened(mark, _LONGEST_QUOTE)} {count}" for mark, count in read["marks_left_out"].items()]
    if marks:
        more = f", and {len(marks) - _MOST_MARKS} more in summary.json" if len(marks) > _MOST_MARKS else ""
        lines.append(f"Left out, since they were not read aloud: {', '.join(marks[:_MOST_MARKS])}{more}.")
    return lines


def shortened(text: str, most: int) -> str:
    """Return `text`, cut to `most` characters if need be."""
    return text if len(text) <= most else f"{text[: most - 3]}..."
