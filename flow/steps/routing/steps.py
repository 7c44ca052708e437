"""The two detailed routers: ours on its grid, and OpenROAD's. Neither hands over to the other."""

from pathlib import Path
from typing import Any

from librelane.config import Variable
from librelane.state import State
from librelane.steps import OpenROAD

from fftforge.flow import router
from fftforge.flow.steps.common.step import ON_THE_GRID, Script
from fftforge.flow.steps.settings import OWN_PLAN

__all__ = ["GridRouting", "OpenRoadRouting"]


class GridRouting(Script, OpenROAD.DetailedRouting):
    id = "Fftforge.GridRouting"
    script = Path(__file__).with_name("grid.tcl")
    config_vars = [  # noqa: RUF012
        *OpenROAD.DetailedRouting.config_vars,
        ON_THE_GRID,
        Variable(OWN_PLAN, bool, "Our router plans the nets' ways too, in place of OpenROAD.", default=False),
    ]

    def prepare_env(self, env: dict[str, Any], state: State) -> dict[str, Any]:
        return super().prepare_env(env, state) | {"_ROUTER": router.__path__[0]}


class OpenRoadRouting(Script, OpenROAD.DetailedRouting):
    id = "Fftforge.OpenRoadRouting"
    script = Path(__file__).with_name("openroad.tcl")
