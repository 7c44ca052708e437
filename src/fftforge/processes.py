"""The one way to run a child process. It tells a killed tool from a failed one, and no child outlives us."""

import os
import re
import signal
import subprocess
import tempfile
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from fftforge.errors import ToolError

__all__ = ["Finished", "Killed", "Stopped", "refuse_signal", "run", "run_tool", "started", "stop_on_signals"]

Command = Sequence[str | Path]

_STOPS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_KILLS = (*_STOPS, signal.SIGKILL)
# How make and the compilers say that a child of theirs was killed.
_KILLED_BELOW = re.compile(r"(Killed|Terminated) signal terminated|\*\*\* \[.*\] (Killed|Terminated)")
# Reads the child's process group, then waits for its input to close, as it does when we end, however we end.
_GUARD = ("/bin/sh", "-c", 'read group; read _; kill -9 "-$group"; rm -rf "$0"')
_SHOWN_LINES = 15

_groups: set[int] = set()
_stopping = threading.Event()


class Killed(ToolError):
    """Something outside ended a tool, which says nothing about its input. `args[0]` names it."""

    ADVICE = "run the same command; if it is killed again, free some memory"

    def __str__(self) -> str:
        return f"{self.args[0]} was killed; {self.ADVICE}"


class Stopped(BaseException):
    """This process got the signal `args[0]`."""


class Finished(NamedTuple):
    """`output` has both of the tool's streams."""

    tool: str
    status: int
    output: str

    def failure(self) -> ToolError:
        shown = "\n".join(self.output.splitlines()[:_SHOWN_LINES])
        return ToolError(f"{self.tool} stopped with status {self.status}:\n{shown}")


@contextmanager
def started(
    command: Command, environment: Mapping[str, str] | None = None, within: str | None = None, **options: Any
) -> Iterator["subprocess.Popen[Any]"]:
    """A child, with Popen's `options`. All that it started ends with the block, and its TMPDIR is removed.

    That folder is made `within` another, by default our own temporary folder.
    """
    inherited = os.environ if environment is None else environment
    # A tool's make must not join the job server of a make that started us.
    variables = {name: value for name, value in inherited.items() if name not in ("MAKEFLAGS", "MFLAGS")}
    quiet: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    start = partial(subprocess.Popen, start_new_session=True, **quiet)
    with (
        tempfile.TemporaryDirectory(prefix="fftforge-", dir=within, ignore_cleanup_errors=True) as scratch,
        start([*_GUARD, scratch], stdin=subprocess.PIPE) as guard,
        start(command, env=variables | {"TMPDIR": scratch}, **options) as child,
    ):
        try:
            _groups.add(child.pid)
            assert guard.stdin
            os.write(guard.stdin.fileno(), b"%d\n" % child.pid)
            if _stopping.is_set():
                raise Killed(Path(command[0]).name)
            yield child
        finally:
            _groups.discard(child.pid)
            _kill(child.pid)
            guard.kill()


def refuse_signal(tool: str, status: int) -> None:
    """Raise if a signal ended the tool. A shell that ran it gives the signal's number plus 128."""
    if -status in _KILLS or status - 128 in _KILLS:
        raise Killed(tool)
    if status < 0:
        raise ToolError(f"{tool} crashed: {signal.strsignal(-status)}")


def run(
    command: Command,
    folder: str | Path | None = None,
    environment: Mapping[str, str] | None = None,
    timeout: float | None = None,
) -> Finished:
    """Any exit status is the caller's to judge. A signal, or the timeout in seconds, raises ToolError."""
    tool = Path(command[0]).name
    with started(command, environment, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as child:
        try:
            output = child.communicate(timeout=timeout)[0].decode(errors="replace")
        except subprocess.TimeoutExpired:
            raise ToolError(f"{tool} did not end in {timeout} s") from None
    refuse_signal(tool, child.returncode)
    if child.returncode and _KILLED_BELOW.search(output):
        raise Killed(f"a program that {tool} ran")
    return Finished(tool, child.returncode, output)


def run_tool(command: Command, folder: str | Path | None = None) -> str:
    """The tool's output, or a ToolError that shows how it began."""
    if (done := run(command, folder)).status:
        raise done.failure()
    return done.output


@contextmanager
def stop_on_signals() -> Iterator[None]:
    """Ctrl-C, SIGTERM and SIGHUP stop the children of every thread and raise Stopped, so that all tidy up."""

    def stop(number: int, _frame: object) -> None:
        _stopping.set()
        for group in list(_groups):
            _kill(group)
        raise Stopped(signal.Signals(number))

    is_main = threading.current_thread() is threading.main_thread()
    heeded = [number for number in _STOPS if is_main and signal.getsignal(number) != signal.SIG_IGN]
    earlier = {number: signal.signal(number, stop) for number in heeded}
    try:
        yield
    finally:
        _stopping.clear()
        for number, handler in earlier.items():
            signal.signal(number, handler)


def _kill(group: int) -> None:
    with suppress(ProcessLookupError):
        os.killpg(group, signal.SIGKILL)
