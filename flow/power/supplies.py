"""The static IR drop and the current density of a layout's supply grids, by OpenROAD."""

import csv
import re
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from fftforge.errors import ToolError
from fftforge.flow import tools
from fftforge.flow.gatesim.circuit import Circuit
from fftforge.flow.tools.pdk import find_pdk
from fftforge.pdk_config import TECHNOLOGY
from fftforge.processes import run

__all__ = ["Stress", "supply_stress"]

_SCRIPT = Path(__file__).with_suffix(".tcl")


@dataclass(frozen=True)
class Stress:
    """`drop_mv` is the most that one instance loses, on both grids together.

    `current_share` is the largest share of its electromigration limit that a wire or via carries, on `layer`.
    """

    drop_mv: float
    current_share: float
    layer: str


def supply_stress(circuit: Circuit, layout: Path, milliwatts: Mapping[str, float] | None) -> Stress:
    """With no power for each instance of the DEF file `layout`, OpenSTA estimates it."""
    volts = TECHNOLOGY.supplies.volts
    with tempfile.TemporaryDirectory(prefix="fftforge-") as scratch:
        folder = Path(scratch)
        circuit.link_files(folder)
        (folder / "layout.def").symlink_to(layout.absolute())
        if milliwatts is not None:
            working = {cell.name for cell in circuit.netlist.cells if cell.outputs}
            lines = (f"{name} {power:.6g}\n" for name, power in milliwatts.items() if name in working)
            (folder / "instances.txt").write_text("".join(lines), encoding="utf-8")
        (folder / "run.tcl").write_bytes(_SCRIPT.read_bytes())
        command: list[str | Path] = [tools.program("openroad"), "-no_splash", "-exit", "run.tcl"]
        done = run(
            command, folder, tools.environment() | {"VOLTS": str(volts), "FILL": TECHNOLOGY.cells.physical}
        )
        if done.status or len(grids := list(folder.glob("*.volts"))) < 2:
            raise ToolError(f"OpenROAD could not solve the supplies of {layout}:\n{done.output[-600:]}")
        drops: dict[str, float] = {}
        for grid in grids:
            worst: dict[str, float] = {}
            fed = float(grid.with_suffix(".sources").read_text().rpartition(",")[2])
            for name, *_, level in _rows(grid):
                worst[name] = max(worst.get(name, 0), abs(fed - float(level)))
            drops = {name: drops.get(name, 0) + drop for name, drop in worst.items()}
        limits = _current_limits(dict(map(str.split, (folder / "widths.txt").read_text().splitlines())))
        share, layer = max(
            (abs(float(row[-1])) / limits[layers][0], limits[layers][1])
            for path in folder.glob("*.amps")
            for row in _rows(path)
            if (layers := frozenset((row[0], row[3]))) in limits
        )
    return Stress(1000 * max(drops.values()), share, layer)


def _rows(path: Path) -> Iterator[list[str]]:
    with path.open(encoding="utf-8") as file:
        yield from list(csv.reader(file))[1:]


def _current_limits(widths: Mapping[str, str]) -> dict[frozenset[str], tuple[float, str]]:
    """In amperes: along each metal's narrowest supply wire, and through one cut between two metals."""
    text = find_pdk().technology_lef.read_text(encoding="utf-8")
    pattern = r"^LAYER (\S+)\s(?:(?!^END).)*?DCCURRENTDENSITY AVERAGE (\S+)"
    density = {name: float(value) / 1000 for name, value in re.findall(pattern, text, re.M | re.S)}
    limits = {frozenset([name]): (density[name] * float(width), name) for name, width in widths.items()}
    for below, above in zip(TECHNOLOGY.metals, TECHNOLOGY.metals[1:], strict=False):
        assert below.via_above
        limits[frozenset([below.name, above.name])] = density[below.via_above], below.via_above
    return limits
