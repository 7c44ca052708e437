"""Running tasks in parallel, and collecting each result or failure as it comes."""

import os
import pickle
import queue
import secrets
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from importlib import metadata
from itertools import islice
from pathlib import Path
from typing import Any, Generic, Self, TypeVar

from fftforge.errors import FftforgeError, ToolError
from fftforge.files import write_text
from fftforge.flow.runtime.cluster import Workers, open_client
from fftforge.flow.runtime.task import Order, abandon, execute
from fftforge.flow.tools.cache import tell

__all__ = ["Pool", "Task"]

T = TypeVar("T")

# These choose the PDK and the tools, so a worker must not go by its own.
_PASSED_ON = ("FFTFORGE_PDK", "FFTFORGE_PDK_DATA", "PDK_ROOT", "FFTFORGE_TOOLS", "FFTFORGE_BIT_CELLS")
_PATIENCE_SECONDS = 15


@dataclass(frozen=True)
class Task(Generic[T]):
    """`call` must pickle. What it prints goes to `log`."""

    call: Callable[[], T]
    log: Path


class Pool:
    """Dask starts with the first task, so that work which is all done costs nothing."""

    def __init__(self, workers: Workers, gigabytes: float) -> None:
        self._workers, self._gigabytes = workers, gigabytes
        self._owner = secrets.token_hex(8)
        self._stack = ExitStack()
        self._client: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        abandon(self._owner)
        self._stack.close()

    def run(self, tasks: Sequence[Task[T]]) -> Iterator[tuple[int, T | FftforgeError]]:
        """Each task's index and result, as they finish. Dask runs again those of a worker that dies."""
        if not tasks:
            return
        if self._client is None:
            self._client = self._stack.enter_context(open_client(self._workers, len(tasks), self._gigabytes))
        done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        waiting, running = enumerate(tasks), dict[Any, int]()
        at_once = (self._workers.scheduler and self._workers.jobs) or len(tasks)
        while True:
            for index, task in islice(waiting, at_once - len(running)):
                future = self._client.submit(execute, self._order(task), pure=False, priority=-index)
                running[future] = index
                future.add_done_callback(done.put)
            if not running:
                return
            future = self._next(done)
            yield running.pop(future), _result(future)

    def _order(self, task: Task[T]) -> Order:
        write_text(task.log, "")  # A worker that cannot see this file does not share the folder.
        environment = {name: os.environ.get(name) for name in _PASSED_ON} | {"OPENBLAS_NUM_THREADS": "1"}
        call, version = pickle.dumps(task.call), metadata.version("fftforge")
        return Order(self._owner, call, task.log.absolute(), Path.cwd(), version, environment)

    def _next(self, done: "queue.SimpleQueue[Any]") -> Any:
        told = False
        while True:
            future = None
            with suppress(queue.Empty):
                future = done.get(timeout=_PATIENCE_SECONDS)
            if self._client.status != "running":  # Its tasks end as cancelled, through no fault of theirs.
                raise ToolError("the Dask scheduler has gone; the same command resumes")
            if future is not None:
                return future
            if not told and not self._client.scheduler_info().get("workers"):
                tell("Waiting for a Dask worker; its log may say why. Ctrl-C loses no finished point")
                told = True


def _result(future: Any) -> Any:
    try:
        return pickle.loads(future.result())
    except Exception as error:  # Dask raises whatever went wrong on the scheduler or the worker.
        return ToolError(f"Dask could not run it ({type(error).__name__}: {error})")
