"""The step that builds the clock tree: ours, unless OpenROAD's is asked for."""

import re
from pathlib import Path
from typing import Any

from librelane.config import Variable
from librelane.state import State
from librelane.steps import OpenROAD

from fftforge.flow.steps.common.latch_array import ARRAY_ROWS
from fftforge.flow.steps.common.step import BLOCKS, Script
from fftforge.flow.steps.settings import STOCK_TREE

__all__ = ["ClockTree"]

# With all of it, the other registers would be later, and the outputs have less time to spare than blocks.
_EARLY_SHARE = 0.8
_CLOCK_PIN = re.compile(
    r'pin\("clk"\).*?capacitance : ([\d.]+).*?max_clock_tree_path.*?values\("([\d.]+)"', re.DOTALL
)


class ClockTree(Script, OpenROAD.CTS):
    id = "Fftforge.ClockTree"
    script = Path(__file__).with_name("clock_tree.tcl")
    config_vars = [  # noqa: RUF012
        *OpenROAD.CTS.config_vars,
        ARRAY_ROWS,
        BLOCKS,
        Variable(STOCK_TREE, bool, "OpenROAD builds the tree in any design.", default=False),
    ]

    def prepare_env(self, env: dict[str, Any], state: State) -> dict[str, Any]:
        """Each block is clocked early, by most of the delay inside it."""
        clocks = []
        for name in self.blocks():
            files = (Path(path) for paths in self.config["MACROS"][name].lib.values() for path in paths)
            found = (pair for file in files for pair in _CLOCK_PIN.findall(file.read_text(encoding="utf-8")))
            load, latency = max(found, key=lambda pair: float(pair[1]))
            clocks.append(f"{name} {{{load} {_EARLY_SHARE * float(latency):.3f}}}")
        return super().prepare_env(env, state) | {"_BLOCK_CLOCKS": " ".join(clocks)}
