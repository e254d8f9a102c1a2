"""Keep one Festival process, and have it answer each call as it comes."""

import os
import select
import signal
import subprocess
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path

from festvox_plugin.frontends.festival import PATIENCE, exit_complaint, festival_binary

LONGEST_TEXT = 1000  # characters that one call may analyse

_HEAP_CELLS = 4_000_000
_COLLECT_AFTER = 2000  # characters of text. A collection in the middle of a call has been seen to change its result.
_LOADING_PATIENCE = 120.0  # seconds
_END = b"(postlex end)\n"  # follows each answer


class FestivalStoppedError(Exception):
    """Festival ended or hung before it had answered. The message is its complaint."""


class Session:
    """A Festival process that has run a prelude. It starts at the first call, and again after a failure."""

    def __init__(self, prelude: str, cwd: Path | None = None) -> None:
        self._prelude, self._cwd = prelude, cwd
        self._process: subprocess.Popen[bytes] | None = None
        self._resources = ExitStack()
        self._uncollected = 0

    def ask(self, call: str, characters: int = 0) -> list[str]:
        """Run the Scheme `call`, which analyses so many `characters`, and return what it writes to `postlex_out`."""
        if self._process is None:
            self._start()
        self._uncollected += characters
        if self._uncollected > _COLLECT_AFTER:
            call, self._uncollected = f"(gc)\n{call}", characters
        return self._exchange(call, PATIENCE)

    def close(self) -> None:
        """End the process, if there is one."""
        self._process = None
        with suppress(BrokenPipeError):
            self._resources.close()

    def _start(self) -> None:
        keep = self._resources.enter_context
        script = keep(tempfile.NamedTemporaryFile(prefix="festvox-postlex-", suffix=".scm"))  # noqa: SIM115
        script.write(_encoded(self._prelude))
        script.flush()
        self._errors = keep(tempfile.TemporaryFile())  # noqa: SIM115
        # Answers have a pipe of their own, since a voice may print anything.
        self._answers, far_end = os.pipe()
        self._resources.callback(os.close, self._answers)
        try:
            self._process = keep(
                subprocess.Popen(
                    [festival_binary(), "--heap", str(_HEAP_CELLS), "-b", script.name, "/dev/stdin"],
                    cwd=self._cwd,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.DEVNULL,
                    stderr=self._errors,
                    pass_fds=[far_end],
                )
            )
        finally:
            os.close(far_end)
        self._resources.callback(self._process.kill)
        self._uncollected = _COLLECT_AFTER
        self._exchange(f'(set! postlex_out (fopen "/dev/fd/{far_end}" "w"))', _LOADING_PATIENCE)

    def _exchange(self, call: str, patience: float) -> list[str]:
        assert self._process and self._process.stdin
        with suppress(BrokenPipeError):  # the end of the answers then shows that it has stopped
            self._process.stdin.write(_encoded(call) + b'\n(format postlex_out "%s")\n(fflush postlex_out)\n' % _END)
            self._process.stdin.flush()
        answer = b""
        while not answer.endswith(_END):
            if not select.select([self._answers], [], [], patience)[0]:
                self.close()
                raise FestivalStoppedError(f"no answer in {patience:.0f} seconds")
            block = os.read(self._answers, 1 << 16)
            if not block:
                raise FestivalStoppedError(self._complaint(self._process.wait()))
            answer += block
        return answer.removesuffix(_END).decode(errors="replace").split("\n")[:-1]

    def _complaint(self, status: int) -> str:
        """Clear up after a process that has ended, and return why it did."""
        self._errors.seek(0)
        errors = self._errors.read().decode(errors="replace")
        self.close()
        if status == -signal.SIGINT:
            raise KeyboardInterrupt
        return exit_complaint(status, errors) or "it stopped early"


def _encoded(scheme: str) -> bytes:
    return scheme.encode("utf-8", "surrogateescape")
