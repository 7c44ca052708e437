"""The record of one run, `result.json`."""

import json
import logging
import os
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any, Literal

from fftforge.errors import InputError
from fftforge.files import write_text
from fftforge.flow.migrations import record_config

__all__ = [
    "CHECKS",
    "FORMAT",
    "LAST_TRY",
    "METRICS",
    "RECORD_NAME",
    "STEPS",
    "Depth",
    "Record",
    "find_record",
    "parse_record",
    "read_record",
]

FORMAT = 1
RECORD_NAME = "result.json"
STEPS = "steps"
LAST_TRY = "last-try"  # No design can have this name.
Depth = Literal["model", "synth", "harden"]

# Every record has these checks and metrics, and may have more.
CHECKS = ("rtl_sim", "gate_sim", "layout_sim", "drc", "lvs", "antenna", "setup", "hold")
METRICS = (
    "cell_area_um2",
    "die_area_um2",
    "cell_count",
    "memory_bits",
    "fmax_mhz",
    "power_mw",
    "energy_per_transform_nj",
    "cycles_per_transform",
    "latency_cycles",
    "sqnr_db",
    "sfdr_db",
    "test_coverage",
)


@dataclass
class Record:
    """What a run built, checked and measured; docs/record.md describes each field.

    `path` is the record's own file, and is not stored in it.
    """

    path: Path
    status: Literal["passed", "failed", "incomplete"] = "incomplete"
    notice: str | None = None
    depth: Depth = "harden"
    config: dict[str, Any] = field(default_factory=dict)
    tools: dict[str, str] = field(default_factory=dict)
    code: str | None = None
    checks: dict[str, str] = field(default_factory=dict)
    corners: list[str] = field(default_factory=list)
    metrics: dict[str, float | None] = field(default_factory=dict)
    methods: dict[str, str] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    blocks: dict[str, str] = field(default_factory=dict)
    critical_path: dict[str, Any] | None = None
    area: dict[str, dict[str, float]] | None = None
    power: list[dict[str, Any]] = field(default_factory=list)
    scan: dict[str, Any] | None = None
    failures: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    steps: list[dict[str, Any]] = field(default_factory=list)
    usage: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.metrics = dict.fromkeys(METRICS) | self.metrics

    @property
    def name(self) -> str:
        return str(self.config.get("name", self.path.parent.name))

    @property
    def steps_folder(self) -> Path:
        """Where the run's steps keep their logs and files. A try shares it with the result beside it."""
        folder = self.path.parent
        return (folder.parent if folder.name == LAST_TRY else folder) / STEPS

    @property
    def passed(self) -> bool:
        return self.status == "passed"

    def file(self, kind: str) -> Path:
        """The path of one of `files`, which must exist."""
        if kind not in self.files:
            raise InputError(f"{self.path}: this {self.status} {self.depth} run has no {kind} file")
        path = self.path.parent / self.files[kind]
        if not path.is_file():
            raise InputError(f"{self.path}: its {kind} file is missing: {path}")
        return path

    def judge(self, check: str, problems: list[str]) -> None:
        """Pass `check` if there are no problems; else fail it and keep them."""
        self.checks[check] = "failed" if problems else "passed"
        self.failures += [f"{check}: {problem}" for problem in problems]

    def as_dict(self) -> dict[str, Any]:
        return {"format": FORMAT} | {key: value for key, value in asdict(self).items() if key != "path"}

    def save(self) -> None:
        write_text(self.path, json.dumps(self.as_dict(), indent=2, allow_nan=False) + "\n")


def find_record(run: str | os.PathLike[str], runs: str | os.PathLike[str] = "runs") -> Path | None:
    """The record that `run` names: a JSON file, a run's folder, or the name of a run under `runs`."""
    candidates = [Path(run) / RECORD_NAME, Path(runs) / run / RECORD_NAME]
    if Path(run).suffix.lower() == ".json":
        candidates.insert(0, Path(run))
    # os.path answers False for a name that is too long, where pathlib raises.
    return next((path for path in candidates if os.path.isfile(path)), None)  # noqa: PTH113


def read_record(path: str | os.PathLike[str]) -> Record:
    """Read a record or a run's folder. If it was kept through a later run, a warning is logged."""
    record = parse_record(Path(path) / RECORD_NAME if os.path.isdir(path) else Path(path))  # noqa: PTH112
    later = record.path.parent / LAST_TRY / RECORD_NAME
    if record.passed and record.path.name == RECORD_NAME and later.is_file():
        warning = "warning: %s is from an earlier run. The latest has not passed; it is in %s"
        logging.getLogger(__name__).warning(warning, record.path, later.parent)
    return record


def parse_record(file: Path) -> Record:
    """Fields that this version does not know are ignored."""
    try:
        data = json.loads(file.read_text(encoding="utf-8-sig"), parse_constant=_refuse)
    except OSError as error:
        raise InputError(f"{file}: cannot read the record: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file}: the record is damaged: it is not JSON ({error})") from None
    version = data.get("format") if isinstance(data, dict) else None
    if type(version) is not int or version < 1:
        raise InputError(f"{file}: not a record, or a damaged one: it has no format number")
    if version > FORMAT:
        raise InputError(
            f"{file}: the record has format {version}, newer than this fftforge reads ({FORMAT}); upgrade it"
        )
    if damage := _damage(data):
        raise InputError(f"{file}: the record is damaged: {damage}")
    data["config"] = record_config(data["config"])
    # Records without this field listed their blocks among the files alone.
    listed = {kind.removeprefix("block_"): at for kind, at in data["files"].items() if kind[:6] == "block_"}
    data.setdefault("blocks", listed)
    known = {item.name for item in fields(Record)} - {"path"}
    return Record(file, **{key: value for key, value in data.items() if key in known})


def _refuse(constant: str) -> None:
    raise ValueError(f"{constant} is not a number")


_REQUIRED = ("status", "config", "tools", "checks", "metrics", "files")
_NONE = type(None)
# For each field: its own types, and those of its entries.
_SHAPES: dict[str, tuple[tuple[type, ...], tuple[type, ...] | None]] = {
    "config": ((dict,), None),
    "tools": ((dict,), (str,)),
    "code": ((str, _NONE), None),
    "notice": ((str, _NONE), None),
    "checks": ((dict,), (str,)),
    "corners": ((list,), (str,)),
    "metrics": ((dict,), (int, float, _NONE)),
    "methods": ((dict,), (str,)),
    "files": ((dict,), (str,)),
    "blocks": ((dict,), (str,)),
    "critical_path": ((dict, _NONE), None),
    "area": ((dict, _NONE), None),
    "power": ((list,), (dict,)),
    "scan": ((dict, _NONE), None),
    "failures": ((list,), (str,)),
    "warnings": ((list,), (str,)),
    "steps": ((list,), (dict,)),
    "usage": ((dict,), (int, float)),
}


def _damage(data: dict[str, Any]) -> str | None:
    if missing := [key for key in _REQUIRED if key not in data]:
        return f"it lacks {', '.join(missing)}"
    if data["status"] not in ("passed", "failed", "incomplete"):
        return f"status is {data['status']!r}"
    if data.get("depth", "harden") not in ("model", "synth", "harden"):
        return f"depth is {data['depth']!r}"
    for key in _SHAPES.keys() & data.keys():
        value, (types, entry_types) = data[key], _SHAPES[key]
        if type(value) not in types:
            return f"{key} is {value!r:.60}"
        if entry_types:
            for name, entry in value.items() if isinstance(value, dict) else enumerate(value):
                if type(entry) not in entry_types:
                    return f"{key}.{name} is {entry!r:.60}"
    for name, verdict in data["checks"].items():
        if verdict not in ("passed", "failed") and not verdict.startswith("skipped"):
            return f"checks.{name} is {verdict!r:.60}"
        if verdict == "failed" and data["status"] == "passed":
            return f"its status is passed although {name} failed"
    return None
