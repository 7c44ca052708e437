"""The steps that write a layout's LEF and draw its picture."""

from pathlib import Path
from typing import Any

from librelane.common import Path as LibreLanePath
from librelane.state import DesignFormat, State
from librelane.steps import KLayout, Magic, OpenROADStep

from fftforge.flow.steps.common.step import MagicScript, Script, Updates
from fftforge.flow.steps.views.picture import draw_layout

__all__ = ["MagicLef", "OpenRoadLef", "Render"]


class MagicLef(MagicScript, Magic.WriteLEF):
    id = "Fftforge.MagicLef"
    script = Path(__file__).with_name("magic_lef.tcl")


class OpenRoadLef(Script, OpenROADStep):
    """For a design with blocks. Magic would read every wire of it, to give the pins' antenna areas."""

    id = "Fftforge.OpenRoadLef"
    script = Path(__file__).with_name("openroad_lef.tcl")
    outputs = [DesignFormat.LEF]  # noqa: RUF012


class Render(KLayout.KLayoutStep):
    id = "Fftforge.Render"
    inputs = [DesignFormat.GDS]  # noqa: RUF012
    outputs = [DesignFormat.KLAYOUT_RENDER]  # noqa: RUF012

    def run(self, state_in: State, **kwargs: Any) -> Updates:
        png = Path(self.step_dir, f"{self.config['DESIGN_NAME']}.png")
        draw_layout(Path(str(state_in["gds"])), Path(self.config["KLAYOUT_PROPERTIES"]), png)
        return {DesignFormat.KLAYOUT_RENDER: LibreLanePath(str(png))}, {}
