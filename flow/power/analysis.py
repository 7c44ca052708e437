"""Power from the switching activity of a netlist, by OpenSTA."""

import tempfile
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fftforge.errors import ToolError
from fftforge.flow.gatesim.circuit import Circuit
from fftforge.flow.gatesim.timed import Activity
from fftforge.flow.power.blocks import GROUPS, SHARED, Place, places
from fftforge.hdl.memory.macro import MACRO_PREFIX

__all__ = ["Power", "analyse", "areas", "significant"]

_SCRIPT = Path(__file__).with_name("power.tcl")


@dataclass(frozen=True)
class Power:
    """`groups_mw` and `modules_mw` each add up to `cells_mw`. Only the group `leakage` holds leakage.

    `annotated` is the share of nets whose activity was simulated; OpenSTA estimates the rest. A macro is
    measured by its netlist, or by a Liberty file that we have simulated. With `unmeasured_macros`,
    `total_mw` is None. `instances_mw` has each instance of the top, and of its hungriest block of each kind.
    """

    total_mw: float | None
    cells_mw: float
    unmeasured_macros: list[str]
    annotated: float
    groups_mw: dict[str, float]
    modules_mw: dict[str, float]
    instances_mw: dict[str, dict[str, float]] = field(repr=False)

    def as_dict(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "instances_mw"}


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
    netlist, blocks = circuit.netlist, {block.top: block for block in circuit.blocks}
    where = {cell.name: place for cell, place in places(netlist, circuit.clock).items()}
    macros = {
        cell.name: cell.module
        for cell in netlist.of_kind("macro")
        if not cell.module.startswith(MACRO_PREFIX)
    }
    unmeasured = set(macros.values()) - blocks.keys()
    names, milliwatts, clock_input = _instance_powers(circuit, activities, clock_mhz)
    # Each part has its place, and its dynamic and its leakage power for each activity. Fill cells only leak.
    parts = [
        (where.get(name, Place("leakage", SHARED)), milliwatts[:, at, :2].sum(axis=1), milliwatts[:, at, 2])
        for at, name in enumerate(names)
        if name not in macros
    ]
    parts.append((Place("clock", SHARED), clock_input, np.zeros(len(activities))))
    instances = [{circuit.top: dict(zip(names, row[:, 3].tolist(), strict=True))} for row in milliwatts]
    alike = defaultdict(list)
    for instance in circuit.hierarchy.nets:
        alike[instance.module, where[instance.name]].append(instance)
    for (module, place), group in alike.items():
        copies = [circuit.hierarchy.nets[instance] for instance in group]
        # Power is linear in the toggles, so the copies of a block need only one analysis between them.
        means = [
            Activity(each.cycles, each.toggles[copies].mean(0), each.duty[copies].mean(0))
            for each in activities
        ]
        inner = analyse(blocks[module], means, clock_mhz)
        whole, leakage = (
            len(copies) * np.array([(each.cells_mw, each.groups_mw["leakage"]) for each in inner]).T
        )
        parts.append((place, whole - leakage, leakage))
        unmeasured.update(inner[0].unmeasured_macros)
        for found, each in zip(instances, inner, strict=True):
            found[circuit.top] |= {instance.name: each.cells_mw for instance in group}
            found[module] = max(
                found.get(module, {}), each.instances_mw[module], key=lambda mw: sum(mw.values())
            )

    groups = {name: np.zeros(len(activities)) for name in (*GROUPS, "leakage")}
    modules = {name: np.zeros(len(activities)) for name in sorted({place.module for place, _, _ in parts})}
    for place, dynamic, leakage in parts:
        groups[place.group] += dynamic
        groups["leakage"] += leakage
        modules[place.module] += dynamic + leakage
    used = circuit.hierarchy.used_nets
    return [
        Power(
            None if unmeasured else significant(total),
            significant(total),
            sorted(unmeasured),
            round(float(np.isfinite(activities[at].toggles[used]).mean()), 4),
            {name: significant(values[at]) for name, values in groups.items()},
            {name: significant(values[at]) for name, values in modules.items()},
            instances[at],
        )
        for at, total in enumerate(np.sum(list(groups.values()), axis=0))
    ]


def _instance_powers(
    circuit: Circuit, activities: Sequence[Activity], clock_mhz: float
) -> tuple[list[str], NDArray[np.float64], NDArray[np.float64]]:
    """The instances; and by activity and instance, the internal, switching, leakage and total mW; and
    by activity, the mW that the clock input's own net takes."""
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
                rates = activity.toggles * clock_mhz * 1e6 / activity.cycles
                columns = np.column_stack([rates, activity.duty])[: len(netlist.names)]
                print(" ".join(f"{value:.6g}" for value in columns.flat).replace("nan", "-"), file=file)
        (folder / "clock.txt").write_text(circuit.clock, encoding="utf-8")
        circuit.run_sta(_SCRIPT.read_text(), folder)
        found, joules, names, *rows = (folder / "powers.txt").read_text(encoding="utf-8").splitlines()
    if int(found) < sum(len(cell.inputs) + len(cell.outputs) for cell in netlist.cells if cell.type):
        raise ToolError(f"OpenSTA knows only {found} of the {len(pins)} pins of {circuit.path}; is it flat?")
    watts = np.array([np.array(row.split(), dtype=float) for row in rows])
    toggles = np.array([each.toggles[netlist.input_net(circuit.clock)] / each.cycles for each in activities])
    clock_input = 1e9 * float(joules) * toggles * clock_mhz
    return names.split(), 1000 * watts.reshape(len(activities), -1, 4), clock_input
