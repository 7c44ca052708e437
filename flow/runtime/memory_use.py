"""The most memory that a run and its tools hold at once."""

import threading
from contextlib import suppress
from typing import Self

import psutil

__all__ = ["MemoryWatch"]

_INTERVAL_SECONDS = 2


class MemoryWatch:
    """Samples the resident memory of this process and all below it. Shared pages count for each."""

    def __init__(self) -> None:
        self.peak_mb = 0
        self._closed = threading.Event()

    def __enter__(self) -> Self:
        self._sample()
        threading.Thread(target=self._watch, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()

    def _watch(self) -> None:
        while not self._closed.wait(_INTERVAL_SECONDS):
            self._sample()

    def _sample(self) -> None:
        total, own = 0, psutil.Process()
        for process in (own, *own.children(recursive=True)):
            with suppress(psutil.Error):
                total += process.memory_info().rss
        self.peak_mb = max(self.peak_mb, total // 2**20)
