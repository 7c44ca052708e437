"""The step that checks each net's metal inside a block together with its metal outside."""

from pathlib import Path
from typing import Any, Optional

from librelane.common import Path as LibreLanePath
from librelane.config import Variable
from librelane.state import DesignFormat, State
from librelane.steps import OpenROADStep

from fftforge.flow.netlist.routed import read_routed
from fftforge.flow.steps.antenna.joined import joined_def
from fftforge.flow.steps.common.step import Script, Updates
from fftforge.flow.steps.settings import BLOCK_LAYOUTS

__all__ = ["AntennasWithBlocks"]


class AntennasWithBlocks(Script, OpenROADStep):
    id = "Fftforge.AntennasWithBlocks"
    script = Path(__file__).with_name("check.tcl")
    inputs = [DesignFormat.DEF]  # noqa: RUF012
    outputs = []  # noqa: RUF012
    config_vars = [  # noqa: RUF012
        *OpenROADStep.config_vars,
        Variable(BLOCK_LAYOUTS, Optional[dict[str, LibreLanePath]], "The DEF file of each block."),  # noqa: UP045
    ]

    def run(self, state_in: State, **kwargs: Any) -> Updates:
        blocks = {name: read_routed(Path(str(path))) for name, path in self.config[BLOCK_LAYOUTS].items()}
        text = joined_def(read_routed(Path(str(state_in[DesignFormat.DEF]))), blocks)
        Path(self.step_dir, "joined.def").write_text(text, encoding="utf-8")
        return super().run(state_in, **kwargs)
