"""LibreLane's static timing steps, extended by tcl/timing.tcl."""

from typing import Any, Optional

from librelane.common import Path
from librelane.config import Variable
from librelane.state import State
from librelane.steps import OpenROAD

from fftforge.flow.steps.settings import BLOCK_NETLISTS, BLOCK_PARASITICS
from fftforge.flow.steps.wrapped import TCL, Wrapped

__all__ = ["BLOCK_VARIABLES", "Estimate", "Signoff", "Timing"]

BLOCK_VARIABLES = (
    Variable(
        BLOCK_NETLISTS,
        Optional[dict[str, Path]],  # noqa: UP045
        "The routed netlist of each macro that this flow has hardened and checked.",
    ),
    Variable(
        BLOCK_PARASITICS,
        Optional[dict[str, dict[str, Path]]],  # noqa: UP045
        "The SPEF files of each of those macros, by pattern of corners.",
    ),
)
_LISTED_VIOLATORS = 1000  # LibreLane's script would walk every path end in Tcl, for figures that go unused.


def _slowest(corners: list[str]) -> list[str]:
    slow = [corner for corner in corners if "ss_" in corner]
    return slow or [corner for corner in corners if "ff_" not in corner] or corners


class Timing(Wrapped, OpenROAD.MultiCornerSTA):
    sources = (TCL / "timing.tcl", TCL / "../../gatesim/wires.tcl", TCL / "measures.tcl")

    def wanted_corners(self) -> list[str]:
        return list(self.config["STA_CORNERS"])

    def prepare_env(self, env: dict[str, Any], state: State) -> dict[str, Any]:
        return super().prepare_env(env, state) | {
            "_SLOW_CORNERS": " ".join(_slowest(self.config["STA_CORNERS"])),
            "STA_MAX_VIOLATOR_COUNT": str(self.config["STA_MAX_VIOLATOR_COUNT"] or _LISTED_VIOLATORS),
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


class Estimate(Timing, OpenROAD.STAPrePNR):
    id = "Fftforge.Estimate"

    def wanted_corners(self) -> list[str]:
        # Hold means nothing without a clock tree, so the fast corner can wait.
        return [self.config["DEFAULT_CORNER"], *_slowest(super().wanted_corners())]


class Signoff(Timing, OpenROAD.STAPostPNR):
    """Blocks are their models here. Another step then looks through them, and finds the fastest clock."""

    id = "Fftforge.Signoff"
    config_vars = [*OpenROAD.STAPostPNR.config_vars, BLOCK_VARIABLES[0]]  # noqa: RUF012

    def prepare_env(self, env: dict[str, Any], state: State) -> dict[str, Any]:
        return super().prepare_env(env, state) | (
            {"_SLOW_CORNERS": ""} if self.config[BLOCK_NETLISTS] else {}
        )
