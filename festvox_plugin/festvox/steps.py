"""Run FestVox's steps, check what each made, and skip the work that is already done.

A step is done when its outputs pass their checks and its stamp holds the digest of its present inputs.
Its outputs are removed before it runs, since FestVox leaves an older file in place when it fails.
"""

import signal
import subprocess
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from festvox_plugin.database.prompts import format_prompts
from festvox_plugin.festvox.checks import Check, cause_in
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.output import MARKER
from festvox_plugin.runtime.cache import content_digest, digest
from festvox_plugin.runtime.files import write_file, writing
from festvox_plugin.runtime.work import Work

Value = TypeVar("Value")

LOGS = "logs"

_BATCH_SIZE = 25  # utterances for one call, and so the most that an interruption costs each job
_MOST_FAILURES = 0.1  # of the utterances; with more, the fault is the step's and not theirs
_POLL_SECONDS = 1.0


@dataclass(frozen=True, slots=True)
class Step:
    """One command of a voice build. In its paths, {id} stands for each utterance and {state} for each HMM state."""

    name: str  # of its log and its stamps
    title: str
    command: Sequence[str]  # the path of a prompt list is added
    inputs: Sequence[str]
    outputs: Mapping[str, Check]


@dataclass(frozen=True, slots=True)
class Runner:
    """Runs steps in the voice directory `root`."""

    root: Path
    environment: Mapping[str, str]
    work: Work

    def run_for_each(self, step: Step, texts: Mapping[str, str]) -> dict[str, str]:
        """Run a step that treats each utterance alone, and return by id the reason for each that failed."""
        keys = {name: self._key(step, [name]) for name in texts}
        waiting = [name for name in texts if not self._is_done(step, name, keys[name], _paths(step.outputs, [name]))]
        batches = [waiting[start : start + _BATCH_SIZE] for start in range(0, len(waiting), _BATCH_SIZE)]
        failed: dict[str, str] = {}

        def run_batch(batch: list[str]) -> None:
            if len(failed) > _MOST_FAILURES * len(texts):
                return
            log = self._call(step, f"{step.name}-{batch[0]}", {name: texts[name] for name in batch})
            for name in batch:
                if fault := self._fault(_paths(step.outputs, [name])):
                    failed[name] = self._reason(step, fault, log)
                else:
                    write_file(self._stamp(step, name), keys[name])

        def report(title: str, batches_done: int, _: int) -> None:
            self.work.report(title, min(batches_done * _BATCH_SIZE, len(waiting)), len(waiting))

        if batches:
            Work(self.work.jobs, report).map(step.title, run_batch, batches)
        if len(failed) > _MOST_FAILURES * len(texts):
            raise PostlexError(f"{failed[min(failed)]} Mend that, and run the same command to go on.")
        return dict(sorted(failed.items()))

    def run(self, step: Step, texts: Mapping[str, str], states: Sequence[str] = ()) -> None:
        """Run a step on all the utterances at once. Raise a PostlexError if it fails."""
        key, outputs = self._key(step, list(texts)), _paths(step.outputs, texts, states)
        if self._is_done(step, "all", key, outputs):
            return

        def report() -> None:
            self.work.report(step.title, sum((self.root / name).exists() for name in outputs), len(outputs))

        log = self._call(step, step.name, texts, states, report)
        if fault := self._fault(outputs):
            raise PostlexError(f"{self._reason(step, fault, log)} Mend that, and run the same command to go on.")
        write_file(self._stamp(step, "all"), key)

    def call(self, command: Sequence[str], log_name: str, report: Callable[[], None] = lambda: None) -> Path:
        """Run a command, calling `report` every second, and return the path of its log."""
        log = self.root / LOGS / f"{log_name}.log"
        write_file(log, "")
        with log.open("wb") as output:
            try:
                process = subprocess.Popen(
                    command, cwd=self.root, env=self.environment, stdin=subprocess.DEVNULL, stdout=output, stderr=output
                )
            except OSError as error:
                raise PostlexError(f"{self.root / command[0]}: it cannot be run ({error.strerror}).") from None
            with process:
                while process.returncode is None:
                    report()
                    with suppress(subprocess.TimeoutExpired):
                        process.wait(_POLL_SECONDS)
        if process.returncode == -signal.SIGINT:
            raise KeyboardInterrupt
        return log

    def _call(
        self,
        step: Step,
        name: str,
        texts: Mapping[str, str],
        states: Sequence[str] = (),
        report: Callable[[], None] = lambda: None,
    ) -> Path:
        """Remove a step's stamps and outputs, run it on `texts`, and return the path of its log."""
        stamps = [self._stamp(step, item) for item in ("all", *texts)]
        with writing(self.root):
            for path in (*stamps, *(self.root / output for output in _paths(step.outputs, texts, states))):
                path.unlink(missing_ok=True)
        listing = f"{LOGS}/{name}.data"
        write_file(self.root / listing, format_prompts(texts))
        return self.call([*step.command, listing], name, report)

    def _key(self, step: Step, names: Sequence[str]) -> str:
        inputs = _paths(dict.fromkeys(step.inputs), names)
        return digest(names, [content_digest(self.root / name) for name in inputs])

    def _stamp(self, step: Step, item: str) -> Path:
        return self.root / MARKER / "done" / step.name / item

    def _is_done(self, step: Step, item: str, key: str, outputs: Mapping[str, Check]) -> bool:
        stamp = self._stamp(step, item)
        return stamp.is_file() and stamp.read_bytes() == key.encode() and not self._fault(outputs)

    def _fault(self, outputs: Mapping[str, Check]) -> str:
        """Return the first output that fails its check, with what is wrong; or ""."""
        for name, check in outputs.items():
            if fault := check(self.root / name):
                return f"{self.root / name} {fault}"
        return ""

    @staticmethod
    def _reason(step: Step, fault: str, log: Path) -> str:
        cause = cause_in(log.read_text("utf-8", "replace"))
        return f"{fault}. `{' '.join(step.command)}` said: {cause} (see {log})."


def _paths(patterns: Mapping[str, Value], names: Iterable[str], states: Iterable[str] = ()) -> dict[str, Value]:
    """Return `patterns` with a key for each utterance in place of {id}, and for each state in place of {state}."""
    paths = {}
    for pattern, value in patterns.items():
        if "{id}" in pattern:
            paths.update({pattern.replace("{id}", name): value for name in names})
        elif "{state}" in pattern:
            paths.update({pattern.replace("{state}", state): value for state in states})
        else:
            paths[pattern] = value
    return paths
