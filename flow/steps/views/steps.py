"""The steps that write a layout's LEF and draw its picture."""

from pathlib import Path
from typing import Any

from librelane.common import Path as LibreLanePath
from librelane.state import DesignFormat, State
from librelane.steps import KLayout, Magic, OpenROADStep, Step

from fftforge.flow.netlist.routed import read_routed
from fftforge.flow.steps.antenna.pin_areas import with_antenna_areas
from fftforge.flow.steps.common.step import MagicScript, Script, Updates
from fftforge.flow.steps.views.picture import draw_layout

__all__ = ["MagicLef", "OpenRoadLef", "Render"]


class _WithAntennaAreas(Step):
    def run(self, state_in: State, **kwargs: Any) -> Updates:
        views, metrics = super().run(state_in, **kwargs)  # type: ignore[safe-super]
        [technology] = self.toolbox.filter_views(self.config, self.config["TECH_LEFS"])
        masters = [*self.config["CELL_LEFS"], *self.toolbox.get_macro_views(self.config, DesignFormat.LEF)]
        lef, rules, *texts = (
            Path(str(path)).read_text("utf-8") for path in (views[DesignFormat.LEF], technology, *masters)
        )
        layout = read_routed(Path(str(state_in[DesignFormat.DEF])))
        Path(str(views[DesignFormat.LEF])).write_text(with_antenna_areas(lef, layout, rules, texts), "utf-8")
        return views, metrics


class MagicLef(_WithAntennaAreas, MagicScript, Magic.WriteLEF):
    id = "Fftforge.MagicLef"
    script = Path(__file__).with_name("magic_lef.tcl")


class OpenRoadLef(_WithAntennaAreas, Script, OpenROADStep):
    """For a design with blocks. Magic would read every wire of it."""

    id = "Fftforge.OpenRoadLef"
    script = Path(__file__).with_name("openroad_lef.tcl")
    inputs = [DesignFormat.ODB, DesignFormat.DEF]  # noqa: RUF012
    outputs = [DesignFormat.LEF]  # noqa: RUF012


class Render(KLayout.KLayoutStep):
    id = "Fftforge.Render"
    inputs = [DesignFormat.GDS]  # noqa: RUF012
    outputs = [DesignFormat.KLAYOUT_RENDER]  # noqa: RUF012

    def run(self, state_in: State, **kwargs: Any) -> Updates:
        png = Path(self.step_dir, f"{self.config['DESIGN_NAME']}.png")
        draw_layout(Path(str(state_in["gds"])), Path(self.config["KLAYOUT_PROPERTIES"]), png)
        return {DesignFormat.KLAYOUT_RENDER: LibreLanePath(str(png))}, {}
