"""The step that draws the layout."""

from pathlib import Path
from typing import Any

from librelane.common import Path as LibreLanePath
from librelane.state import DesignFormat, State
from librelane.steps import KLayout

from fftforge.flow.steps.views import picture

__all__ = ["Render"]


class Render(KLayout.KLayoutStep):
    id = "Fftforge.Render"
    inputs = [DesignFormat.GDS]  # noqa: RUF012
    outputs = [DesignFormat.KLAYOUT_RENDER]  # noqa: RUF012
    sources = (Path(picture.__file__),)

    def run(self, state_in: State, **kwargs: Any) -> tuple[dict[Any, Any], dict[str, Any]]:
        png = Path(self.step_dir, f"{self.config['DESIGN_NAME']}.png")
        picture.draw_layout(Path(str(state_in["gds"])), Path(self.config["KLAYOUT_PROPERTIES"]), png)
        return {DesignFormat.KLAYOUT_RENDER: LibreLanePath(str(png))}, {}
