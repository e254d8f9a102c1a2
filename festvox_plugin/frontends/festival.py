"""Run a Scheme program in Festival."""

import os
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from festvox_plugin.formats.sexpr import quote
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.runtime.files import writing

PATIENCE = 20.0  # seconds for Festival to start, or to finish one more call

_SECONDS_PER_CHARACTER = 0.005  # on top, for the longest call
_COLLECT_AFTER = 3000  # characters of calls, which use about half of the heap
_HEAP_CELLS = 2_000_000  # a fifth of the default, and enough for a FestVox voice
_CELLS_PER_CHARACTER = 700  # on top, for the longest call
_LONGEST_CALL = 30_000  # characters; a longer call gets no more time or heap
_POLL_SECONDS = 0.05
_CRASHES = (signal.SIGSEGV, signal.SIGABRT, signal.SIGBUS, signal.SIGFPE, signal.SIGILL)  # others come from outside
_SHELL_SIGNALS = 128  # a wrapper script exits with this plus the signal that ended Festival
_HUNG, _KILLED, _CRASHED = "no answer in", "it was killed by signal", "it crashed with signal"


@dataclass(frozen=True, slots=True)
class Run:
    """The result of one Festival process."""

    output: str  # what the program wrote to `postlex_out`
    complaint: str  # why it stopped early, or "" if it did not


def run_festival(program: str, *, cwd: Path | None = None, timeout: float = 600.0, heap: int = 0) -> Run:
    """Run `program`, which can write to the file `postlex_out`, apart from whatever a voice prints.

    Festival is taken to hang when it has written nothing there for `timeout` seconds. `heap` is extra cells.
    A process that is killed says nothing about the program, so the program is run once more.
    """
    run = _run_once(program, cwd, timeout, heap)
    if run.complaint.startswith(_KILLED):
        run = _run_once(program, cwd, timeout, heap)
    if run.complaint.startswith(_KILLED):
        raise PostlexError(f"festival: {run.complaint}, twice. Free some memory, and run the same command again.")
    return run


def _run_once(program: str, cwd: Path | None, timeout: float, heap: int) -> Run:
    with tempfile.TemporaryDirectory(prefix="festvox-postlex-") as scratch, tempfile.TemporaryFile() as errors:
        script, output = Path(scratch, "program.scm"), Path(scratch, "output")
        source = f'(set! postlex_out (fopen {quote(str(output))} "w"))\n{program}\n(fclose postlex_out)\n'
        with writing(script):
            output.touch()
            script.write_text(source, "utf-8", "surrogateescape")
        command: list[str | Path] = [festival_binary(), "--heap", str(_HEAP_CELLS + len(program) + heap), "-b", script]
        with subprocess.Popen(
            command, cwd=cwd, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=errors
        ) as process:
            try:
                status = _wait(process, output, timeout)
            finally:
                process.kill()
        if status == -signal.SIGINT:
            raise KeyboardInterrupt
        errors.seek(0)
        if status is None:
            complaint = f"{_HUNG} {timeout:.0f} seconds"
        else:
            complaint = exit_complaint(status, errors.read().decode(errors="replace"))
        return Run(output.read_text("utf-8", "replace"), complaint)


def run_each(prelude: str, calls: Sequence[str], *, cwd: Path | None = None) -> Iterator[list[str] | str]:
    """Yield the lines that each call writes before a blank one, or Festival's complaint.

    After a failure a new process takes the rest. A call that a signal cut short is tried once more.
    """
    is_second_try = False  # of the first call
    while calls:
        longest = min(max(map(len, calls)), _LONGEST_CALL)
        timeout = PATIENCE + _SECONDS_PER_CHARACTER * longest
        run = _run_once("\n".join([prelude, *_with_collections(calls)]), cwd, timeout, _CELLS_PER_CHARACTER * longest)
        done = 0
        lines: list[str] = []
        for line in run.output.split("\n")[:-1]:
            if line:
                lines.append(line)
            else:
                yield lines
                lines, done = [], done + 1
        tried_twice = is_second_try and done == 0
        is_second_try = run.complaint.startswith((_KILLED, _CRASHED)) and not tried_twice
        if done < len(calls) and not is_second_try:
            yield run.complaint or "it stopped early"
            done += 1
        calls = calls[done:]


def is_transient(complaint: str) -> bool:
    """Whether Festival hung or was killed or found no memory, as can happen on a busy machine."""
    return any(cause in complaint for cause in (_HUNG, _KILLED, "failed to malloc"))


def _with_collections(calls: Sequence[str]) -> Iterator[str]:
    """Collect garbage between calls. A collection in the middle of one has been seen to change its result."""
    length = _COLLECT_AFTER
    for call in calls:
        if length + len(call) > _COLLECT_AFTER:
            yield "(gc)"
            length = 0
        length += min(len(call), _COLLECT_AFTER // 10)
        yield call


def festival_binary() -> str:
    """Return the Festival on the PATH, or else the one that FestVox's scripts use."""
    path = shutil.which("festival") or shutil.which(f"{os.environ.get('ESTDIR', '')}/../festival/bin/festival")
    if path is None:
        raise PostlexError(
            "festival: not found on the PATH. On Debian or Ubuntu, run: "
            "sudo apt install festival festlex-cmu festlex-poslex festvox-us-slt-hts"
        )
    return path


def _wait(process: subprocess.Popen[bytes], output: Path, timeout: float) -> int | None:
    """Return the exit status of `process`, or None once `output` has not grown for `timeout` seconds."""
    size, deadline = 0, time.monotonic() + timeout
    while time.monotonic() < deadline:
        with suppress(subprocess.TimeoutExpired):
            return process.wait(_POLL_SECONDS)
        if output.stat().st_size > size:
            size, deadline = output.stat().st_size, time.monotonic() + timeout
    return None


def exit_complaint(status: int, errors: str) -> str:
    """Return why Festival stopped, from its exit status and standard error; "" if all went well."""
    if status - _SHELL_SIGNALS in range(1, signal.NSIG):
        status = _SHELL_SIGNALS - status
    if -status in _CRASHES and "bad_alloc" not in errors:  # C++ aborts when it finds no memory
        return f"{_CRASHED} {-status}"
    if status < 0:
        return f"{_KILLED} {-status}"
    if status == 0:
        return ""
    lines = [line.strip() for line in errors.splitlines() if not line.startswith(("closing a file", "-=-="))]
    return "; ".join(filter(None, lines[-2:])) or f"it ended with status {status}"
