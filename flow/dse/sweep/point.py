"""One config at one depth: running it, and knowing that it need not be run again."""

import json
from contextlib import suppress
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Any

from fftforge.errors import InputError
from fftforge.files import write_text
from fftforge.flow import tools
from fftforge.flow.config import config_from_values
from fftforge.flow.dse.compare.text import plain
from fftforge.flow.record import Depth, Record, parse_record
from fftforge.flow.staleness import code_digest

__all__ = ["Invalid", "Point", "earlier_result", "is_verdict", "run_point", "toolchain"]


@dataclass(frozen=True)
class Point:
    """`values` are config keys as given, `name` among them; an `sqnr_db` search is the worker's to do."""

    values: dict[str, Any] = field(hash=False)
    depth: Depth
    runs: Path

    @property
    def name(self) -> str:
        return str(self.values["name"])

    @property
    def folder(self) -> Path:
        return self.runs.absolute() / self.name


@dataclass(frozen=True)
class Invalid:
    """A combination of keys that gives no run."""

    name: str
    reason: str

    def __str__(self) -> str:
        return plain(f"{self.name}: {self.reason}")


def toolchain(depth: Depth) -> str:
    """All but our own code that a result depends on. This sets up the PDK, before workers race to."""
    packages = {name: metadata.version(name) for name in ("myhdl", "numpy", "librelane", "pyosys")}
    if depth == "model":
        return repr(packages)
    from fftforge.flow.tools.pdk import find_pdk

    return repr((packages, tools.versions(*tools.NAMES), find_pdk().fingerprint))


def is_verdict(record: Record) -> bool:
    """Whether the run judged the design. One that a crash or a kill ended is worth another try."""
    return record.passed or (record.status == "failed" and "failed" in record.checks.values())


def run_point(point: Point, tool_versions: str) -> Record | Invalid:
    key = _key(point, tool_versions)
    try:
        config = config_from_values(point.values)
    except InputError as error:
        write_text(_stamp(point), json.dumps({"key": key, "invalid": str(error)}))
        return Invalid(point.name, str(error))
    if point.depth == "model":
        from fftforge.flow.dse.sweep.model import measure_model as run
    elif point.depth == "synth":
        from fftforge.flow.harden.run import synth as run
    else:
        from fftforge.flow.harden.run import harden as run
    record = run(config, point.runs)
    # LibreLane variables may name files, and only the flow's own steps know whether those have changed.
    if is_verdict(record) and not (config.librelane and point.depth != "model"):
        place = str(record.path.relative_to(point.folder))
        contents = tools.digest(record.path.read_bytes())
        write_text(_stamp(point), json.dumps({"key": key, "record": place, "contents": contents}))
    return record


def earlier_result(point: Point, tool_versions: str) -> Record | Invalid | None:
    """What `run_point` gave for the same keys, code and tools, if its files are still there."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        stamp = json.loads(_stamp(point).read_text(encoding="utf-8"))
        if stamp["key"] != _key(point, tool_versions):
            return None
        if "invalid" in stamp:
            return Invalid(point.name, stamp["invalid"])
        path = point.folder / stamp["record"]
        if tools.digest(path.read_bytes()) == stamp["contents"]:
            record = parse_record(path)
            if all((path.parent / file).exists() for file in record.files.values()):
                return record
    return None


def _stamp(point: Point) -> Path:
    return point.folder / f".finished-{point.depth}.json"


def _key(point: Point, tool_versions: str) -> str:
    return tools.digest(
        json.dumps(point.values, sort_keys=True, default=str), tool_versions, code_digest(__name__)
    )
