"""Static timing at each corner, before and after layout."""

from pathlib import Path
from typing import Any

from librelane.state import State
from librelane.steps import OpenROAD

from fftforge.flow import gatesim
from fftforge.flow.steps.common.step import BLOCKS, Script, Updates
from fftforge.flow.steps.timing.metrics import slowest

__all__ = ["Estimate", "Models", "Signoff", "Timing"]


class Timing(Script, OpenROAD.MultiCornerSTA):
    script = Path(__file__).with_name("timing.tcl")

    def wanted_corners(self) -> list[str]:
        return list(self.config["STA_CORNERS"])

    def prepare_env(self, env: dict[str, Any], state: State) -> dict[str, Any]:
        return super().prepare_env(env, state) | {
            "_SLOW_CORNERS": " ".join(slowest(self.config["STA_CORNERS"])),
            "_ESTIMATED_WIRES": str(Path(gatesim.__path__[0], "wires.tcl")),
        }

    def run(self, state_in: State, **kwargs: Any) -> Updates:
        # LibreLane times only the first of the corners that share their files.
        distinct = {self._get_corner_files(corner)[1]: corner for corner in reversed(self.wanted_corners())}
        corners = sorted(distinct.values())
        self.config = self.config.copy(STA_CORNERS=corners)
        views, metrics = super().run(state_in, **kwargs)
        return views, metrics | {
            "fftforge__corners": corners,
            "fftforge__slow_corners": slowest(corners),
            "fftforge__typical": self.config["DEFAULT_CORNER"],
        }


class Estimate(Timing, OpenROAD.STAPrePNR):
    id = "Fftforge.Estimate"
    config_vars = [*OpenROAD.STAPrePNR.config_vars, BLOCKS]  # noqa: RUF012

    def wanted_corners(self) -> list[str]:
        # Hold means nothing without a clock tree, so the fast corner can wait.
        return [self.config["DEFAULT_CORNER"], *slowest(super().wanted_corners())]


class Signoff(Timing, OpenROAD.STAPostPNR):
    id = "Fftforge.Signoff"

    def filter_unannotated_report(self, *args: Any, **kwargs: Any) -> dict[str, Any]:
        return {}  # The script counts the nets without wires itself.


class Models(Signoff):
    """Only writes the SDF and the Liberty. Blocks are their own models here."""

    id = "Fftforge.Models"
    script = Path(__file__).with_name("models.tcl")
