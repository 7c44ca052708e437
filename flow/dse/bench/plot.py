"""Area and energy against SQNR, and throughput against area."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from fftforge.files import replacing
from fftforge.flow.dse.bench.contender import OURS
from fftforge.flow.dse.bench.ranking import Row

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["plot"]

_PANELS = (("cell_area_um2", "Cell area, 1000 µm²", 1e-3), ("energy_per_transform_nj", "nJ per transform", 1))


def _series(row: Row) -> str:
    if row["family"] != OURS:
        return str(row["family"])
    parallel = row["settings"].get("parallel", 1)
    return f"{OURS}, " + (
        f"parallel: {parallel}" if parallel > 1 else f"optimize: {row['settings']['optimize']}"
    )


def _draw_speeds(axes: "Axes", rows: Sequence[Row], names: Sequence[str]) -> None:
    """A line for each core, through the clocks that it was synthesised for."""
    for row in rows:
        areas, rates = ([speed[key] for speed in row["speeds"]] for key in ("cell_area_um2", "rate_msps"))
        style, colour = "o-" if row["family"] == OURS else "s-", f"C{names.index(_series(row))}"
        axes.plot([area / 1000 for area in areas], rates, style, color=colour, markersize=4)
    axes.set(title=f"{rows[0]['size']} points", xlabel=_PANELS[0][1], ylabel="MS/s at the slowest corner")
    axes.set(xlim=(0, None), ylim=(0, None))
    axes.grid(alpha=0.3)


def plot(rows: Sequence[Row], path: Path) -> None:
    """The ranked contenders, with a line of panels for each size. There must be one at least."""
    from matplotlib.figure import Figure

    ranked = sorted((row for row in rows if row["rank"]), key=lambda row: row["sqnr_db"])
    sizes, names = sorted({row["size"] for row in ranked}), sorted({_series(row) for row in ranked})
    figure = Figure(figsize=(14, 3.6 * len(sizes)), layout="constrained")
    for size, panels in zip(sizes, figure.subplots(len(sizes), 3, squeeze=False), strict=True):
        groups = defaultdict(list)
        for row in ranked:
            if row["size"] == size:
                groups[_series(row)].append(row)
        _draw_speeds(panels[2], [row for row in ranked if row["size"] == size], names)
        for axes, (key, label, unit) in zip(panels[:2], _PANELS, strict=True):
            for name, group in sorted(groups.items()):
                points = [row["sqnr_db"] for row in group], [row[key] * unit for row in group]
                style = "o-" if group[0]["family"] == OURS else "s"
                axes.plot(*points, style, color=f"C{names.index(name)}", label=name)
            axes.margins(x=0.15)
            axes.set(
                title=f"{size} points", xlabel="SQNR, dB", ylabel=label, ylim=(0, 1.1 * axes.get_ylim()[1])
            )
            axes.grid(alpha=0.3)
        panels[0].legend(fontsize="small")
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=90, format="png")
