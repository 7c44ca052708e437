"""Steps that run outside LibreLane, and are reused as its steps are."""

import json
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fftforge.errors import FftforgeError, ToolError
from fftforge.files import write_text
from fftforge.flow import tools
from fftforge.flow.record import Record
from fftforge.flow.runtime.advice import advice_for, cause_of, failure_text
from fftforge.flow.runtime.progress import Progress, Stopwatch
from fftforge.flow.staleness import code_digest, content_digest

__all__ = ["Check"]

_MOST_FAILURES = 3


@dataclass(frozen=True)
class Check:
    """A step that judges the check `name`."""

    name: str
    title: str
    advice: str

    def run(
        self, record: Record, progress: Progress, inputs: Iterable[object], work: Callable[[], dict[str, Any]]
    ) -> dict[str, Any]:
        """The JSON data that `work` gave for these inputs before, else now. A path stands for its contents.

        The data lists its `failures`, and may name in `files` what it wrote under the run's `steps`.
        """
        report = record.steps_folder / f"{self.name}.json"
        identities = (content_digest(item) if isinstance(item, Path) else repr(item) for item in inputs)
        key = tools.digest(*identities, code_digest(work.__module__))
        if stored := _stored(report, key):
            progress.reused(self.title)
        reused, is_judged = stored is not None, True
        if stored is None:
            progress.start(self.title)
            stopwatch = Stopwatch()
            try:
                result = work()
            except FftforgeError as error:
                # A tool that does not finish says nothing about the design.
                result, key, is_judged = {"failures": [cause_of(error)]}, "", not isinstance(error, ToolError)
            progress.finish("failed" if result["failures"] else "", self.title)
            stored = {"key": key, "digests": _digests(report, result), "times": stopwatch.read()}
            write_text(report, json.dumps(stored := stored | {"result": result}, indent=1))
        if not reused or all(step["name"] != self.name for step in record.steps):
            record.steps.append({"name": self.name, **stored["times"], "reused": reused})
        causes = stored["result"]["failures"][:_MOST_FAILURES]
        if is_judged:
            record.judge(
                self.name, [failure_text(self.title, cause, report, self.advice) for cause in causes]
            )
        else:
            record.checks[self.name] = "skipped: its tool did not finish"
            record.failures.append(failure_text(self.title, causes[0], report, advice_for(causes[0])))
        return dict(stored["result"])


def _digests(report: Path, result: dict[str, Any]) -> list[str]:
    return [content_digest(report.parent / name) for name in result.get("files", {}).values()]


def _stored(report: Path, key: str) -> dict[str, Any] | None:
    with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        stored: dict[str, Any] = json.loads(report.read_text(encoding="utf-8"))
        if stored["key"] == key and stored["digests"] == _digests(report, stored["result"]):
            return stored
    return None
