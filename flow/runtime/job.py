"""Runs LibreLane in a process of its own, which keeps its environment, its logging and its tools apart."""

import os
import pickle
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from queue import SimpleQueue
from subprocess import PIPE
from typing import Any

from fftforge.flow.record import Depth
from fftforge.flow.runtime.advice import explain_exit
from fftforge.flow.runtime.paths import is_plain
from fftforge.flow.runtime.progress import Progress
from fftforge.processes import started

__all__ = [
    "FLOW_LOG",
    "Failure",
    "Job",
    "Outcome",
    "Restarted",
    "Started",
    "StepResult",
    "Synthesised",
    "Timed",
    "run_job",
]

FLOW_LOG = "flow.log"
_CUT_OFF = object()  # Follows the last event. A worker that ends well sends None before it.


@dataclass(frozen=True)
class Job:
    """`variables` are LibreLane's. A change in `versions`, the PDK's and each tool's, makes steps stale."""

    depth: Depth
    folder: Path
    pdk_root: Path
    variables: dict[str, Any]
    versions: dict[str, str]


@dataclass(frozen=True)
class Started:
    title: str


@dataclass(frozen=True)
class Synthesised:
    """The netlist is chosen, and any layout is about to begin."""


@dataclass(frozen=True)
class Restarted:
    """Another layout is made from synthesis on. `reason` is said of the last one."""

    reason: str


@dataclass(frozen=True)
class Timed:
    """The last layout has its delays."""


@dataclass(frozen=True)
class StepResult:
    """`files` maps LibreLane's view names to a path, or to a path per corner, relative to `folder`."""

    name: str
    title: str
    folder: Path
    files: dict[str, Any]
    metrics: dict[str, Any]
    seconds: float
    cpu_seconds: float
    reused: bool


@dataclass(frozen=True)
class Failure:
    """Why the job stopped early. `bad_input` puts the fault with what the user gave.

    `title` names the step, where several may be running.
    """

    message: str
    bad_input: bool = False
    title: str | None = None


@dataclass
class Outcome:
    """`history` has every step that finished, in order; synthesis once for each effort that was tried.

    Those before `given_up` belong to a layout that was made again.
    """

    history: list[StepResult] = field(default_factory=list)
    failure: Failure | None = None
    given_up: int = 0

    @property
    def steps(self) -> dict[str, StepResult]:
        return {step.name: step for step in self.history[self.given_up :]}


def run_job(
    module: str,
    job: Job,
    environment: dict[str, str],
    progress: Progress,
    lock: int,
    go_on: Callable[[Outcome], bool],
    when_timed: Callable[[Outcome], None] = lambda _: None,
) -> Outcome:
    """The worker runs `module`. It inherits the descriptor `lock`, so the folder is locked while it lives.

    `go_on` is called after synthesis, while the worker carries on, and can stop the job. `when_timed` is
    called once the routed netlist has its delays, beside the checks of the layout.
    """
    outcome, running = Outcome(), "LibreLane"
    events: SimpleQueue[object] = SimpleQueue()
    log_path = job.folder / FLOW_LOG
    temporary = None if is_plain(Path(tempfile.gettempdir())) else "/tmp"
    command, environment = [sys.executable, "-P", "-m", module], environment | {"PYTHONUTF8": "1"}
    with log_path.open("wb") as log, tempfile.TemporaryFile() as order, ThreadPoolExecutor(1) as reader:
        pickle.dump(job, order)
        order.seek(0)
        with started(
            command, environment, temporary, stdin=order, stdout=PIPE, stderr=log, pass_fds=[lock]
        ) as worker:
            assert worker.stdout
            reader.submit(_relay, os.dup(worker.stdout.fileno()), progress, events)
            while (event := events.get()) is not _CUT_OFF:
                if event is None or (isinstance(event, Synthesised) and not go_on(outcome)):
                    return outcome
                if isinstance(event, Started):
                    running = event.title
                elif isinstance(event, Failure):
                    outcome.failure = outcome.failure or event
                elif isinstance(event, StepResult):
                    outcome.history.append(event)
                elif isinstance(event, Restarted):
                    outcome.given_up = len(outcome.history)
                elif isinstance(event, Timed):
                    when_timed(outcome)
            status = worker.wait()
    progress.finish("failed")
    outcome.failure = Failure(explain_exit(running, log_path, status))
    return outcome


def _relay(pipe: int, progress: Progress, events: SimpleQueue[object]) -> None:
    """Shows each event when it comes, since the caller may be simulating for many minutes."""
    try:
        with os.fdopen(pipe, "rb") as stream, suppress(EOFError, pickle.UnpicklingError):
            while True:
                event = pickle.load(stream)
                if isinstance(event, Started):
                    progress.start(event.title)
                elif isinstance(event, Restarted):
                    progress.note(f"The layout {event.reason}")
                elif isinstance(event, Failure):
                    progress.finish("failed", event.title)
                elif isinstance(event, StepResult) and event.reused:
                    progress.reused(event.title)
                elif isinstance(event, StepResult):
                    progress.finish(step=event.title)
                events.put(event)
    finally:
        events.put(_CUT_OFF)
