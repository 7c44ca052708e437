"""LibreLane's static timing steps, extended by tcl/timing.tcl."""

from typing import Any

from librelane.state import State
from librelane.steps import OpenROAD

from fftforge.flow.layout.wrapped import TCL, Wrapped

__all__ = ["Estimate", "Signoff"]


class _Timing(Wrapped):
    sources = (TCL / "timing.tcl",)

    def run(self, state_in: State, **kwargs: Any) -> tuple[dict[Any, Any], dict[str, Any]]:
        # LibreLane times only the first of the corners that share their files.
        distinct = {
            self._get_corner_files(corner)[1]: corner for corner in reversed(self.config["STA_CORNERS"])
        }
        corners = sorted(distinct.values())
        self.config = self.config.copy(STA_CORNERS=corners)
        views, metrics = super().run(state_in, **kwargs)
        return views, metrics | {
            "fftforge__corners": corners,
            "fftforge__typical": self.config["DEFAULT_CORNER"],
        }


class Estimate(_Timing, OpenROAD.STAPrePNR):
    id = "Fftforge.Estimate"


class Signoff(_Timing, OpenROAD.STAPostPNR):
    id = "Fftforge.Signoff"
