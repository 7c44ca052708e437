"""The step that runs our recipe, and refuses a netlist that cannot be laid out."""

import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any, Literal, Optional

from librelane.common import Path as LibreLanePath
from librelane.config import Variable
from librelane.scripts.pyosys.construct_abc_script import ABCScriptCreator
from librelane.state import State
from librelane.steps import StepError, Yosys

from fftforge.errors import InputError
from fftforge.flow.steps.common.step import Updates
from fftforge.flow.steps.synthesis import recipe
from fftforge.flow.steps.timing.metrics import slowest

__all__ = ["Synthesis"]

# What Yosys says when the fault is in the source.
_BAD_SOURCE = re.compile(
    r"^.*:\d+: ERROR: .*|ERROR: Module .* (?:not found|is not part of the design).*", re.M
)


class Synthesis(Yosys.Synthesis):
    id = "Fftforge.Synthesis"
    config_vars = [  # noqa: RUF012
        *Yosys.Synthesis.config_vars,
        Variable(
            "FFTFORGE_EFFORT",
            Optional[Literal[*recipe.EFFORTS]],  # noqa: UP045
            "How hard synthesis works for speed. By default, the least that meets the clock.",
        ),
        Variable("FFTFORGE_TUNE_FOR_SCAN", bool, "Allows for scan flip-flops' setup time.", default=False),
        Variable("FFTFORGE_STOCK_ABC", bool, "Maps logic with LibreLane's ABC script.", default=False),
        Variable(
            "FFTFORGE_INCLUDED_FILES",
            Optional[list[LibreLanePath]],  # noqa: UP045
            "Files that the Verilog reads. A change in one makes synthesis run again.",
        ),
    ]

    def get_command(self, state_in: State) -> list[str]:
        effort = recipe.EFFORTS[self.config["FFTFORGE_EFFORT"]]
        if effort.share and not self.config["SYNTH_CORNER"]:
            self.config = self.config.copy(SYNTH_CORNER=slowest(self.config["STA_CORNERS"])[-1])
        super().get_command(state_in)  # It lists the libraries in extra.json.
        script = Path(self.step_dir, "recipe.abc")
        if self.config["FFTFORGE_STOCK_ABC"]:
            writer = ABCScriptCreator(self.config)
            script = Path(writer.generate_abc_script(self.step_dir, self.config["SYNTH_STRATEGY"]))
        else:
            script.write_text(effort.abc.replace("; ", "\n") + "\n", encoding="utf-8")
        return [sys.executable, "-P", "-m", recipe.__name__, self.step_dir, str(script)]

    def run(self, state_in: State, **kwargs: Any) -> Updates:
        try:
            views, metrics = super().run(state_in, **kwargs)
        except subprocess.CalledProcessError:
            log = Path(self.get_log_path()).read_text(encoding="utf-8", errors="replace")
            if fault := _BAD_SOURCE.search(log):
                raise InputError(f"Yosys cannot read the Verilog: {fault[0]}") from None
            raise
        top, clock = self.config["DESIGN_NAME"], self.config["CLOCK_PORT"]
        module = json.loads(Path(self.step_dir, f"{top}.nl.v.json").read_bytes())["modules"][top]
        inputs = [name for name, port in module["ports"].items() if port["direction"] == "input"]
        if isinstance(clock, str) and clock not in inputs:
            raise InputError(
                f"{top} has no input named {clock} for a clock; its inputs are {', '.join(inputs)}"
            )
        if unmapped := {cell["type"] for cell in module["cells"].values() if cell["type"].startswith("$")}:
            raise StepError(f"the library has no cell for {', '.join(sorted(unmapped))}")
        if metrics["synthesis__check_error__count"]:
            reports = (
                path.read_text(errors="replace") for path in Path(self.step_dir).glob("reports/*chk.rpt")
            )
            warnings = re.findall(r"^Warning: (.*)", "".join(reports), re.M)
            raise StepError(f"Yosys finds {len(warnings)} faults in the design; the first: {warnings[0]}")
        return views, metrics | {"fftforge__effort": self.config["FFTFORGE_EFFORT"]}
