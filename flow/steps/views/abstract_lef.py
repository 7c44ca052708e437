"""The LEF of a design with blocks. Magic would read every wire of it, to give the pins' antenna areas."""

from librelane.state import DesignFormat
from librelane.steps import OpenROADStep

from fftforge.flow.steps.wrapped import TCL

__all__ = ["AbstractLef"]


class AbstractLef(OpenROADStep):
    id = "Fftforge.AbstractLef"
    sources = (TCL / "abstract_lef.tcl",)
    outputs = [DesignFormat.LEF]  # noqa: RUF012

    def get_script_path(self) -> str:
        return str(self.sources[0])
