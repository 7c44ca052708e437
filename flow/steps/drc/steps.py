"""The two design rule checks. Each runs LibreLane's step on windows of the layout, several at once."""

import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, ClassVar

from librelane.common import DRC as MagicReport
from librelane.common import Path as LibreLanePath
from librelane.config import Variable
from librelane.state import DesignFormat, State
from librelane.steps import Step

from fftforge.flow.steps import physical
from fftforge.flow.steps.drc import hollow, markers, window_reports, windows
from fftforge.flow.steps.drc.windows import Window
from fftforge.flow.steps.settings import BLOCK_NETLISTS
from fftforge.flow.steps.timing.steps import BLOCK_VARIABLES

__all__ = ["WindowedKLayoutDrc", "WindowedMagicDrc"]

_Updates = tuple[dict[Any, Any], dict[str, Any]]
_WINDOW_CELLS = Variable(
    "FFTFORGE_DRC_WINDOW_CELLS",
    int,
    "The most cells, with fill and taps, in one window of DRC. 0 checks the GDS as it is, blocks and all.",
    default=40_000,
)
_VARIABLES = (_WINDOW_CELLS, BLOCK_VARIABLES[0])
_SOURCES = tuple(Path(str(module.__file__)) for module in (hollow, markers, window_reports, windows))
_MOST_AT_ONCE = 8


class _Windowed(Step):
    """Goes before `whole` among the bases, which is the step that checks one GDS."""

    whole: ClassVar[type[Step]]
    margin_um: ClassVar[float]

    def can_be_cut(self) -> bool:
        """Other people's layouts may use layers whose rules look further than a window's margin."""
        foreign = set(self.config["MACROS"] or ()) - set(self.config[BLOCK_NETLISTS] or ())
        return self.config[_WINDOW_CELLS.name] > 0 and not foreign and not self.config["EXTRA_GDS"]

    def prepare(self, layout: Any) -> None:
        pass

    def join(self, reports: dict[Window, Path], folder: Path) -> dict[str, Any]:
        """Write the report of the whole layout from each window's folder of reports, and give the metrics."""
        raise NotImplementedError

    def run(self, state_in: State, **kwargs: Any) -> _Updates:
        if not self.can_be_cut():
            views, metrics = super().run(state_in, **kwargs)  # type: ignore[safe-super]
            return views, metrics
        parts = self._cut(Path(str(state_in[DesignFormat.GDS])))
        cores = int(os.environ.get("_OPENLANE_MAX_CORES", "1"))
        with ThreadPoolExecutor(min(cores, _MOST_AT_ONCE)) as pool:
            reports = dict(zip(parts, pool.map(self._check, parts), strict=True))
        (folder := Path(self.step_dir, "reports")).mkdir(exist_ok=True)
        return {}, self.join(reports, folder) | {"fftforge__windows": len(parts)}

    def _cut(self, gds: Path) -> list[Window]:
        layout = windows.read_layout(gds)
        self.prepare(layout)
        most = self.config[_WINDOW_CELLS.name]
        return windows.write_windows(
            layout, self.config["DESIGN_NAME"], Path(self.step_dir), most, self.margin_um
        )

    def _check(self, window: Window) -> Path:
        state = State({DesignFormat.GDS.id: LibreLanePath(str(window.gds))})
        folder = window.gds.with_suffix("")
        box = window.box
        corners = " ".join(f"{value:.3f}um" for value in (box.left, box.bottom, box.right, box.top))
        step = self.whole(self.config, state, _config_quiet=True)
        step.start(toolbox=self.toolbox, step_dir=str(folder), env=os.environ | {"_WINDOW": corners})
        return folder / "reports"


class WindowedMagicDrc(_Windowed, physical.MagicDrc):
    id = "Fftforge.WindowedMagicDrc"
    whole = physical.MagicDrc
    margin_um = 20  # A transistor may be 15 um from the tap of its well.
    sources = (*whole.sources, *_SOURCES)
    config_vars = [*whole.config_vars, *_VARIABLES]  # noqa: RUF012

    def can_be_cut(self) -> bool:
        return super().can_be_cut() and self.config["MAGIC_DRC_USE_GDS"]

    def join(self, reports: dict[Window, Path], folder: Path) -> dict[str, Any]:
        report = folder / "drc.magic.rpt"
        parts = {window: place / report.name for window, place in reports.items()}
        count = window_reports.join_magic(parts, self.config["DESIGN_NAME"], report)
        with report.open(encoding="utf-8") as text, report.with_suffix(".lyrdb").open("wb") as database:
            MagicReport.from_magic(text)[0].to_klayout_xml(database)
        return {"magic__drc_error__count": count}


class WindowedKLayoutDrc(_Windowed, physical.KLayoutDrc):
    id = "Fftforge.WindowedKLayoutDrc"
    whole = physical.KLayoutDrc
    margin_um = 10  # The widest spacing in the deck.
    sources = _SOURCES
    config_vars = [*whole.config_vars, *_VARIABLES]  # noqa: RUF012

    def can_be_cut(self) -> bool:
        deck = Path(self.config["KLAYOUT_DRC_RUNSET"] or "")
        return super().can_be_cut() and deck.is_relative_to(self.config["PDK_ROOT"])

    def prepare(self, layout: Any) -> None:
        blocks = {name: Path(macro.gds[0]) for name, macro in (self.config["MACROS"] or {}).items()}
        hollow.hollow_out(layout, self.config["DESIGN_NAME"], blocks)

    def join(self, reports: dict[Window, Path], folder: Path) -> dict[str, Any]:
        report = folder / "drc.klayout.lyrdb"
        parts = {window: place / report.name for window, place in reports.items()}
        count = window_reports.join_klayout(parts, self.config["DESIGN_NAME"], report)
        return {"klayout__drc_error__count": count}
