"""LibreLane's floorplan and placement steps with our additions, and the latch array's own."""

import re
from decimal import Decimal
from pathlib import Path
from typing import Any, Optional

from librelane.config import Variable
from librelane.state import DesignFormat, State
from librelane.steps import OpenROAD, OpenROADStep

from fftforge.flow.steps.floorplan import band_plan, macro_plan
from fftforge.flow.steps.placement import array_plan
from fftforge.flow.steps.repair.steps import ClockTree
from fftforge.flow.steps.scan.steps import netlist_in
from fftforge.flow.steps.wrapped import TCL, Wrapped
from fftforge.pdk_config.formats.lef import macro_sizes

__all__ = [
    "ARRAY",
    "ArrayPlacement",
    "ClockTree",
    "Floorplan",
    "Placement",
    "RoughPlacement",
    "RowsAroundMacros",
]

_Updates = tuple[dict[Any, Any], dict[str, Any]]

ARRAY = "FFTFORGE_ARRAY_ROWS"
_ARRAY_ROWS = Variable(ARRAY, Optional[int], "Lays a latch RAM of this many words out as a regular array.")  # noqa: UP045
_ROW_HEIGHT, _SITE_WIDTH = 2.72, 0.46
_END_CAPS_WIDTH = 2.76
_COLUMNS_PER_GAP = 4  # Their spare sites lie together, so that a buffer fits in.
_PORT_ROWS = 2  # Below an array's words, for the buffers at its pins.
_SMALLEST_CORE_UM2 = 60 * 60  # Room for one pair of power straps each way.


class Floorplan(Wrapped, OpenROAD.Floorplan):
    id = "Fftforge.Floorplan"
    sources = (
        TCL / "floorplan.tcl",
        TCL / "word_gates.tcl",
        Path(macro_plan.__file__),
        Path(band_plan.__file__),
    )
    config_vars = [  # noqa: RUF012
        *OpenROAD.Floorplan.config_vars,
        *(each for each in OpenROAD.CutRows.config_vars if each.name == "FP_MACRO_HORIZONTAL_HALO"),
        _ARRAY_ROWS,
    ]

    def run(self, state_in: State, **kwargs: Any) -> _Updates:
        area = float(state_in.metrics["design__instance__area"])
        room = 100 * area / float(self.config["FP_CORE_UTIL"])
        kwargs, env = self.extract_env(kwargs)
        env["_MACRO_SPOTS"] = ""
        if outlines := self._unplaced_macros(state_in):
            pins_below = all(outline.name in self.blocks() for outline in outlines)
            planner = band_plan.plan_band if pins_below else macro_plan.plan_floor
            plan = planner(outlines, room, float(self.config["FP_MACRO_HORIZONTAL_HALO"]))
            env["_MACRO_SPOTS"] = " ".join(
                f"{spot.name} {spot.x} {spot.y} {'MX' if spot.flipped else 'R0'}" for spot in plan.spots
            )
            self._size_die(plan.width, plan.height)
        elif rows := self.config[ARRAY]:
            margins = _SITE_WIDTH * float(self.config["LEFT_MARGIN_MULT"] + self.config["RIGHT_MARGIN_MULT"])
            spare_rows = _PORT_ROWS + float(
                self.config["BOTTOM_MARGIN_MULT"] + self.config["TOP_MARGIN_MULT"]
            )
            width = room / (rows * _ROW_HEIGHT) + _END_CAPS_WIDTH + margins
            self._size_die(round(width / _SITE_WIDTH) * _SITE_WIDTH, (rows + spare_rows) * _ROW_HEIGHT + 0.01)
        else:
            fullest = Decimal(f"{100 * area / _SMALLEST_CORE_UM2:.3f}")
            self.config = self.config.copy(FP_CORE_UTIL=min(self.config["FP_CORE_UTIL"], fullest))
        return super().run(state_in, env=env, **kwargs)

    def _size_die(self, width: float, height: float) -> None:
        corners = tuple(Decimal(f"{length:.3f}") for length in (0, 0, width, height))
        self.config = self.config.copy(FP_SIZING="absolute", DIE_AREA=corners)

    def _unplaced_macros(self, state: State) -> list[macro_plan.Outline]:
        """One for each instance of the macros whose instances the user has not listed."""
        netlist = Path(str(state[DesignFormat.NETLIST])).read_text(encoding="utf-8")
        outlines = []
        for name, macro in (self.config["MACROS"] or {}).items():
            if not macro.instances:
                size = macro_sizes(Path(macro.lef[0]).read_text(encoding="utf-8"))[name]
                count = len(re.findall(rf"^\s*{re.escape(name)}\s", netlist, re.M))
                outlines += [macro_plan.Outline(name, *size)] * count
        return outlines


class _Spread(Wrapped, OpenROADStep):
    sources = (TCL / "placement.tcl",)

    def run(self, state_in: State, **kwargs: Any) -> _Updates:
        kwargs, env = self.extract_env(kwargs)
        env["_OWN_DENSITY"] = str(int(self.config["PL_TARGET_DENSITY_PCT"] is not None))
        return super().run(state_in, env=env, **kwargs)


class RoughPlacement(_Spread, OpenROAD.GlobalPlacementSkipIO):
    id = "Fftforge.RoughPlacement"


class Placement(_Spread, OpenROAD.GlobalPlacement):
    id = "Fftforge.Placement"


class RowsAroundMacros(Wrapped, OpenROAD.CutRows):
    id = "Fftforge.RowsAroundMacros"
    sources = (TCL / "rows.tcl",)


class ArrayPlacement(OpenROADStep):
    id = "Fftforge.ArrayPlacement"
    sources = (TCL / "array.tcl", Path(array_plan.__file__))
    inputs = [DesignFormat.ODB, DesignFormat.NETLIST]  # noqa: RUF012
    config_vars = [*OpenROADStep.config_vars, _ARRAY_ROWS]  # noqa: RUF012

    def get_script_path(self) -> str:
        return str(self.sources[0])

    def run(self, state_in: State, **kwargs: Any) -> _Updates:
        netlist = netlist_in(self, state_in)
        netlist.cells = [cell for cell in netlist.cells if cell.type and cell.outputs]  # Not the taps.
        with Path(self.step_dir, "rows.txt").open("w", encoding="utf-8") as file:
            file.write("\n" * _PORT_ROWS)
            for row in array_plan.plan_array(netlist):
                places = (
                    f"{cell.name} {(at - at % _COLUMNS_PER_GAP) / len(row):.5f}"
                    for at, cells in enumerate(row)
                    for cell in cells
                )
                print(*places, file=file)
        return super().run(state_in, **kwargs)
