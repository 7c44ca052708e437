"""LibreLane's floorplan and clock tree steps, with small additions."""

from decimal import Decimal
from typing import Any

from librelane.state import State
from librelane.steps import OpenROAD

from fftforge.flow.layout.wrapped import TCL, Wrapped

__all__ = ["ClockTree", "Floorplan"]

_SMALLEST_CORE_UM2 = 60 * 60  # Room for one pair of power straps each way.


class Floorplan(Wrapped, OpenROAD.Floorplan):
    id = "Fftforge.Floorplan"
    sources = (TCL / "floorplan.tcl",)

    def run(self, state_in: State, **kwargs: Any) -> tuple[dict[Any, Any], dict[str, Any]]:
        fullest = Decimal(f"{100 * state_in.metrics['design__instance__area'] / _SMALLEST_CORE_UM2:.3f}")
        self.config = self.config.copy(FP_CORE_UTIL=min(self.config["FP_CORE_UTIL"], fullest))
        return super().run(state_in, **kwargs)


class ClockTree(Wrapped, OpenROAD.CTS):
    id = "Fftforge.ClockTree"
    sources = (TCL / "clock_tree.tcl",)
