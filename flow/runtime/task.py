"""One task in a process of its own: MyHDL is not thread-safe, and a crash must cost one task only.

Dask's scheduler and workers import this module, and pass on the rest as bytes.
"""

import os
import pickle
import sys
import tempfile
import time
import traceback
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from fftforge.errors import FftforgeError, ToolError
from fftforge.processes import refuse_signal, started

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
    with order.log.open("ab") as log, tempfile.TemporaryFile() as call, tempfile.TemporaryFile() as answer:
        call.write(order.call)
        call.seek(0)
        command = [sys.executable, "-P", "-m", __name__]
        with started(command, environment, stdin=call, stdout=answer, stderr=log, cwd=order.folder) as child:
            while child.poll() is None and order.owner not in _abandoned:
                time.sleep(0.05)
        refuse_signal("its process", child.returncode)
        if child.returncode:
            raise ToolError(f"its process crashed; see {order.log}")
        answer.seek(0)
        return answer.read()


def _main() -> None:
    answer = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    try:
        result = pickle.load(sys.stdin.buffer)()
    except FftforgeError as error:
        result = error
    except Exception as error:
        traceback.print_exc()
        result = ToolError(f"{type(error).__name__}: {error}")
    with answer:
        pickle.dump(result, answer)


if __name__ == "__main__":
    _main()
