"""Power from the switching activity of a netlist, by OpenSTA."""

import tempfile
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fftforge.errors import ToolError
from fftforge.flow.gates.circuit import Circuit
from fftforge.flow.gates.timed import Activity
from fftforge.flow.power.blocks import GROUPS, places

__all__ = ["Power", "analyse", "areas", "significant"]

_SCRIPT = Path(__file__).with_name("power.tcl")


@dataclass(frozen=True)
class Power:
    """`groups_mw` and `modules_mw` each add up to `cells_mw`. Only the group `leakage` holds leakage.

    `annotated` is the share of nets whose activity was simulated; OpenSTA estimates the rest. A macro's
    Liberty has no power or a placeholder, so with `unmeasured_macros` the `total_mw` is None.
    """

    total_mw: float | None
    cells_mw: float
    unmeasured_macros: list[str]
    annotated: float
    groups_mw: dict[str, float]
    modules_mw: dict[str, float]


def significant(value: float) -> float:
    return float(f"{value:.4g}")


def areas(circuit: Circuit) -> dict[str, dict[str, float]]:
    """The standard cells' area in um2, by group and by module."""
    groups: dict[str, float] = dict.fromkeys(GROUPS, 0)
    modules: dict[str, float] = {}
    for cell, place in places(circuit.netlist, circuit.clock).items():
        area = cell.type.area if cell.type else 0
        groups[place.group] += area
        modules[place.module] = modules.get(place.module, 0) + area
    return {
        name: {key: round(value, 1) for key, value in parts}
        for name, parts in (("groups_um2", groups.items()), ("modules_um2", sorted(modules.items())))
    }


def analyse(circuit: Circuit, activities: Sequence[Activity], clock_mhz: float) -> list[Power]:
    """The power for each activity, with its cycles at this clock."""
    netlist = circuit.netlist
    pins = [
        (cell.pins[pin], f"{cell.name}/{pin}")
        for cell in netlist.cells
        for pin in (*cell.inputs, *cell.outputs)
    ]
    with tempfile.TemporaryDirectory(prefix="fftforge-") as scratch:
        folder = Path(scratch)
        (folder / "pins.txt").write_text("".join(f"{net} {name}\n" for net, name in pins), encoding="utf-8")
        with (folder / "activity.txt").open("w") as file:
            for activity in activities:
                columns = np.column_stack(
                    [activity.toggles * clock_mhz * 1e6 / activity.cycles, activity.duty]
                )
                print(" ".join(f"{value:.6g}" for value in columns.flat).replace("nan", "-"), file=file)
        circuit.run_sta(_SCRIPT.read_text(), folder)
        found, names, *rows = (folder / "powers.txt").read_text(encoding="utf-8").splitlines()
    if int(found) < sum(len(cell.inputs) + len(cell.outputs) for cell in netlist.cells if cell.type):
        raise ToolError(f"OpenSTA knows only {found} of the {len(pins)} pins of {circuit.path}; is it flat?")

    where = {cell.name: place for cell, place in places(netlist, circuit.clock).items()}
    nets = sorted({net for net, _ in pins if net > 1})
    macros = {cell.name: cell.module for cell in netlist.of_kind("macro")}
    powers = []
    for activity, row in zip(activities, rows, strict=True):
        groups: dict[str, float] = dict.fromkeys((*GROUPS, "leakage"), 0)
        modules: dict[str, float] = defaultdict(float)
        milliwatts = 1000 * np.array(row.split(), dtype=float).reshape(-1, 4)
        for name, (internal, switching, leakage, _) in zip(names.split(), milliwatts.tolist(), strict=True):
            if name in macros:
                continue
            place = where.get(name)  # Fill cells have none, and only leak.
            groups[place.group if place else "leakage"] += internal + switching
            groups["leakage"] += leakage
            modules[place.module if place else "(shared)"] += internal + switching + leakage
        cells_mw = significant(sum(groups.values()))
        powers.append(
            Power(
                None if macros else cells_mw,
                cells_mw,
                sorted(set(macros.values())),
                round(float(np.isfinite(activity.toggles[nets]).mean()), 4),
                {name: significant(value) for name, value in groups.items()},
                {name: significant(value) for name, value in sorted(modules.items())},
            )
        )
    return powers
