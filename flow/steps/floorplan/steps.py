"""The steps that size the die, place the macros, and cut the rows around them."""

import json
import re
from decimal import Decimal
from pathlib import Path
from typing import Any, Optional

from librelane.config import Variable
from librelane.state import DesignFormat, State
from librelane.steps import OpenROAD

from fftforge.errors import InputError
from fftforge.flow.shell.plan import Needs, Plan
from fftforge.flow.shell.targets import SHELLS
from fftforge.flow.steps.common.latch_array import ARRAY_ROWS, PORT_ROWS
from fftforge.flow.steps.common.step import BLOCKS, MISSED, Script, Updates
from fftforge.flow.steps.floorplan import macro_plan
from fftforge.flow.steps.floorplan.block_plan import plan_blocks
from fftforge.flow.steps.floorplan.macro_plan import Outline
from fftforge.flow.steps.scan.steps import netlist_in
from fftforge.flow.steps.settings import CROWDED, MAY_GROW, SHELL_NEEDS, TARGET
from fftforge.pdk_config import TECHNOLOGY
from fftforge.pdk_config.formats.lef import macro_sizes

__all__ = ["Floorplan", "RowsAroundMacros"]

_MORE_ROOM = 1.06  # For an array that has missed, whose buffers must then lie nearer their gates.
_LESS_CROWDED = 1.2
_MORE_WIRE_ROOM = 1.35  # Between blocks, where a wider band also makes the wires across it longer.
_SMALLEST_CORE_UM2 = 60 * 60  # Room for one pair of power straps each way.


class Floorplan(Script, OpenROAD.Floorplan):
    id = "Fftforge.Floorplan"
    script = Path(__file__).with_name("floorplan.tcl")
    config_vars = [  # noqa: RUF012
        *OpenROAD.Floorplan.config_vars,
        *(each for each in OpenROAD.CutRows.config_vars if each.name == "FP_MACRO_HORIZONTAL_HALO"),
        ARRAY_ROWS,
        BLOCKS,
        MISSED,
        Variable(TARGET, Optional[str], "The target whose shell sizes the block, and places its pins."),  # noqa: UP045
        Variable(CROWDED, int, "How many layouts have had too little room.", default=0),
        Variable(MAY_GROW, bool, "The size of the die is left to the flow.", default=False),
    ]
    inputs = [DesignFormat.NETLIST]  # noqa: RUF012

    def run(self, state_in: State, **kwargs: Any) -> Updates:
        area = float(state_in.metrics["design__instance__area"])
        target, outlines = self.config[TARGET], self._unplaced_macros(state_in)
        # A shell makes more room by itself, but not between blocks.
        growth = 1 if target and not outlines else _LESS_CROWDED ** self.config[CROWDED]
        share = float(self.config["FP_CORE_UTIL"]) / growth
        room = 100 * area / share
        floor = self._around_macros(outlines, room) if outlines else None
        kwargs, env = self.extract_env(kwargs)
        env["_PINS"] = ""
        planned: dict[str, Any] = {}
        left = bottom = 0.0
        if target:
            size = (round(1000 * floor.width), round(1000 * floor.height)) if floor else None
            planned[SHELL_NEEDS] = needs = Needs(area, room, self.config[CROWDED], size)
            plan = SHELLS[target](self.config["DESIGN_NAME"]).plan(netlist_in(self, state_in).ports, needs)
            env["_PINS"] = self._fit_shell(plan)
            left, bottom = map(float, self.config["CORE_AREA"][:2])
        elif floor:
            self._size_die(floor.width, floor.height)
        elif rows := self.config[ARRAY_ROWS.name]:
            room *= _MORE_ROOM ** self.config[MISSED.name]
            site, height = TECHNOLOGY.rules.site_um
            sites = self.config["LEFT_MARGIN_MULT"] + self.config["RIGHT_MARGIN_MULT"]
            sites += 2 * TECHNOLOGY.rules.end_cap_sites
            spare_rows = PORT_ROWS + float(self.config["BOTTOM_MARGIN_MULT"] + self.config["TOP_MARGIN_MULT"])
            width = round(room / (rows * height * site) + float(sites)) * site
            self._size_die(width, (rows + spare_rows) * height + 0.01)
        else:
            share = min(share, 100 * area / _SMALLEST_CORE_UM2)
            self.config = self.config.copy(FP_CORE_UTIL=Decimal(f"{share:.3f}"))
        env["_MACRO_SPOTS"] = " ".join(
            f"{spot.name} {left + spot.x:.3f} {bottom + spot.y:.3f} {'MX' if spot.flipped else 'R0'}"
            for spot in (floor.spots if floor else ())
        )
        views, metrics = super().run(state_in, env=env, **kwargs)
        return views, metrics | {name: json.dumps(value) for name, value in planned.items()}

    def _around_macros(self, outlines: list[Outline], room: float) -> macro_plan.Plan:
        if self.config["DIE_AREA"] or self.config["FP_ASPECT_RATIO"] != 1:
            raise InputError(
                f"librelane: the flow shapes the die around the macro {outlines[0].name}. To choose "
                "the shape, list every macro's instances under MACROS, and set DIE_AREA"
            )
        halo = float(self.config["FP_MACRO_HORIZONTAL_HALO"])
        if all(each.name in self.blocks() for each in outlines):
            return plan_blocks(outlines, room, halo, _MORE_WIRE_ROOM ** self.config[CROWDED])
        return macro_plan.plan_floor(outlines, room, halo)

    def _fit_shell(self, plan: Plan) -> str:
        """Gives each pin's name, layer and corners."""
        shift = -plan.block.left, -plan.block.bottom
        die, core = (
            tuple(Decimal(nm) / 1000 for nm in rect.moved(*shift)) for rect in (plan.block, plan.core)
        )
        self.config = self.config.copy(DIE_AREA=die, CORE_AREA=core)
        pins = {link.port: link.shape for link in plan.links} | dict(plan.spare)
        return str(
            self.value_to_tcl(
                [
                    (name, TECHNOLOGY.layers[pin.metal].name, *pin.rect.moved(*shift))
                    for name, pin in pins.items()
                ]
            )
        )

    def _size_die(self, width: float, height: float) -> None:
        corners = tuple(Decimal(f"{length:.3f}") for length in (0, 0, width, height))
        self.config = self.config.copy(DIE_AREA=corners)

    def _unplaced_macros(self, state: State) -> list[Outline]:
        """One for each instance of the macros whose instances the user has not listed."""
        netlist = Path(str(state[DesignFormat.NETLIST])).read_text(encoding="utf-8")
        outlines = []
        for name, macro in (self.config["MACROS"] or {}).items():
            if not macro.instances:
                size = macro_sizes(Path(macro.lef[0]).read_text(encoding="utf-8"))[name]
                count = len(re.findall(rf"^\s*{re.escape(name)}\s", netlist, re.M))
                outlines += [Outline(name, *size)] * count
        return outlines


class RowsAroundMacros(Script, OpenROAD.CutRows):
    id = "Fftforge.RowsAroundMacros"
    script = Path(__file__).with_name("rows.tcl")
