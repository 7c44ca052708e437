"""One task in a process of its own: MyHDL is not thread-safe, and a crash must cost one task only.

Dask's scheduler and workers import this module, and pass on the rest as bytes.
"""

import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import traceback
from contextlib import suppress
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from fftforge.errors import FftforgeError, ToolError

__all__ = ["Order", "abandon", "execute"]

_abandoned: set[str] = set()


@dataclass(frozen=True)
class Order:
    """`call` is a pickled function of no arguments. In `environment`, None unsets a variable."""

    owner: str
    call: bytes
    log: Path
    folder: Path
    version: str
    environment: dict[str, str | None]


def abandon(owner: str) -> None:
    """Stop the tasks of `owner` that this process runs."""
    _abandoned.add(owner)


def execute(order: Order) -> bytes:
    """The pickled result of the call, or the FftforgeError that stands for it."""
    try:
        _check_shared(order)
        return _in_own_process(order)
    except ToolError as error:
        return pickle.dumps(error)


def _check_shared(order: Order) -> None:
    worker = f"the worker on {os.uname().nodename}"
    if (version := metadata.version("fftforge")) != order.version:
        raise ToolError(f"{worker} has fftforge {version}, not {order.version}; install the same one there")
    for path in (order.log, order.folder):
        if not path.exists():
            raise ToolError(f"{worker} does not see {path}; workers must share it, at the same path")


def _in_own_process(order: Order) -> bytes:
    environment = {
        name: value for name, value in ({**os.environ} | order.environment).items() if value is not None
    }
    with order.log.open("ab") as log, tempfile.TemporaryFile() as answer:
        child = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=answer,
            stderr=log,
            cwd=order.folder,
            env=environment,
            start_new_session=True,
        )
        assert child.stdin
        try:
            with suppress(BrokenPipeError):
                pickle.dump(order.call, child.stdin)
                child.stdin.flush()
            while child.returncode is None and order.owner not in _abandoned:
                with suppress(subprocess.TimeoutExpired):
                    child.wait(0.2)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)
            with suppress(BrokenPipeError):
                child.stdin.close()
        if status := child.wait():
            cause = f"was killed by signal {-status}, perhaps for want of memory" if status < 0 else "crashed"
            raise ToolError(f"its process {cause}; see {order.log}")
        answer.seek(0)
        return answer.read()


def _stop_with_parent() -> None:
    """Standard input closes when the parent dies, however it dies."""
    os.read(0, 1)
    os.killpg(0, signal.SIGKILL)


def _main() -> None:
    answer = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    call = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_stop_with_parent, daemon=True).start()
    try:
        result = pickle.loads(call)()
    except FftforgeError as error:
        result = error
    except Exception as error:
        traceback.print_exc()
        result = ToolError(f"{type(error).__name__}: {error}")
    with answer:
        pickle.dump(result, answer)


if __name__ == "__main__":
    _main()
