"""What each standard cell does, from a Liberty file."""

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Literal

from fftforge.flow.netlist.functions import evaluate, everything, variable
from fftforge.flow.tools import cached_folder, digest
from fftforge.pdk_config import TECHNOLOGY
from fftforge.pdk_config.formats.liberty import Group, read_liberty

__all__ = ["CLOCK_GATE", "CellType", "Kind", "Library", "gate_functions", "load_library"]

Kind = Literal["logic", "flop", "latch", "gate", "unsupported"]
CLOCK_GATE = TECHNOLOGY.cells.clock_gates[1]


@dataclass(frozen=True, eq=False)
class CellType:
    """`functions` has a Liberty expression for each output and, if the cell stores a bit, for these:

    `clock`, on whose rise a flop loads and during which a latch is open; `next`, the value taken; `clear` and
    `preset`. The stored bit is IQ. A `gate` is a clock gate: a latch for its enable, and an AND.
    """

    name: str
    kind: Kind
    area: float
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    functions: dict[str, str]

    @property
    def stores(self) -> bool:
        return self.kind in ("flop", "latch", "gate")

    @cached_property
    def tables(self) -> dict[str, int]:
        """Each of `functions` as a truth table over the inputs and, last, any stored bit."""
        names = (*self.inputs, "IQ") if self.stores else self.inputs
        values = {name: variable(index, len(names)) for index, name in enumerate(names)}
        values["IQ_N"] = ~values.get("IQ", 0)
        return {key: evaluate(text, values) & everything(len(names)) for key, text in self.functions.items()}

    @cached_property
    def clock_pin(self) -> str:
        return self.functions.get("clock", "").strip("!() ")

    @cached_property
    def reset_pins(self) -> list[str]:
        """The pins that clear the stored bit, then those that set it."""
        return re.findall(r"\w+", " ".join(self.functions.get(key, "") for key in ("clear", "preset")))

    @property
    def clock_level(self) -> int:
        """The level of `clock_pin` that a flop loads on reaching, or that opens a latch."""
        return int("!" not in self.functions["clock"])


Library = dict[str, CellType]


@cache
def load_library(liberty: Path) -> Library:
    def summarise(folder: Path) -> None:
        (folder / "cells.json").write_text(json.dumps(list(map(_summary, read_liberty(liberty).all("cell")))))

    folder = cached_folder(f"cells/{digest(liberty.read_bytes(), Path(__file__).read_bytes())}", summarise)
    return {
        name: CellType(name, kind, area, tuple(inputs), tuple(outputs), functions)
        for name, kind, area, inputs, outputs, functions in json.loads((folder / "cells.json").read_text())
    }


def gate_functions(inputs: Iterable[str]) -> dict[str, str]:
    """A clock gate's. Liberty gives only a state table, and the Verilog may store the enable inverted."""
    clock = CLOCK_GATE.inputs[0]
    enables = (name for name in inputs if name != clock)
    return {CLOCK_GATE.output: f"{clock}&IQ", "clock": f"!{clock}", "next": "|".join(enables)}


def _summary(cell: Group) -> list[Any]:
    pins = {name: pin.attributes for name, pin in cell.named("pin").items()}
    inputs, outputs = (
        [name for name, pin in pins.items() if pin["direction"] == way] for way in ("input", "output")
    )
    functions = {name: pins[name].get("function", "") for name in outputs}
    kind: Kind = "logic"
    if "clock_gating_integrated_cell" in cell.attributes:
        kind = "gate"
        functions = gate_functions(inputs)
    for group in cell.groups:
        if group.kind in ("ff", "latch"):
            kind, found = "flop" if group.kind == "ff" else "latch", group.attributes
            functions["clock"] = found.get("clocked_on") or found.get("enable", "")
            functions["next"] = found.get("next_state") or found.get("data_in", "")
            functions |= {key: found[key] for key in ("clear", "preset") if key in found}
    if (
        not all(functions.values())
        or "lpflow" in cell.name
        or any("three_state" in pin for pin in pins.values())
    ):
        kind = "unsupported"
    return [cell.name, kind, float(cell.attributes.get("area", 0)), inputs, outputs, functions]
