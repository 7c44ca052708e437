"""The step that places the cells between blocks, with the placer in flow/placer."""

import os
import sys
from pathlib import Path
from typing import Any

from librelane.config import Variable
from librelane.state import State
from librelane.steps import OpenROADStep

from fftforge.flow import placer
from fftforge.flow.steps.settings import BAND_PLACER
from fftforge.flow.steps.wrapped import TCL

__all__ = ["BandPlacement"]

_PLACER_FILES = sorted(
    path for path in Path(placer.__file__).parent.iterdir() if path.suffix in (".py", ".tcl")
)


class BandPlacement(OpenROADStep):
    id = "Fftforge.BandPlacement"
    sources = (TCL / "band.tcl", *_PLACER_FILES)
    config_vars = [  # noqa: RUF012
        *OpenROADStep.config_vars,
        Variable(
            BAND_PLACER, bool, "False leaves the cells between blocks to OpenROAD's placer.", default=False
        ),
    ]

    def get_script_path(self) -> str:
        return str(self.sources[0])

    def prepare_env(self, env: dict[str, Any], state: State) -> dict[str, Any]:
        path = os.pathsep.join(filter(None, sys.path))
        return super().prepare_env(env, state) | {"_PYTHON": sys.executable, "_PYTHONPATH": path}
