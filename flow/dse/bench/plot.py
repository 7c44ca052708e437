"""Area and energy against SQNR."""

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

# By size: a name, the SQNR and the area in um2. docs/benchmark.md describes the script that gave them.
_BY_ANOTHER_SCRIPT = {
    64: (("r22sdf", 62.2, 133_472), ("maia-hdl", 59.6, 136_352), ("dblclockfft, gain 2/N", 67.1, 375_038)),
    1024: (
        ("r22sdf", 49.9, 849_522),
        ("maia-hdl", 47.2, 883_964),
        ("dblclockfft, gain 2/N", 54.9, 2_803_281),
    ),
}
_PANELS = (("cell_area_um2", "Cell area, 1000 µm²", 1e-3), ("energy_per_transform_nj", "nJ per transform", 1))


def _series(row: Row) -> str:
    if row["family"] == OURS:
        return f"{OURS}, optimize: {row['settings']['optimize']}"
    return f"{row['family']}, measured in this run"


def _draw_others(axes: "Axes", size: int) -> None:
    others = _BY_ANOTHER_SCRIPT.get(size, ())
    for at, (name, sqnr_db, area) in enumerate(others):
        label = None if at else "measured with another script"
        axes.plot(sqnr_db, area / 1000, "D", color="dimgray", markerfacecolor="none", label=label)
        side, offset = ("right", -7) if sqnr_db == max(each[1] for each in others) else ("left", 7)
        axes.annotate(
            name,
            (sqnr_db, area / 1000),
            (offset, 3),
            textcoords="offset points",
            ha=side,
            color="dimgray",
            fontsize="small",
        )


def plot(rows: Sequence[Row], path: Path) -> None:
    """The ranked contenders, with a line of panels for each size. There must be one at least."""
    from matplotlib.figure import Figure

    ranked = sorted((row for row in rows if row["rank"]), key=lambda row: row["sqnr_db"])
    sizes, names = sorted({row["size"] for row in ranked}), sorted({_series(row) for row in ranked})
    figure = Figure(figsize=(10, 3.6 * len(sizes)), layout="constrained")
    for size, panels in zip(sizes, figure.subplots(len(sizes), 2, squeeze=False, sharex="row"), strict=True):
        groups = defaultdict(list)
        for row in ranked:
            if row["size"] == size:
                groups[_series(row)].append(row)
        _draw_others(panels[0], size)
        for axes, (key, label, unit) in zip(panels, _PANELS, strict=True):
            for name, group in sorted(groups.items()):
                points = [row["sqnr_db"] for row in group], [row[key] * unit for row in group]
                style = "o-" if group[0]["family"] == OURS else "s"
                axes.plot(*points, style, color=f"C{names.index(name)}", label=name)
            axes.margins(x=0.15)
            axes.set(
                title=f"{size} points", xlabel="SQNR, dB", ylabel=label, ylim=(0, 1.1 * axes.get_ylim()[1])
            )
            axes.grid(alpha=0.3)
        panels[0].legend(loc="center left", bbox_to_anchor=(0, 0.65), fontsize="small")
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=90, format="png")
