"""Shows the running steps and the time taken, on standard error."""

import os
import sys
import threading
import time
from types import TracebackType
from typing import Self

__all__ = ["Progress", "Stopwatch", "minutes"]

_LOG_INTERVAL = 60  # Seconds between signs of life, where the line cannot be rewritten.


def minutes(seconds: float) -> str:
    return f"{int(seconds) // 60}:{int(seconds) % 60:02}"


class Stopwatch:
    """Wall time, and the CPU time of this process and of the tools that it has waited for."""

    def __init__(self) -> None:
        self._began = os.times()

    def read(self) -> dict[str, float]:
        *cpu, wall = (now - then for now, then in zip(os.times(), self._began, strict=True))
        return {"seconds": round(wall, 1), "cpu_seconds": round(sum(cpu), 1)}


class Progress:
    """One line per step. On a terminal the last line counts the seconds of those that are running."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._terminal = sys.stderr.isatty()
        self._began = self._shown = time.monotonic()
        self._running: dict[str, float] = {}
        self._lock = threading.Lock()
        self._closed = threading.Event()

    def __enter__(self) -> Self:
        threading.Thread(target=self._tick, daemon=True).start()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._closed.set()
        self.finish("stopped")

    def start(self, step: str) -> None:
        with self._lock:
            self._running[step] = time.monotonic()
            self._show(f"{step} ...", last=False)

    def finish(self, outcome: str = "", step: str | None = None) -> None:
        """End `step`, or all that are running."""
        with self._lock:
            for name in [name for name in self._running if step in (None, name)]:
                self._show(f"{name} {outcome or 'done'} after {self._in_step(name)}", last=True)
                del self._running[name]

    def reused(self, step: str) -> None:
        self.note(f"{step} reused")

    def note(self, text: str) -> None:
        with self._lock:
            self._show(text, last=True)

    def _in_step(self, step: str) -> str:
        return minutes(time.monotonic() - self._running[step])

    def _tick(self) -> None:
        while not self._closed.wait(1):
            with self._lock:
                if self._running and (self._terminal or time.monotonic() - self._shown >= _LOG_INTERVAL):
                    steps = (f"{step} ... {self._in_step(step)}" for step in self._running)
                    self._show(", ".join(steps), last=False)

    def _show(self, text: str, *, last: bool) -> None:
        self._shown = time.monotonic()
        line = f"[{minutes(self._shown - self._began):>6}] {self._name}: {text}"
        sys.stderr.write(f"\r\x1b[K{line}" + "\n" * last if self._terminal else f"{line}\n")
        sys.stderr.flush()
