"""The steps that add buffers to a placed design, and size its cells."""

from pathlib import Path
from typing import Any

from librelane.state import State
from librelane.steps import OpenROAD

from fftforge.flow.steps.common.latch_array import ARRAY_ROWS
from fftforge.flow.steps.common.step import BLOCKS, MISSED, ON_THE_GRID, Script, Updates
from fftforge.flow.steps.settings import SETTINGS
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["Buffering", "OutputSizing", "TimingRepair"]


class Buffering(Script, OpenROAD.RepairDesignPostGPL):
    id = "Fftforge.Buffering"
    script = Path(__file__).with_name("buffering.tcl")
    config_vars = [*OpenROAD.RepairDesignPostGPL.config_vars, ARRAY_ROWS, BLOCKS, MISSED, ON_THE_GRID]  # noqa: RUF012

    def run(self, state_in: State, **kwargs: Any) -> Updates:
        # Hold plays no part yet, and some cells may drive less when hot.
        if self.config["RSZ_CORNERS"] == SETTINGS["RSZ_CORNERS"]:
            self.config = self.config.copy(RSZ_CORNERS=list(TECHNOLOGY.corners.slow))
        return super().run(state_in, **kwargs)


class TimingRepair(Script, OpenROAD.ResizerTimingPostCTS):
    id = "Fftforge.TimingRepair"
    script = Path(__file__).with_name("timing_repair.tcl")
    config_vars = [  # noqa: RUF012
        *OpenROAD.ResizerTimingPostCTS.config_vars,
        *(each for each in Buffering.config_vars if each.name.startswith("DESIGN_REPAIR_MAX_")),
        BLOCKS,
        MISSED,
    ]


class OutputSizing(TimingRepair):
    """Gives the outputs of a design with blocks time to spare."""

    id = "Fftforge.OutputSizing"
    script = Path(__file__).with_name("output_sizing.tcl")
