"""The data that the report's script plots."""

import itertools
from typing import Any

from fftforge.flow.dse.compare.breakdown import breakdown
from fftforge.flow.dse.compare.columns import Column
from fftforge.flow.dse.compare.comparison import Basis, Comparison, Row, is_power

__all__ = ["colours", "plot_data"]

# Okabe and Ito's colours, which stay apart for colour-blind readers.
_PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#7a6a00", "#5b6573")
# The axes to open with: the first two pairs whose figures both vary.
_AXES = (
    ("cell_area_um2", "sqnr_db"),
    ("cell_area_um2", "energy_per_transform_nj"),
    ("cell_area_um2", "max_rate_msps"),
    ("memory_bits", "sqnr_db"),
)


def colours(comparison: Comparison) -> dict[Row, str]:
    """One colour for each architecture."""
    families = dict(zip(sorted({row.family for row in comparison.rows}), itertools.cycle(_PALETTE)))
    return {row: families[row.family] for row in comparison.rows}


def plot_data(comparison: Comparison) -> dict[str, Any]:
    """Only runs that passed are plotted. `fronts` lists, for each pair of figures, the runs of each front."""
    numbers = {row: number for number, row in enumerate(comparison.rows) if row.record.passed}
    columns = [c for c in comparison.columns if any(row.figures[c.key] is not None for row in numbers)]
    colour = colours(comparison)
    return {
        "columns": {column.key: _axis(column, list(numbers)) for column in columns},
        "axes": _first_axes(columns, list(numbers)),
        "bases": [{"mark": _mark(basis, comparison.bases), "text": str(basis)} for basis in comparison.bases],
        "runs": {
            number: {
                "label": row.label,
                "family": row.family,
                "colour": colour[row],
                "basis": comparison.bases.index(row.basis),
                "figures": row.figures,
                "texts": {column.key: comparison.figure_text(row, column) for column in columns},
                "parts": breakdown(row.record),
            }
            for row, number in numbers.items()
        },
        "fronts": {
            " ".join(sorted(column.key for column in pair)): [
                [numbers[row] for row in front] for front in comparison.fronts(pair)
            ]
            for pair in itertools.combinations_with_replacement(columns, 2)
        },
    }


def _mark(basis: Basis, bases: list[Basis]) -> str:
    """The stage, and a number where only the timing library tells two bases apart."""
    alike = [other for other in bases if other.depth == basis.depth]
    return basis.stage.split()[0] + f", library {alike.index(basis) + 1}" * (len(alike) > 1)


def _axis(column: Column, rows: list[Row]) -> dict[str, Any]:
    guessed = is_power(column) and any(row.vectorless for row in rows)
    title = column.title + " (~ vectorless in some runs)" * guessed
    return {"title": title, "name": column.title, "unit": column.unit, "better": column.better}


def _first_axes(columns: list[Column], rows: list[Row]) -> list[tuple[str, str]]:
    keys = [column.key for column in columns]
    varying = [key for key in keys if len({row.figures[key] for row in rows} - {None}) > 1]
    for usable in (varying, keys):
        if pairs := [pair for pair in _AXES if set(pair) <= set(usable)]:
            return pairs[:2]
    return [(keys[0], keys[-1])] if keys else []
