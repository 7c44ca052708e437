"""The three placers: OpenROAD's, ours for the logic between blocks, and the latch array's."""

from pathlib import Path
from typing import Any

from librelane.config import Variable
from librelane.state import DesignFormat, State
from librelane.steps import OpenROAD, OpenROADStep

from fftforge.flow.steps.common.latch_array import ARRAY_ROWS, PORT_ROWS
from fftforge.flow.steps.common.step import BLOCKS, Script, Updates
from fftforge.flow.steps.placement.array_plan import plan_array
from fftforge.flow.steps.scan.steps import netlist_in
from fftforge.flow.steps.settings import FIXED_PADDING, OWN_PLACER

__all__ = ["ArrayPlacement", "Placement", "PlacementBetweenBlocks", "RoughPlacement"]

_COLUMNS_PER_GAP = 4  # Their spare sites lie together, so that a buffer fits in.
_FIXED_PADDING = Variable(FIXED_PADDING, bool, "Keeps GPL_CELL_PADDING in a crowded die.", default=False)


class _Spread(Script, OpenROADStep):
    script = Path(__file__).with_name("placement.tcl")

    def run(self, state_in: State, **kwargs: Any) -> Updates:
        kwargs, env = self.extract_env(kwargs)
        env["_IS_DENSITY_CHOSEN"] = self.value_to_tcl(self.config["PL_TARGET_DENSITY_PCT"] is not None)
        return super().run(state_in, env=env, **kwargs)


class RoughPlacement(_Spread, OpenROAD.GlobalPlacementSkipIO):
    id = "Fftforge.RoughPlacement"
    config_vars = [*OpenROAD.GlobalPlacementSkipIO.config_vars, BLOCKS, _FIXED_PADDING]  # noqa: RUF012


class Placement(_Spread, OpenROAD.GlobalPlacement):
    id = "Fftforge.Placement"
    config_vars = [*OpenROAD.GlobalPlacement.config_vars, BLOCKS, _FIXED_PADDING]  # noqa: RUF012


class PlacementBetweenBlocks(Script, OpenROADStep):
    id = "Fftforge.PlacementBetweenBlocks"
    script = Path(__file__).with_name("between_blocks.tcl")
    config_vars = [  # noqa: RUF012
        *OpenROADStep.config_vars,
        Variable(OWN_PLACER, bool, "Our placer spreads the cells between blocks.", default=False),
    ]


class ArrayPlacement(Script, OpenROADStep):
    id = "Fftforge.ArrayPlacement"
    script = Path(__file__).with_name("array.tcl")
    inputs = [DesignFormat.ODB, DesignFormat.NETLIST]  # noqa: RUF012
    config_vars = [*OpenROADStep.config_vars, ARRAY_ROWS]  # noqa: RUF012

    def run(self, state_in: State, **kwargs: Any) -> Updates:
        netlist = netlist_in(self, state_in)
        netlist.cells = [cell for cell in netlist.cells if cell.type and cell.outputs]  # Not the taps.
        with Path(self.step_dir, "rows.txt").open("w", encoding="utf-8") as file:
            file.write("\n" * PORT_ROWS)
            for row in plan_array(netlist, self.config[ARRAY_ROWS.name]):
                places = (
                    f"{cell.name} {(at - at % _COLUMNS_PER_GAP) / len(row):.5f}"
                    for at, cells in enumerate(row)
                    for cell in cells
                )
                print(*places, file=file)
        return super().run(state_in, **kwargs)
