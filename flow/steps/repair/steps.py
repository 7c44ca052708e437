"""LibreLane's steps that add buffers to a placed design, with our additions."""

import re
from pathlib import Path
from typing import Any, ClassVar

from librelane.state import State
from librelane.steps import OpenROAD, OpenROADStep

from fftforge.flow.steps.wrapped import TCL, Wrapped

__all__ = ["LAZY_WIRES", "Buffering", "ClockTree", "TimingRepair"]

LAZY_WIRES = (TCL / "with_lazy_wires.tcl", TCL / "lazy_wires.tcl")
# With all of it, the other registers would be later, and the outputs have less time to spare than blocks.
_EARLY_SHARE = 0.8
_CLOCK_PIN = re.compile(
    r'pin\("clk"\).*?capacitance : ([\d.]+).*?max_clock_tree_path.*?values\("([\d.]+)"', re.DOTALL
)


class _AtTheExtremes(Wrapped, OpenROADStep):
    """Each corner costs time, and what holds at the slow and the fast ones holds at the typical one."""

    def run(self, state_in: State, **kwargs: Any) -> tuple[dict[Any, Any], dict[str, Any]]:
        extremes = [
            corner for corner in self.config["STA_CORNERS"] if corner != self.config["DEFAULT_CORNER"]
        ]
        self.config = self.config.copy(RSZ_CORNERS=self.config["RSZ_CORNERS"] or extremes)
        return super().run(state_in, **kwargs)


class Buffering(_AtTheExtremes, OpenROAD.RepairDesignPostGPL):
    id = "Fftforge.Buffering"
    sources = (TCL / "buffering.tcl", TCL / "long_nets.tcl", TCL / "trees.tcl", *LAZY_WIRES)


class TimingRepair(_AtTheExtremes, OpenROAD.ResizerTimingPostCTS):
    id = "Fftforge.TimingRepair"
    sources: ClassVar[tuple[Path, ...]] = (TCL / "timing_repair.tcl", TCL / "trees.tcl", LAZY_WIRES[1])


class ClockTree(Wrapped, OpenROAD.CTS):
    id = "Fftforge.ClockTree"
    sources = (TCL / "clock_tree.tcl", TCL / "word_gates.tcl", TCL / "trees.tcl", *LAZY_WIRES)

    def prepare_env(self, env: dict[str, Any], state: State) -> dict[str, Any]:
        """Each block is clocked early, by most of the delay inside it."""
        clocks = []
        for name in self.blocks():
            files = (Path(path) for paths in self.config["MACROS"][name].lib.values() for path in paths)
            found = (pair for file in files for pair in _CLOCK_PIN.findall(file.read_text(encoding="utf-8")))
            load, latency = max(found, key=lambda pair: float(pair[1]))
            clocks.append(f"{name} {{{load} {_EARLY_SHARE * float(latency):.3f}}}")
        return super().prepare_env(env, state) | {"_BLOCK_CLOCKS": " ".join(clocks)}
