"""Simulating a netlist with its delays under any Verilog bench, and counting each net's toggles."""

import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fftforge.flow import tools
from fftforge.flow.gatesim.tables import Tables, packed
from fftforge.flow.netlist.hierarchy import Hierarchy
from fftforge.flow.netlist.model import Netlist
from fftforge.flow.netlist.sdf import Delays
from fftforge.flow.netlist.writer import header, instance, joined
from fftforge.flow.tools.compiler import compiled
from fftforge.processes import run_tool

__all__ = ["BLOCK_SUFFIX", "Activity", "TimedNetlist"]

BLOCK_SUFFIX = "_block"
_SOURCE = Path(__file__).with_name("cells.c")


@dataclass(frozen=True, eq=False)
class Activity:
    """For each net: its toggles in a stretch of `cycles` cycles, and its share of that time at 1.

    Both are NaN for a net that was not seen.
    """

    cycles: int
    toggles: NDArray[np.float64]
    duty: NDArray[np.float64]


def _module_folder() -> Path:
    return compiled("cells.vpi", [_SOURCE], "-std=c11", "-shared", "-fPIC").parent


class TimedNetlist:
    """A netlist, compiled with a bench in `folder`. Storage starts with random contents, as silicon does.

    Unless `routed`, the clock is ideal and setup and hold times are not checked. With no `delays` each cell
    takes 1 ps. `counted` is a Verilog expression; `mark` counts the cycles in which it is true.
    The macros among `blocks` are simulated by their own cells. A `shell` is Verilog that takes the netlist's
    name and ports, and has the netlist inside it with BLOCK_SUFFIX after its name.
    """

    def __init__(
        self,
        netlist: Netlist,
        folder: Path,
        *,
        clock: str,
        delays: Delays | None = None,
        routed: bool = False,
        counted: str = "1'b1",
        seed: int = 0,
        blocks: Mapping[str, Hierarchy] | None = None,
        shell: str = "",
    ) -> None:
        self.netlist, self.folder = netlist, folder
        lines, bits = header(replace(netlist, top=netlist.top + BLOCK_SUFFIX * bool(shell)))
        design = Hierarchy(netlist, blocks or {}, delays)
        macros, self._net_count = design.macros, design.net_count
        clock_net = netlist.input_net(clock)
        given = sorted(bits["input"], key=lambda bit: bit[1] != clock_net)
        given.insert(1, (f"|({counted})", 0))
        given += [
            (f"fftforge_net{cell.pins[pin]}", cell.pins[pin]) for cell in macros for pin in cell.outputs
        ]
        texts = {net: text for text, net in given if net} | {0: "1'b0", 1: "1'b1"}
        wanted = {net for _, net in bits["output"]} | {net for cell in macros for net in cell.pins.values()}
        taken = sorted(wanted - texts.keys())
        texts |= {net: f"fftforge_outputs[{at}]" for at, net in enumerate(taken)}

        lines += [f"  wire {text};" for text, _ in given[len(bits["input"]) + 1 :]]
        lines.append(f"  wire [{len(given) - 1}:0] fftforge_inputs = {joined([text for text, _ in given])};")
        lines.append(f"  reg [{max(len(taken), 1) - 1}:0] fftforge_outputs;")
        lines += [f"  assign {text} = {texts[net]};" for text, net in bits["output"]]
        for cell in macros:
            lines.append(instance(cell, {pin: texts[net] for pin, net in cell.pins.items()}.__getitem__))
        lines += ["  initial $fftforge_cells(fftforge_inputs, fftforge_outputs);", "endmodule", shell]
        (folder / "netlist.v").write_text("\n".join(["`timescale 1ns/1ps", *lines]))

        self._tables = Tables(design, routed=routed)
        if not routed:
            self._tables.make_ideal(clock_net)
        (folder / "cells.bin").write_bytes(self._tables.contents(([net for _, net in given], taken), seed))
        self.mark([])

    def compile(self, sources: Sequence[Path], top: str) -> list[str | Path]:
        """The command that runs the bench in `folder`. `sources` are the bench and the macros' models."""
        # Icarus cannot read back its own output if a source's path has a quote in it.
        files = [f"source{number}.v" for number in range(len(sources))]
        for name, path in zip(files, sources, strict=True):
            shutil.copyfile(path, self.folder / name)
        run_tool(
            [tools.program("iverilog"), "-g2012", "-s", top, "-o", "run.vvp", "netlist.v", *files],
            self.folder,
        )
        return [tools.program("vvp"), "-n", "-M", _module_folder(), "-m", "cells", "run.vvp"]

    def mark(self, counts: Sequence[int]) -> None:
        """Forget the last run, and have the next take stock after each of these numbers of counted cycles."""
        (self.folder / "marks.bin").write_bytes(packed(counts))
        for name in ("activity.bin", "violations.txt"):
            (self.folder / name).write_bytes(b"")

    def activity(self) -> Activity | None:
        """From the first mark to the second; None if the run did not reach both."""
        records = np.fromfile(self.folder / "activity.bin", dtype=np.int64)
        records = records.reshape(-1, self._net_count + 1, 2)
        if len(records) < 2:
            return None
        change = (records[1] - records[0]).astype(float)
        cycles, time = change[0]
        return Activity(int(cycles), change[1:, 0], change[1:, 1] / time)

    def violations(self) -> list[str]:
        """The first setup and hold times that the last run broke."""
        found = []
        for line in (self.folder / "violations.txt").read_text().splitlines():
            check, number, cycle = line.split()
            pin = self._tables.pin_name(int(number))
            found.append(f"at cycle {cycle}: the {check} time of {pin} is broken")
        return found
