"""The step that gives the outputs of a design with blocks time to spare."""

from fftforge.flow.steps.repair.steps import TimingRepair
from fftforge.flow.steps.wrapped import TCL

__all__ = ["OutputSizing"]


class OutputSizing(TimingRepair):
    id = "Fftforge.OutputSizing"
    sources = (TCL / "output_sizing.tcl", TCL / "trees.tcl")
