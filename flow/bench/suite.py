"""Who takes part in the benchmark, and how its scores are shown."""

from collections.abc import Sequence
from pathlib import Path

from rich.table import Table

from fftforge.files import replacing
from fftforge.flow.bench.contender import Contender, our_contender
from fftforge.flow.bench.maia import maia_contenders
from fftforge.flow.bench.measure import Score
from fftforge.flow.config import load_preset

__all__ = ["SIZES", "contenders", "plot", "table"]

SIZES = (64, 1024)
# Further points on our curve of area against SQNR, at the size that is quick to synthesise.
_OTHER_SQNR_DB = {64: (54, 59.6, 66)}
_SEARCHED_AGAIN = dict.fromkeys(("stage_widths", "twiddle_width", "product_guard_bits"))


def contenders(size: int, folder: Path) -> list[Contender]:
    configs = [load_preset(f"sdf{size}")]
    for sqnr_db in _OTHER_SQNR_DB.get(size, ()):
        name = f"sdf{size}_{round(sqnr_db)}db"
        configs.append(load_preset(f"sdf{size}", _SEARCHED_AGAIN | {"sqnr_db": sqnr_db, "name": name}))
    return [*(our_contender(config, folder.absolute()) for config in configs), *maia_contenders(size, folder)]


def table(scores: Sequence[Score]) -> Table:
    shown = Table("core", "points", "SQNR dB", "area um2", "fmax MHz", "power mW", "nJ/transform", box=None)
    for score in scores:
        figures = (score.sqnr_db, score.fmax_mhz, score.power_mw, score.energy_per_transform_nj)
        sqnr, *others = (f"{figure:.4g}" for figure in figures)
        shown.add_row(score.name, str(score.size), sqnr, f"{score.cell_area_um2:,.0f}", *others)
    return shown


def plot(scores: Sequence[Score], path: Path) -> None:
    """Area and energy against SQNR, with a column for each size."""
    from matplotlib.figure import Figure

    sizes = sorted({score.size for score in scores})
    families = list(dict.fromkeys(score.family for score in scores))
    figure = Figure(figsize=(4.4 * len(sizes), 5.6), layout="constrained")
    grid = figure.subplots(2, len(sizes), sharex="col", squeeze=False)
    rows = (
        ("cell area, 1000 um2", "cell_area_um2", 1e-3),
        ("nJ per transform", "energy_per_transform_nj", 1),
    )
    for column, size in enumerate(sizes):
        for axes, (label, field, unit) in zip(grid[:, column], rows, strict=True):
            for index, family in enumerate(families):
                own = [score for score in scores if (score.family, score.size) == (family, size)]
                points = sorted((score.sqnr_db, getattr(score, field) * unit) for score in own)
                if points:
                    style = "o-" if family == "fftforge" else "s"
                    axes.plot(*zip(*points, strict=True), style, color=f"C{index}", label=family)
            axes.set(ylabel=label, ylim=(0, 1.1 * axes.get_ylim()[1]))
            axes.grid(alpha=0.3)
        grid[0, column].set_title(f"{size} points")
        grid[0, column].legend(loc="lower right")
        grid[1, column].set_xlabel("SQNR, dB")
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=90, format="png")
