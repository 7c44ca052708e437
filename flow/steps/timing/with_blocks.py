"""Final timing of a design with blocks, with each block's own cells and wires in the place of its model."""

import re
import shutil
from pathlib import Path
from threading import Lock
from typing import Any, Optional

from librelane.common import Path as LibreLanePath
from librelane.config import Variable
from librelane.state import DesignFormat, State
from librelane.steps import OpenROAD

from fftforge.flow.steps.common.step import BLOCKS, Updates
from fftforge.flow.steps.settings import BLOCK_NETLISTS, BLOCK_PARASITICS, SEALED_BLOCKS
from fftforge.flow.steps.timing import spef
from fftforge.flow.steps.timing.metrics import failing_corners
from fftforge.flow.steps.timing.steps import Timing
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["TimingWithBlocks"]

_CORNERS_AT_ONCE = 1  # Each holds every cell of every RAM, which may take 5 GB.
_LATCH = re.compile(rf"^ *{TECHNOLOGY.cells.latch.name} +\\?(\S+) +\([^;]*;\n", re.MULTILINE)
_WITHOUT_PINS = re.compile(r"^ *\S+ +\S+ +\(\);\n", re.MULTILINE)


class TimingWithBlocks(Timing):
    id = "Fftforge.TimingWithBlocks"
    config_vars = [  # noqa: RUF012
        *OpenROAD.STAPostPNR.config_vars,
        BLOCKS,
        Variable(
            BLOCK_PARASITICS,
            Optional[dict[str, dict[str, LibreLanePath]]],  # noqa: UP045
            "The SPEF files of each block, by pattern of corners.",
        ),
        Variable(
            SEALED_BLOCKS,
            list[str],
            "Blocks with flip-flops between their ports and their latches, which only their own runs time.",
            default=[],
        ),
    ]
    inputs = [DesignFormat.NETLIST, DesignFormat.SPEF]  # noqa: RUF012
    outputs = []  # noqa: RUF012

    def wanted_corners(self) -> list[str]:
        # What holds at the slow and the fast corners holds at the typical one.
        corners = super().wanted_corners()
        return [corner for corner in corners if corner != self.config["DEFAULT_CORNER"]] or corners

    def run(self, state_in: State, **kwargs: Any) -> Updates:
        blocks = self.config[BLOCK_NETLISTS]
        texts = {name: Path(str(path)).read_text("utf-8") for name, path in blocks.items()}
        self._left_out = {name: set(_LATCH.findall(texts[name])) for name in self.config[SEALED_BLOCKS]}
        texts |= {name: _LATCH.sub("", texts[name]) for name in self._left_out}
        top = Path(str(state_in["nl"])).read_text("utf-8")
        self._netlist = Path(self.step_dir, "hierarchy.v")
        self._netlist.write_text(_WITHOUT_PINS.sub("", "".join([*texts.values(), top])), encoding="utf-8")
        found = re.findall(r"^ *(\w+) +\\?(\S+) +\(", top, re.MULTILINE)
        self._instances = {name: module for module, name in found if module in blocks}
        self.config = self.config.copy(
            MACROS={name: macro for name, macro in self.config["MACROS"].items() if name not in blocks},
            STA_THREADS=self.config["STA_THREADS"] or _CORNERS_AT_ONCE,
        )
        self._joined: dict[str, Path] = {}
        self._joining = Lock()
        self._has_missed = False
        try:
            views, metrics = super().run(state_in, **kwargs)
        finally:
            for folder in self._joined.values():
                shutil.rmtree(folder)
        return views, metrics | {"fftforge__blocks": len(self._instances)}

    def prepare_env(self, env: dict[str, Any], state: State) -> dict[str, Any]:
        env = super().prepare_env(env, state) | {"CURRENT_NL": str(self._netlist)}
        sdc = self.config["SIGNOFF_SDC_FILE"] or env["_SDC_IN"]
        return env | {"_SDC_IN": str(sdc), "OPENLANE_SDC_IDEAL_CLOCKS": "0"}

    def run_corner(self, state_in: State, current_env: dict[str, Any], corner: str, corner_dir: str) -> Any:
        top = str(current_env["_CURRENT_SPEF_BY_CORNER"])
        with self._joining:  # Several corners have the same wires.
            if top not in self._joined:
                self._joined[top] = Path(corner_dir, "parasitics")
                self._join(Path(top), corner, self._joined[top])
        environment = current_env | {"_SPEFS": str(self._joined[top]), "_HAS_MISSED": f"{self._has_missed:d}"}
        metrics = super().run_corner(state_in, environment, corner, corner_dir)
        self._has_missed |= bool(failing_corners(metrics | {"fftforge__corners": [corner]}))
        return metrics

    def _join(self, top: Path, corner: str, folder: Path) -> None:
        blocks = {
            name: Path(str(self.toolbox.filter_views(self.config, files, corner)[0]))
            for name, files in self.config[BLOCK_PARASITICS].items()
        }
        for side, miller in zip(("min", "max"), TECHNOLOGY.corners.miller_factors, strict=True):
            (folder / side).mkdir(parents=True)
            spef.write_joined(top, blocks, self._instances, folder / side, miller, self._left_out)
