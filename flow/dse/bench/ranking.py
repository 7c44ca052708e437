"""The order of the contenders that did the job, as data and as a table."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from rich.table import Table

from fftforge.flow.dse.bench.contender import OURS
from fftforge.flow.dse.bench.measure import Score

__all__ = ["Row", "rank", "table"]

Row = dict[str, Any]

_SHARES = {
    "area_over_best_peer": ("cell_area_um2", min),
    "energy_over_best_peer": ("energy_per_transform_nj", min),
    "speed_over_best_peer": ("msps_per_mm2", max),
}
_COLUMNS = {
    "rank": ("", "d"),
    "name": ("core", "s"),
    "size": ("N", "d"),
    "sqnr_db": ("SQNR dB", ".1f"),
    "sfdr_db": ("SFDR dB", ".1f"),
    "cell_area_um2": ("area um2", ",.0f"),
    "area_over_best_peer": ("/ best peer", ".2f"),
    "energy_per_transform_nj": ("energy nJ", "g"),
    "energy_over_best_peer": ("/ best peer", ".2f"),
    "msps_per_mm2": ("MS/s/mm2", ",.0f"),
    "speed_over_best_peer": ("/ best peer", ".2f"),
}


def rank(scores: Sequence[Score]) -> list[Row]:
    """Each size's scores, smallest core first. One with failures comes last, with no rank and no shares."""
    rows: list[Row] = []
    for size in sorted({score.size for score in scores}):
        entered: list[Row] = [
            asdict(score) | dict.fromkeys(("rank", *_SHARES)) for score in scores if score.size == size
        ]
        ranked = sorted((row for row in entered if not row["failures"]), key=lambda row: row["cell_area_um2"])
        peers = [row for row in ranked if row["family"] != OURS]
        for place, row in enumerate(ranked, 1):
            row["rank"] = place
            for share, (figure, best) in _SHARES.items():
                theirs = [peer[figure] for peer in peers if peer[figure] is not None]
                if theirs and row[figure] is not None:
                    row[share] = round(row[figure] / best(theirs), 3)
        rows += [*ranked, *(row for row in entered if row["failures"])]
    return rows


def table(rows: Sequence[Row]) -> Table:
    shown = Table(box=None, pad_edge=False)
    for key, (title, _) in _COLUMNS.items():
        # The longest values, which a narrow terminal would cut short.
        is_long = key in ("name", "cell_area_um2")
        shown.add_column(title, justify="left" if key == "name" else "right", no_wrap=is_long)
    for row in rows:
        shown.add_row(
            *("-" if row[key] is None else format(row[key], form) for key, (_, form) in _COLUMNS.items())
        )
    return shown
