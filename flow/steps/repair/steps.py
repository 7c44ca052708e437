"""The steps that add buffers to a placed design, and size its cells."""

from pathlib import Path
from typing import Any

from librelane.state import State
from librelane.steps import OpenROAD, OpenROADStep

from fftforge.flow.steps.common.step import BLOCKS, Script, Updates

__all__ = ["Buffering", "OutputSizing", "TimingRepair"]


class _AtTheExtremes(Script, OpenROADStep):
    """Each corner costs time, and what holds at the slow and the fast ones holds at the typical one."""

    def run(self, state_in: State, **kwargs: Any) -> Updates:
        extremes = [
            corner for corner in self.config["STA_CORNERS"] if corner != self.config["DEFAULT_CORNER"]
        ]
        self.config = self.config.copy(RSZ_CORNERS=self.config["RSZ_CORNERS"] or extremes)
        return super().run(state_in, **kwargs)


class Buffering(_AtTheExtremes, OpenROAD.RepairDesignPostGPL):
    id = "Fftforge.Buffering"
    script = Path(__file__).with_name("buffering.tcl")
    config_vars = [*OpenROAD.RepairDesignPostGPL.config_vars, BLOCKS]  # noqa: RUF012


class TimingRepair(_AtTheExtremes, OpenROAD.ResizerTimingPostCTS):
    id = "Fftforge.TimingRepair"
    script = Path(__file__).with_name("timing_repair.tcl")
    config_vars = [*OpenROAD.ResizerTimingPostCTS.config_vars, BLOCKS]  # noqa: RUF012


class OutputSizing(TimingRepair):
    """Gives the outputs of a design with blocks time to spare."""

    id = "Fftforge.OutputSizing"
    script = Path(__file__).with_name("output_sizing.tcl")
