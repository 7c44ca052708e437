"""LibreLane's steps that add buffers to a placed design, with our additions."""

from typing import Any

from librelane.state import State
from librelane.steps import OpenROAD, OpenROADStep

from fftforge.flow.layout.wrapped import TCL, Wrapped

__all__ = ["LAZY_WIRES", "Buffering", "ClockTree", "TimingRepair"]

LAZY_WIRES = (TCL / "with_lazy_wires.tcl", TCL / "lazy_wires.tcl")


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
    sources = (TCL / "buffering.tcl", *LAZY_WIRES)


class TimingRepair(_AtTheExtremes, OpenROAD.ResizerTimingPostCTS):
    id = "Fftforge.TimingRepair"
    sources = LAZY_WIRES


class ClockTree(Wrapped, OpenROAD.CTS):
    id = "Fftforge.ClockTree"
    sources = (TCL / "clock_tree.tcl", TCL / "word_gates.tcl", *LAZY_WIRES)
