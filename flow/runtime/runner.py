"""Runs LibreLane steps one at a time, and reuses each whose inputs have not changed.

A step sees only the files that it declares, so its key can cover all that it sees: those files' contents,
its variables, its source code, the tools and the PDK. Its folder is trusted only while it holds a stamp with
that key and the files are as the stamp says.
"""

import dataclasses
import json
import math
import os
import shutil
from collections.abc import Callable, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from librelane.common import GenericDictEncoder, Toolbox
from librelane.common import Path as LibreLanePath
from librelane.config import Config, InvalidConfig, Variable
from librelane.logging import options, set_log_level
from librelane.state import State

from fftforge.errors import InputError
from fftforge.files import write_text
from fftforge.flow.runtime.advice import explain
from fftforge.flow.runtime.job import Job, Started, StepResult
from fftforge.flow.runtime.paths import Aliases
from fftforge.flow.runtime.progress import Stopwatch
from fftforge.flow.runtime.stage import Stage
from fftforge.flow.runtime.watched import watched
from fftforge.flow.staleness import STAMP, code_digest, content_digest
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["Pending", "Runner", "StepFailed"]

# The only metrics that a later step reads.
_HANDED_ON = ("design__instance__area", "design__instance__utilization", "design__die__bbox")
# Yosys takes these as they are, and finds included files beside them.
_NOT_ALIASED = ("VERILOG_FILES", "VERILOG_INCLUDE_DIRS", "FFTFORGE_INCLUDED_FILES")


class StepFailed(Exception):
    """The message names the step, the cause, the log and what to try."""


@dataclasses.dataclass(frozen=True)
class Pending:
    """A step with its inputs, before it has a result."""

    stage: Stage
    title: str
    folder: Path
    step: Any
    inputs: dict[str, Any]
    key: dict[str, Any]
    hand_on: bool


def _with_paths(value: Any, change: Callable[[Path], Any]) -> Any:
    """A copy of a variable or view with every path changed."""
    if isinstance(value, LibreLanePath):
        return change(Path(value))
    if isinstance(value, Mapping):
        return {key: _with_paths(item, change) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(_with_paths(item, change) for item in value)
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return dataclasses.replace(value, **_with_paths(vars(value), change))
    return value


def _views(files: Any, folder: Path) -> Any:
    if isinstance(files, dict):
        return {name: _views(item, folder) for name, item in files.items()}
    return LibreLanePath(str(folder / files))


def _plain_metric(value: Any) -> Any:
    if isinstance(value, Decimal | float):
        return float(value) if math.isfinite(value) else None
    return value


class Runner:
    """`metrics` are those of the step that ran last."""

    def __init__(
        self, job: Job, variables: list[Variable], scratch: Path, send: Callable[[object], None]
    ) -> None:
        set_log_level("WARNING")  # Each tool's output is already in its step's log.
        options.set_condensed_mode(True)
        self._job, self._send = job, send
        self._aliases = Aliases(scratch)
        self._toolbox = Toolbox(str(scratch / "toolbox"))
        self._folder = self._aliases.plain(job.folder)
        self._pdk_root = self._aliases.plain(job.pdk_root)
        self.config = self._load_config(variables)
        # Some tools leave files in the working folder.
        os.chdir(scratch)
        os.environ["PWD"] = str(scratch)
        self.forget()

    def forget(self) -> None:
        """Start again from the Verilog."""
        self._views: dict[str, Any] = {}
        self._handed_on: dict[str, Any] = {}
        self.metrics: dict[str, Any] = {}

    def wants(self, stage: Stage) -> bool:
        is_ruled_out = any(self.config[name] for name in stage.not_with)
        return bool(not stage.only_with or self.config[stage.only_with]) and not is_ruled_out

    def run(self, stage: Stage, variant: str = "", **changes: Any) -> None:
        """Run or reuse one step. Each `variant` of it has a folder of its own."""
        if self.wants(stage) and (pending := self.begin(stage, variant, **changes)):
            self.accept(pending, self.execute(pending))

    def begin(self, stage: Stage, variant: str = "", hand_on: bool = True, **changes: Any) -> Pending | None:
        """Reuse the step, or else give it for `execute`. `hand_on` shows later steps its metrics."""
        title = f"{stage.title} ({variant})" if variant else stage.title
        folder = self._folder / "steps" / (f"{stage.name}-{variant}" if variant else stage.name)
        inputs = {view.id: self._views[view.id] for view in stage.step.inputs if view.id in self._views}
        step = watched(stage.step)(
            self.config.copy(**changes), State(inputs, metrics=self._handed_on), _config_quiet=True
        )
        pending = Pending(stage, title, folder, step, inputs, self._key(step, inputs), hand_on)
        if stamp := self._valid_stamp(folder, pending.key):
            self.accept(pending, stamp, reused=True)
            return None
        self._send(Started(title))
        return pending

    def execute(self, pending: Pending) -> dict[str, Any]:
        """Gives the step's stamp. It changes nothing in the runner, so another process may do it."""
        try:
            stamp = self._execute(pending.step, pending.inputs, pending.folder, pending.stage.reports)
        except InputError:
            raise
        except Exception as error:
            raise StepFailed(self._aliases.restore(explain(pending.title, pending.folder, error))) from error
        stamp |= {"key": pending.key}
        write_text(pending.folder / STAMP, json.dumps(stamp, indent=1))
        return stamp

    def accept(self, pending: Pending, stamp: dict[str, Any], *, reused: bool = False) -> None:
        self._views |= _views(stamp["files"], pending.folder)
        self.metrics = stamp["metrics"]
        if pending.hand_on:
            self._handed_on |= {name: self.metrics[name] for name in _HANDED_ON if name in self.metrics}
        results = {name: stamp[name] for name in ("files", "metrics", "seconds", "cpu_seconds")}
        folder = self._job.folder / pending.folder.relative_to(self._folder)
        self._send(StepResult(pending.stage.name, pending.title, folder, reused=reused, **results))

    def _load_config(self, variables: list[Variable]) -> Config:
        # Version 1 takes text for a number or a list, as a command line gives them.
        values = json.loads(json.dumps(self._job.variables), parse_float=Decimal) | {"meta": {"version": 1}}
        try:
            config, _ = Config.load(
                values,
                variables,
                pdk=TECHNOLOGY.variant,
                scl=TECHNOLOGY.library,
                pdk_root=str(self._pdk_root),
                design_dir=str(Path.cwd()),
            )
        except InvalidConfig as error:
            raise InputError(self._aliases.restore(f"librelane: {'; '.join(error.errors)}")) from None

        def absolute(path: Path) -> LibreLanePath:
            return LibreLanePath(str(path.absolute()))

        def plain(path: Path) -> LibreLanePath:
            return LibreLanePath(str(self._aliases.plain(path)))

        config = config.copy(DESIGN_DIR=plain(self._folder))
        return config.copy(
            **{
                name: _with_paths(value, absolute if name in _NOT_ALIASED else plain)
                for name, value in config.items()
            }
        )

    def _key(self, step: Any, inputs: dict[str, Any]) -> dict[str, Any]:
        def identity(path: Path) -> str:
            if path.is_relative_to(self._pdk_root):
                return str(path.relative_to(self._pdk_root))  # The PDK's version stands for its contents.
            return content_digest(path)

        settings = {
            name: value
            for name, value in step.config.items()
            if value is not None and name not in ("DESIGN_DIR", "PDK_ROOT") and not name.endswith("_THREADS")
        }
        key = {
            "step": step.id,
            "versions": self._job.versions,
            "code": code_digest(__name__, *(kind.__module__ for kind in type(step).__mro__)),
            "inputs": _with_paths(inputs, identity) | self._handed_on,
            "settings": _with_paths(settings, identity),
        }
        return dict(json.loads(json.dumps(key, cls=GenericDictEncoder)))

    def _valid_stamp(self, folder: Path, key: dict[str, Any]) -> dict[str, Any] | None:
        try:
            stamp: dict[str, Any] = json.loads((folder / STAMP).read_text(encoding="utf-8"))
            intact = all(content_digest(folder / name) == digest for name, digest in stamp["digests"].items())
            return stamp if intact and stamp["key"] == key else None
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return None

    def _execute(
        self, step: Any, inputs: dict[str, Any], folder: Path, reports: tuple[str, ...]
    ) -> dict[str, Any]:
        (folder / STAMP).unlink(missing_ok=True)
        if folder.exists():
            shutil.rmtree(folder)
        stopwatch = Stopwatch()
        state = step.start(toolbox=self._toolbox, step_dir=str(folder))
        digests = {}

        def keep(path: Path) -> str:
            if path.stat().st_size == 0:
                raise RuntimeError(f"it left {path.name} empty")
            digests[str(path.relative_to(folder))] = content_digest(path)
            return str(path.relative_to(folder))

        files = _with_paths({name: view for name, view in state.items() if view != inputs.get(name)}, keep)
        for pattern in reports:
            if not [keep(path) for path in folder.glob(pattern)]:
                raise RuntimeError(f"it wrote no {pattern}")
        return {
            "files": files,
            "digests": digests,
            "metrics": {name: _plain_metric(value) for name, value in state.metrics.items()},
            **stopwatch.read(),
        }
