"""LibreLane's routing steps, with our grid router in front of OpenROAD's."""

import os
import sys
from pathlib import Path
from typing import Any

from librelane.config import Variable
from librelane.state import State
from librelane.steps import OpenROAD

from fftforge.flow import router
from fftforge.flow.steps.repair.steps import LAZY_WIRES
from fftforge.flow.steps.settings import OWN_PLAN, OWN_ROUTER
from fftforge.flow.steps.wrapped import TCL, Wrapped

__all__ = ["GlobalRouting", "Routing"]

_ROUTER_FILES = sorted(
    path for path in Path(router.__file__).parent.rglob("*") if path.suffix in (".py", ".tcl", ".c", ".h")
)


class GlobalRouting(Wrapped, OpenROAD.GlobalRouting):
    id = "Fftforge.GlobalRouting"
    sources = LAZY_WIRES


class Routing(Wrapped, OpenROAD.DetailedRouting):
    id = "Fftforge.Routing"
    sources = (TCL / "routing.tcl", TCL / "triton_route.tcl", *_ROUTER_FILES)
    config_vars = [  # noqa: RUF012
        *OpenROAD.DetailedRouting.config_vars,
        Variable(OWN_ROUTER, bool, "False leaves all detailed routing to OpenROAD's router.", default=True),
        Variable(OWN_PLAN, bool, "Our router plans the nets' ways too, in place of OpenROAD.", default=False),
    ]

    def prepare_env(self, env: dict[str, Any], state: State) -> dict[str, Any]:
        return super().prepare_env(env, state) | {
            "_ON_GRID": str(int(self.config[OWN_ROUTER])),
            "_PYTHON": sys.executable,
            "_PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
        }
