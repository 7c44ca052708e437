"""Compare our timing data with the foundry's. `make timing-accuracy` runs this.

FFTFORGE_PDK_DATA names the foundry's files. RUN, if set, names a finished run, whose wires are
extracted and whose timing and power are analysed again with each set of data.
"""

import os
import re
import sys
import tempfile
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

import numpy as np

from fftforge.errors import FftforgeError, InputError, ToolError
from fftforge.flow import tools
from fftforge.flow.tools.pdk import kit_pdk
from fftforge.pdk_config import Pdk, sources
from fftforge.pdk_config.characterize.accuracy import Difference, differences
from fftforge.pdk_config.formats.liberty import read_liberty
from fftforge.processes import run

__all__ = ["Analysis", "analyse", "main"]


@dataclass(frozen=True)
class Analysis:
    """`slowest_path_ns` is the shortest period that every path between two flip-flops meets."""

    slowest_path_ns: float
    wire_capacitance_pf: float
    power_mw: float


def analyse(pdk: Pdk, corner: str, layout: Path, constraints: Path) -> Analysis:
    """Extract and time a routed DEF file with a kit's data."""
    with tempfile.TemporaryDirectory() as scratch:
        spef, script = Path(scratch) / "wires.spef", Path(scratch) / "retime.tcl"
        script.write_text((files("fftforge.pdk_config") / "characterize/retime.tcl").read_text())
        paths = {
            "TECHNOLOGY_LEF": pdk.technology_lef,
            "CELLS_LEF": pdk.cell_lefs[0],
            "LIBERTY": pdk.liberty(corner),
            "RULES": pdk.extraction_rules(corner),
            "DEF": layout,
            "SDC": constraints,
            "SPEF": spef,
        }
        environment = os.environ | {name: str(path) for name, path in paths.items()}
        command = [str(tools.program("openroad")), "-exit", "-no_splash", str(script)]
        done = run(command, environment=environment)
        figures = re.search(r"(?ms)^slowest (\S+)$.*^Total(?: +\S+){3} +(\S+)", done.output)
        if done.status or not figures:
            raise ToolError(f"OpenROAD could not time {layout}: {done.output[-1000:]}")
        wires = sum(map(float, re.findall(r"^\*D_NET \S+ (\S+)", spef.read_text(), re.MULTILINE)))
    return Analysis(float(figures[1]), wires, float(figures[2]) * 1e3)


def _table_row(corner: str, kind: str, found: list[Difference]) -> str:
    scale, unit = (1e3, " ps") if kind in ("setup", "hold") else (100, "%")
    errors = np.array([each.error for each in found]) * scale
    median, tail = np.percentile(np.abs(errors), [50, 95])
    worst = found[int(np.argmax(np.abs(errors)))]
    figures = f"{median:.1f}{unit} | {tail:.1f}{unit} | {errors.mean():+.1f}{unit}"
    return (
        f"| {corner} | {kind} | {len(found)} | {figures} | {worst.error * scale:+.0f}{unit}, {worst.place} |"
    )


def _only(folder: Path, suffix: str) -> Path:
    found = sorted(folder.glob(f"final/*{suffix}"))
    if len(found) != 1:
        raise InputError(
            f"RUN must be a finished run with one final/*{suffix}, and {folder} has {len(found)}"
        )
    return found[0]


def main() -> None:
    if not (folder := os.environ.get("FFTFORGE_PDK_DATA")):
        raise InputError(
            "set FFTFORGE_PDK_DATA to a folder of the foundry's files; see docs/timing-library.md"
        )
    ours, foundry = sources.characterised(), sources.from_folder(Path(folder))
    corners = [corner for corner in sources.CORNERS if foundry.liberty[corner] != ours.liberty[corner]]
    print(
        "| Corner | Figure | Points | Median error | 95th percentile | Mean, signed | Worst |\n"
        + "|---" * 7
        + "|"
    )
    for corner in corners:
        found = differences(read_liberty(ours.liberty[corner]), read_liberty(foundry.liberty[corner]))
        for kind in ("delay", "slew", "pin capacitance", "setup", "hold"):
            print(_table_row(corner, kind, found[kind]))
        for missing in found.get("missing", []):
            print(f"{corner} lacks {missing.place}", file=sys.stderr)
    if not (name := os.environ.get("RUN")):
        return
    layout, constraints = _only(Path(name), ".def"), _only(Path(name), ".sdc")
    print("\n| Corner | Figure | Foundry's | Ours | Difference |\n" + "|---" * 5 + "|")
    for corner in corners:
        theirs, mine = (vars(analyse(kit_pdk(data), corner, layout, constraints)) for data in (foundry, ours))
        for what, value in theirs.items():
            print(f"| {corner} | {what} | {value:.4g} | {mine[what]:.4g} | {mine[what] / value - 1:+.1%} |")


if __name__ == "__main__":
    try:
        main()
    except FftforgeError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(error.exit_status)
