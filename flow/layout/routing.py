"""LibreLane's detailed routing step, on a quicker schedule."""

from librelane.steps import OpenROAD

from fftforge.flow.layout.wrapped import TCL, Wrapped

__all__ = ["Routing"]


class Routing(Wrapped, OpenROAD.DetailedRouting):
    id = "Fftforge.Routing"
    sources = (TCL / "routing.tcl",)
