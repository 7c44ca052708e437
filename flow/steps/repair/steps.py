"""The steps that add buffers to a placed design, and size its cells."""

from pathlib import Path
from typing import Any

from librelane.common import process_list_file
from librelane.config import Variable
from librelane.state import State
from librelane.steps import OpenROAD

from fftforge.flow import tuner
from fftforge.flow.netlist.library import load_library
from fftforge.flow.steps.common.latch_array import ARRAY_ROWS
from fftforge.flow.steps.common.step import BLOCKS, MISSED, ON_THE_GRID, Script, Updates
from fftforge.flow.steps.settings import OWN_TUNER, SETTINGS
from fftforge.flow.steps.timing.metrics import slowest
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["Buffering", "OutputSizing", "TimingRepair"]

_HEAVY_OUTPUTS = Variable("FFTFORGE_HEAVY_OUTPUTS", bool, "Each output gets a strong buffer.", default=False)


class Buffering(Script, OpenROAD.RepairDesignPostGPL):
    id = "Fftforge.Buffering"
    script = Path(__file__).with_name("buffering.tcl")
    config_vars = [  # noqa: RUF012
        *OpenROAD.RepairDesignPostGPL.config_vars,
        *(ARRAY_ROWS, BLOCKS, MISSED, ON_THE_GRID, _HEAVY_OUTPUTS),
    ]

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
        _HEAVY_OUTPUTS,
        Variable(OWN_TUNER, bool, "False leaves all setup repair to OpenROAD.", default=True),
    ]

    def prepare_env(self, env: dict[str, Any], state: State) -> dict[str, Any]:
        config = self.config
        slow = self.toolbox.filter_views(config, config["LIB"], slowest(config["STA_CORNERS"])[-1])
        excluded = {
            *(config["EXTRA_EXCLUDED_CELLS"] or ()),
            *process_list_file(config["PNR_EXCLUDED_CELL_FILE"]),
        }
        liberty = self.toolbox.remove_cells_from_lib(frozenset(map(str, slow)), frozenset(excluded))[0]
        gates = [
            name for name, cell in load_library(Path(liberty)).items() if cell.kind == "logic" and cell.inputs
        ]
        return super().prepare_env(env, state) | {
            "_TUNER": tuner.__path__[0],
            "_TUNER_LIBERTY": liberty,
            "_TUNER_GATES": self.value_to_tcl(gates),
        }


class OutputSizing(TimingRepair):
    """Gives the outputs of a design with blocks time to spare."""

    id = "Fftforge.OutputSizing"
    script = Path(__file__).with_name("output_sizing.tcl")
