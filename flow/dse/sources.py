"""From what users name, whether configs, runs, records or folders of them, to records."""

import glob
import json
import os
import shlex
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from fftforge.errors import InputError
from fftforge.flow.config import Config, Overrides, config_from_values, load_config, presets
from fftforge.flow.dse.compare.text import plain
from fftforge.flow.dse.sweep.point import Invalid, Point, is_verdict
from fftforge.flow.dse.sweep.runner import GIGABYTES, run_points
from fftforge.flow.record import RECORD_NAME, Record, find_record, read_record
from fftforge.flow.runtime.cluster import Workers
from fftforge.flow.runtime.pool import Pool
from fftforge.flow.tools import digest

__all__ = ["Gathered", "default_sources", "gather", "split_words"]

_FIRST_TRY = ("tiny8", "wifi64")
# Where a run's folder may keep its record, deepest run first.
_PLACES = (RECORD_NAME, f"synth/{RECORD_NAME}", f"model/{RECORD_NAME}")


@dataclass
class Gathered:
    """`problems` names each source that gave no record, and why."""

    records: list[Record] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


def gather(
    sources: Iterable[str | os.PathLike[str]],
    runs: str | os.PathLike[str] = "runs",
    overrides: Overrides = (),
    workers: Workers | None = None,
) -> Gathered:
    """Read the records, and synthesise each config that has none. `overrides` change the configs."""
    runs, gathered = Path(runs), Gathered()
    wanted: list[Path | Config] = []
    for source in (os.fspath(given) for given in sources):
        try:
            wanted += _records_in(source, runs) or [load_config(source, overrides)]
        except InputError as error:
            gathered.problems.append(plain(str(error)))
    if overrides and not gathered.problems and not any(isinstance(item, Config) for item in wanted):
        raise InputError("--set changes configs, but only finished runs were given")

    found: list[Record | Point] = []
    for item in wanted:
        try:
            found.append(read_record(item) if isinstance(item, Path) else _run_of(item, runs, found))
        except InputError as error:
            gathered.problems.append(plain(str(error)))
    points = list(dict.fromkeys(item for item in found if isinstance(item, Point)))
    with Pool(workers or Workers(), GIGABYTES["synth"]) as pool:
        results = dict(zip(points, run_points(points, pool), strict=True))
    unique = {}
    for result in (results[item] if isinstance(item, Point) else item for item in found):
        if isinstance(result, Invalid):
            gathered.problems.append(str(result))
        else:
            unique[os.path.realpath(result.path)] = result
    gathered.records = list(unique.values())
    return gathered


def default_sources(runs: Path, also: Iterable[Path] = ()) -> list[str]:
    """Those of the folders that hold records; with none, two presets that are quick to synthesise."""
    return [str(folder) for folder in (*also, runs) if _records_under(folder)] or list(_FIRST_TRY)


def split_words(text: str) -> list[str]:
    """Split at blanks outside quotes and expand wildcards, as a shell would; but nothing is ever run."""
    if os.path.exists(text):  # noqa: PTH110
        return [text]
    try:
        words = shlex.split(text)
    except ValueError:  # An apostrophe in a name.
        words = text.split()
    paths = (os.path.expanduser(word) for word in words)  # noqa: PTH111
    return [
        match
        for path in paths
        for match in ([] if os.path.exists(path) else sorted(glob.glob(path))) or [path]  # noqa: PTH110, PTH207
    ]


def _records_in(source: str, runs: Path) -> list[Path]:
    """The records that `source` names; none if it is a config."""
    # os.path answers False for a name that is too long, where pathlib raises.
    is_file, is_folder = os.path.isfile(source), os.path.isdir(source)  # noqa: PTH112, PTH113
    if is_folder and (records := _records_under(Path(source))):
        return records
    if source.lower().endswith(".json"):
        return [] if is_file and _is_config(Path(source)) else [Path(source)]
    if is_file or source.lower() in presets() or not source:
        return []
    if is_folder:
        raise InputError(f"{source}: the folder holds no record")
    return [path] if (path := find_record(source, runs)) else _records_under(runs / source)


def _is_config(path: Path) -> bool:
    """JSON is YAML too, so a config may have this suffix."""
    with suppress(OSError, ValueError, RecursionError):
        data = json.loads(path.read_bytes())
        return isinstance(data, dict) and "architecture" in data and "format" not in data
    return False


def _own_record(folder: Path) -> Path | None:
    return next((folder / place for place in _PLACES if os.path.isfile(folder / place)), None)  # noqa: PTH113


def _records_under(folder: Path) -> list[Path]:
    """A run's own record; or those of the runs in a folder, and its loose JSON files."""
    if not os.path.isdir(folder):  # noqa: PTH112
        return []
    if (folder / RECORD_NAME).is_file():
        return [folder / RECORD_NAME]
    children = sorted(folder.glob("[!.]*"))
    paths = (
        child if child.suffix == ".json" and child.is_file() else _own_record(child) for child in children
    )
    return [path for path in paths if path]


def _run_of(config: Config, runs: Path, others: list[Record | Point]) -> Record | Point:
    """The deepest run of this very config, or the point that makes one without overwriting any other."""
    values = config.resolved()
    aside = runs / f"{config.name}-{digest(json.dumps(values, sort_keys=True))[:8]}"
    taken = any(
        isinstance(other, Point) and other.folder == runs.absolute() / config.name and other.values != values
        for other in others
    )
    for parent in (runs, aside):
        for path in (parent / config.name / place for place in _PLACES[:2]):
            try:
                record = read_record(path) if path.exists() else None
            except InputError:
                taken = True
                continue
            if record and not _is_of(record, config):
                taken = True
            elif record and (is_verdict(record) or (record.depth, record.status) == ("harden", "failed")):
                return record
    return Point(values, "synth", aside if taken else runs)


def _is_of(record: Record, config: Config) -> bool:
    with suppress(InputError):  # Other people's Verilog has no config.
        # The record has the word lengths that the search found.
        return config_from_values(record.config | {"sqnr_db": None}) == replace(config, sqnr_db=None)
    return False
