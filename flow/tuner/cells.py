"""Each standard cell's timing as the engine takes it: a few factors fitted to each Liberty table."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fftforge.flow.tools import cached_folder, digest
from fftforge.pdk_config.formats.liberty import Group, read_liberty

__all__ = ["CellTiming", "load_timing"]

_EDGES = ("fall", "rise")
_SLEWS, _SLOWEST_EDGE = (0.06, 0.15, 0.3, 0.55, 0.9, 1.3), 1.6
_LOADS = tuple(0.002 * 1.6**step for step in range(13))
_CLOCK_SLEW = 0.15


@dataclass(frozen=True)
class CellTiming:
    """An arc is an input, an output, the edge at each (1 rises), and the factors of its delay and its slew.

    `setups` has, for the falling and the rising edge of a pin, its setup time at a slew of `SETUP_SLEW`.
    """

    SETUP_SLEW = 0.3

    loads: dict[str, float]
    setups: dict[str, list[float]]
    arcs: list[tuple[str, str, int, int, list[float]]]


def load_timing(liberty: Path) -> dict[str, CellTiming]:
    def summarise(folder: Path) -> None:
        cells = read_liberty(liberty).all("cell")
        (folder / "timing.json").write_text(json.dumps({cell.name: _summary(cell) for cell in cells}))

    folder = cached_folder(f"cells/{digest(liberty.read_bytes(), Path(__file__).read_bytes())}", summarise)
    return {
        name: CellTiming(*cell) for name, cell in json.loads((folder / "timing.json").read_text()).items()
    }


def _summary(cell: Group) -> list[Any]:
    loads, setups, arcs = {}, {}, list[Any]()
    for name, pin in cell.named("pin").items():
        if pin.attributes["direction"] == "input":
            loads[name] = float(pin.attributes["capacitance"])
        for timing in pin.all("timing"):
            kind = timing.attributes.get("timing_type", "combinational")
            if kind.startswith("setup"):
                tables = (table for edge in _EDGES for table in timing.all(f"{edge}_constraint"))
                setups[name] = [table.look_up(_CLOCK_SLEW, CellTiming.SETUP_SLEW) for table in tables]
            elif kind.startswith("combinational") or kind.endswith("_edge"):
                arcs += [(timing.attributes["related_pin"], name, *arc) for arc in _arcs(timing)]
    return [loads, setups, arcs]


def _arcs(timing: Group) -> Iterator[tuple[int, int, list[float]]]:
    sense = timing.attributes.get("timing_sense")
    for edge, name in enumerate(_EDGES):
        for tables in zip(timing.all(f"cell_{name}"), timing.all(f"{name}_transition"), strict=True):
            factors = _fit(*tables)
            for cause in {"positive_unate": [edge], "negative_unate": [1 - edge]}.get(sense or "", [0, 1]):
                yield cause, edge, factors


def _fit(delays: Group, slews: Group) -> list[float]:
    """Over the loads at which the cell would be used, for the least relative error."""
    loads = [load for load in _LOADS if load <= slews.numbers("index_2")[-1]]
    slew, load = (np.array(side) for side in zip(*((s, c) for s in _SLEWS for c in loads), strict=True))
    values = [table.look_up_grid(_SLEWS, loads).ravel() for table in (delays, slews)]
    used = (values[1] <= _SLOWEST_EDGE) | (load <= _LOADS[2])
    terms = np.column_stack([np.ones_like(load), load, slew, slew**0.5, (load * slew) ** 0.5])
    factors = []
    for value in values:
        weight = used / (np.abs(value) + 0.1)
        factors += np.linalg.lstsq(terms * weight[:, None], value * weight)[0].tolist()
    return factors
