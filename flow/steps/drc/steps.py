"""The two design rule checks. Each runs its tool on tiles of the layout, several at once."""

import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, ClassVar

from librelane.common import DRC as MagicReport
from librelane.common import Path as LibreLanePath
from librelane.config import Variable
from librelane.state import DesignFormat, State
from librelane.steps import Step

from fftforge.flow.steps.common.step import BLOCKS, Updates
from fftforge.flow.steps.drc import block_edges, tile_reports, tiles, tools
from fftforge.flow.steps.drc.tiles import Tile
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["TiledKLayoutDrc", "TiledMagicDrc"]

_TILE_CELLS = Variable(
    "FFTFORGE_DRC_TILE_CELLS",
    int,
    "The most cells, with fill and taps, in one tile of DRC. 0 checks the GDS as it is, blocks and all.",
    default=40_000,
)
_VARIABLES = (_TILE_CELLS, BLOCKS)
_MOST_AT_ONCE = 8


class _Tiled(Step):
    """Goes before `whole` among the bases, which is the step that checks one GDS."""

    whole: ClassVar[type[Step]]
    margin_um: ClassVar[float]
    grouped: ClassVar[str | None] = None

    def can_be_cut(self) -> bool:
        """Other people's layouts may use layers whose rules look further than a tile's margin."""
        foreign = set(self.config["MACROS"] or ()) - set(self.config[BLOCKS.name] or ())
        return self.config[_TILE_CELLS.name] > 0 and not foreign and not self.config["EXTRA_GDS"]

    def prepare(self, layout: Any) -> None:
        pass

    def join(self, reports: dict[Tile, Path], folder: Path) -> dict[str, Any]:
        """Write the report of the whole layout from each tile's folder of reports, and give the metrics."""
        raise NotImplementedError

    def run(self, state_in: State, **kwargs: Any) -> Updates:
        if not self.can_be_cut():
            views, metrics = super().run(state_in, **kwargs)  # type: ignore[safe-super]
            return views, metrics
        parts = self._cut(Path(str(state_in[DesignFormat.GDS])))
        cores = int(os.environ.get("_OPENLANE_MAX_CORES", "1"))
        with ThreadPoolExecutor(min(cores, _MOST_AT_ONCE)) as pool:
            reports = dict(zip(parts, pool.map(self._check, parts), strict=True))
        (folder := Path(self.step_dir, "reports")).mkdir(exist_ok=True)
        return {}, self.join(reports, folder) | {"fftforge__tiles": len(parts)}

    def _cut(self, gds: Path) -> list[Tile]:
        layout = tiles.read_layout(gds)
        self.prepare(layout)
        most = self.config[_TILE_CELLS.name]
        return tiles.write_tiles(
            layout, self.config["DESIGN_NAME"], Path(self.step_dir), most, self.margin_um, self.grouped
        )

    def _check(self, tile: Tile) -> Path:
        state = State({DesignFormat.GDS.id: LibreLanePath(str(tile.gds))})
        folder = tile.gds.with_suffix("")
        box = tile.box
        corners = " ".join(f"{value:.3f}um" for value in (box.left, box.bottom, box.right, box.top))
        step = self.whole(self.config, state, _config_quiet=True)
        step.start(toolbox=self.toolbox, step_dir=str(folder), env=os.environ | {"_TILE": corners})
        return folder / "reports"


class TiledMagicDrc(_Tiled, tools.MagicDrc):
    id = "Fftforge.TiledMagicDrc"
    whole = tools.MagicDrc
    margin_um = TECHNOLOGY.rules.tap_reach_um
    # For each cell of the top, Magic searches all wires near it, which takes a third of its time. It
    # flattens a group wherever the top has metal, and every row has rails.
    grouped = TECHNOLOGY.cell_prefix
    config_vars = [*whole.config_vars, *_VARIABLES]  # noqa: RUF012

    def join(self, reports: dict[Tile, Path], folder: Path) -> dict[str, Any]:
        report = folder / "drc.magic.rpt"
        parts = {tile: place / report.name for tile, place in reports.items()}
        count = tile_reports.join_magic(parts, self.config["DESIGN_NAME"], report)
        with report.open(encoding="utf-8") as text, report.with_suffix(".lyrdb").open("wb") as database:
            MagicReport.from_magic(text)[0].to_klayout_xml(database)
        return {"magic__drc_error__count": count}


class TiledKLayoutDrc(_Tiled, tools.KLayoutDrc):
    id = "Fftforge.TiledKLayoutDrc"
    whole = tools.KLayoutDrc
    margin_um = TECHNOLOGY.rules.spacing_reach_um
    config_vars = [*whole.config_vars, *_VARIABLES]  # noqa: RUF012

    def can_be_cut(self) -> bool:
        deck = Path(self.config["KLAYOUT_DRC_RUNSET"] or "")
        return super().can_be_cut() and deck.is_relative_to(self.config["PDK_ROOT"])

    def prepare(self, layout: Any) -> None:
        blocks = {name: Path(macro.gds[0]) for name, macro in (self.config["MACROS"] or {}).items()}
        block_edges.trim_blocks(layout, self.config["DESIGN_NAME"], blocks)

    def join(self, reports: dict[Tile, Path], folder: Path) -> dict[str, Any]:
        report = folder / "drc.klayout.lyrdb"
        parts = {tile: place / report.name for tile, place in reports.items()}
        count = tile_reports.join_klayout(parts, self.config["DESIGN_NAME"], report)
        return {"klayout__drc_error__count": count}
