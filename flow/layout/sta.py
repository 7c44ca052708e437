"""LibreLane's static timing steps, extended by tcl/timing.tcl."""

from typing import Any

from librelane.state import State
from librelane.steps import OpenROAD

from fftforge.flow.layout.wrapped import TCL, Wrapped

__all__ = ["Estimate", "Signoff"]


def _slowest(corners: list[str]) -> list[str]:
    slow = [corner for corner in corners if "ss_" in corner]
    return slow or [corner for corner in corners if "ff_" not in corner] or corners


class _Timing(Wrapped, OpenROAD.MultiCornerSTA):
    sources = (TCL / "timing.tcl", TCL / "wires.tcl")

    def wanted_corners(self) -> list[str]:
        return list(self.config["STA_CORNERS"])

    def prepare_env(self, env: dict[str, Any], state: State) -> dict[str, Any]:
        return super().prepare_env(env, state) | {
            "_SLOW_CORNERS": " ".join(_slowest(self.config["STA_CORNERS"]))
        }

    def run(self, state_in: State, **kwargs: Any) -> tuple[dict[Any, Any], dict[str, Any]]:
        # LibreLane times only the first of the corners that share their files.
        distinct = {self._get_corner_files(corner)[1]: corner for corner in reversed(self.wanted_corners())}
        corners = sorted(distinct.values())
        self.config = self.config.copy(STA_CORNERS=corners)
        views, metrics = super().run(state_in, **kwargs)
        return views, metrics | {
            "fftforge__corners": corners,
            "fftforge__slow_corners": _slowest(corners),
            "fftforge__typical": self.config["DEFAULT_CORNER"],
        }


class Estimate(_Timing, OpenROAD.STAPrePNR):
    id = "Fftforge.Estimate"

    def wanted_corners(self) -> list[str]:
        # Hold means nothing without a clock tree, so the fast corner can wait.
        return [self.config["DEFAULT_CORNER"], *_slowest(super().wanted_corners())]


class Signoff(_Timing, OpenROAD.STAPostPNR):
    id = "Fftforge.Signoff"
