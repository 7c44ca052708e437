"""A sweep file: a base config, axes and a depth, and the points that they make."""

import difflib
import itertools
import json
import math
import os
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import Any

from fftforge.errors import InputError
from fftforge.flow.config import FLOW_KEYS, Overrides, config_from_values, parse_overrides, presets
from fftforge.flow.dse.sweep.names import point_names
from fftforge.flow.dse.sweep.point import Invalid, Point
from fftforge.flow.migrations import HARDEN_WITH, with_renamed_keys
from fftforge.flow.record import Depth
from fftforge.flow.yamlfile import Document, fold_keys, read_value, read_yaml
from fftforge.hdl import keys
from fftforge.hdl.registry import architecture_keys
from fftforge.hdl.spec import KEYS

__all__ = ["DEPTHS", "MAX_POINTS", "Sweep", "checked", "read_sweep"]

DEPTHS = ("model", "synth", "harden")
MAX_POINTS = 1000

_SECTIONS = ("base", "axes", "depth")
_DEPTH = keys.Key("depth", keys.choice(*DEPTHS), "synth", "How far each point is taken")

Values = dict[str, Any]


@dataclass(frozen=True)
class Sweep:
    """`folder` holds a run for each point. `skipped` has the combinations that are invalid or repeated."""

    name: str
    depth: Depth
    folder: Path
    points: list[Point]
    skipped: list[Invalid]


def read_sweep(
    file: str | os.PathLike[str],
    runs: str | os.PathLike[str] = "runs",
    overrides: Overrides = (),
    depth: str | None = None,
) -> Sweep:
    """`overrides` change the base config, and `depth` takes the place of the file's."""
    file = Path(file)
    document = read_yaml(file)
    for key in (key for key in document.values if key not in _SECTIONS):
        hint = "A sweep file has base, axes and depth; config keys go under base or axes"
        raise InputError(f"{document.where(key)}: {key}: unknown key. {_suggestion(key, _SECTIONS)}{hint}")
    try:
        chosen_depth: Depth = _DEPTH.parse(depth or document.values.get("depth"))
    except InputError as error:
        raise InputError(f"{document.where('depth')}: {error}") from None
    axes = _axes(document)
    changes = checked(_flat(parse_overrides(overrides)), "--set")
    if swept := changes.keys() & {key for axis in axes for entry in axis for key in entry}:
        raise InputError(f"--set {min(swept)}: the sweep varies this key; change its axis instead")
    base = _base(document, file) | changes

    folder = Path(runs) / f"sweep-{file.stem}"
    combinations = [
        {key: value for entry in entries for key, value in entry.items()}
        for entries in itertools.product(*axes)
    ]
    points, skipped, seen = [], [], dict[str, str]()
    for name, combination in zip(point_names(base.get("name"), combinations), combinations, strict=True):
        values = base | combination | {"name": name}
        try:
            identity = _identity(values)
        except InputError as error:
            skipped.append(Invalid(name, str(error)))
            continue
        if identity in seen:
            skipped.append(Invalid(name, f"the same config as {seen[identity]}"))
        else:
            seen[identity] = name
            points.append(Point(values, chosen_depth, folder))
    if not points:
        reasons = list(dict.fromkeys(invalid.reason for invalid in skipped))
        raise InputError(f"{file}: no point is a valid config: {'; '.join(reasons[:3])}")
    return Sweep(file.stem, chosen_depth, folder, points, skipped)


def checked(values: Values, where: str) -> Values:
    """`values` in their normal forms. A misspelt key or value must not pass for an invalid combination."""
    known = {key.name: key for own in (*architecture_keys().values(), KEYS, FLOW_KEYS) for key in own}
    normal = with_renamed_keys(values)
    for name, value in normal.items():
        if name not in known and name != HARDEN_WITH.name and not name.startswith("librelane."):
            hint = _suggestion(name, known) or f"The keys are: {', '.join(known)}"
            raise InputError(f"{where}: {name}: unknown config key. {hint}".strip())
        if name in known and value is not None:
            try:
                normal[name] = json.loads(json.dumps(known[name].parse(value)))  # Tuples become lists.
            except InputError as error:
                raise InputError(f"{where}: {error}") from None
    return normal


def _suggestion(name: str, known: Collection[str]) -> str:
    return "".join(f"Did you mean {close}? " for close in difflib.get_close_matches(name, known, n=1))


def _identity(values: Values) -> str:
    """Equal for points that build the same thing. The word-length search is left to the workers."""
    resolved = config_from_values(values | {"sqnr_db": None}).resolved()
    sqnr_db = values.get("sqnr_db")
    # The search changes only the lengths that are not given, so a default is not the same as its value.
    given = sorted(key for key, value in values.items() if value is not None) if sqnr_db else []
    return json.dumps([resolved | {"name": "", "sqnr_db": sqnr_db}, given], sort_keys=True)


def _flat(values: Mapping[str, Any]) -> Values:
    """With each LibreLane variable as a key of its own, so that an axis adds to those of the base."""
    flat = fold_keys(values)
    if isinstance(flat.get("librelane"), Mapping):
        flat |= {f"librelane.{name}": value for name, value in fold_keys(flat.pop("librelane")).items()}
    return flat


def _base(document: Document, file: Path) -> Values:
    base, where = document.values.get("base"), document.where("base")
    if isinstance(base, str):
        beside = file.parent / os.path.expanduser(base)  # noqa: PTH111
        if os.path.isfile(beside):  # noqa: PTH113
            base = read_yaml(beside).values
        elif base.lower() in presets():
            with resources.as_file(resources.files("fftforge.configs") / f"{base.lower()}.yaml") as preset:
                base = read_yaml(preset).values
        else:
            known = ", ".join(presets())
            raise InputError(f"{where}: base: no file {beside}, and no such preset. The presets are: {known}")
    if base is not None and not isinstance(base, dict):
        raise InputError(f"{where}: base: must be a preset, a config file, or indented `key: value` lines")
    values: Values = {}
    for key, value in with_renamed_keys(_flat(base or {})).items():
        values |= checked({key: value}, document.where("base", key))
    return values


def _axes(document: Document) -> list[list[Values]]:
    """Each axis as a list of entries; an entry sets one key or several."""
    given = document.values.get("axes")
    if not isinstance(given, dict) or not given:
        example = "such as `data_width: [8, 10, 12]`"
        raise InputError(f"{document.where('axes')}: axes: needs at least one indented line, {example}")
    axes, owners = [], dict[str, str]()
    for name, entries in _flat(given).items():
        where = document.where("axes", name)
        axis = [checked(_entry(name, entry), where) for entry in _listed(entries, f"{where}: {name}")]
        for key in (key for entry in axis for key in entry):
            if key == "name":
                raise InputError(f"{where}: name: cannot be swept; points are named after their values")
            if owners.setdefault(key, name) != name:
                raise InputError(f"{where}: {key}: is already set by the axis {owners[key]}")
        axes.append(axis)
    if (count := math.prod(map(len, axes))) > MAX_POINTS:
        raise InputError(
            f"{document.where('axes')}: the axes make {count:,} points, over the limit of {MAX_POINTS:,}; "
            "drop some values, or split the sweep"
        )
    return axes


def _listed(entries: Any, where: str) -> list[Any]:
    if (
        isinstance(entries, list)
        and len(entries) == 1
        and re.fullmatch(r"[\w. ]+(;[\w. ]+)+", str(entries[0]))
    ):
        entries = entries[0]
    if isinstance(entries, str):  # A list that was typed without its brackets, or with semicolons.
        entries = [read_value(part, where) for part in re.split("[,;]", entries) if part.strip()]
    if entries is None or entries == []:
        raise InputError(f"{where}: the axis has no values; list them, as in [8, 10, 12]")
    return entries if isinstance(entries, list) else [entries]


def _entry(axis: str, entry: Any) -> Values:
    linked = isinstance(entry, dict) and not axis.startswith("librelane")
    return _flat(entry if linked else {axis: entry})
