"""What the report's scripts know of each run."""

import itertools
from typing import Any

from fftforge.flow.dse.compare.comparison import Basis, Comparison, Row, is_power, most_peers, objectives
from fftforge.flow.dse.compare.text import plain

__all__ = ["colours", "script_data"]

# Okabe and Ito's colours, which stay apart for colour-blind readers.
_PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#7a6a00", "#5b6573")
# The axes to open with: the first two pairs whose figures both vary.
_AXES = (
    ("cell_area_um2", "sqnr_db"),
    ("msps_per_mm2", "energy_per_transform_nj"),
    ("cell_area_um2", "max_rate_msps"),
    ("memory_bits", "sqnr_db"),
)


def colours(comparison: Comparison) -> dict[Row, str]:
    """One colour for each architecture."""
    families = dict(zip(sorted({row.family for row in comparison.rows}), itertools.cycle(_PALETTE)))
    return {row: families[row.family] for row in comparison.rows}


def script_data(comparison: Comparison) -> dict[str, Any]:
    passed = [row for row in comparison.rows if row.record.passed]
    rivals, colour, keys = (
        most_peers(passed, comparison.least_sqnr_db),
        colours(comparison),
        comparison.differing_keys,
    )
    return {
        "columns": {
            column.key: {
                "name": column.title,
                "unit": column.unit,
                "better": column.better,
                "isPower": is_power(column),
                "anyBasis": column.same_at_any_depth,
            }
            for column in comparison.columns
        },
        "axes": _first_axes(comparison, passed),
        "size": rivals[0].size if len(rivals) > 1 else "",
        "keys": list(map(plain, keys)),
        "bases": [
            {
                "mark": _mark(basis, comparison.bases),
                "objectives": [
                    each.key for each in objectives([row for row in passed if row.basis == basis])
                ],
            }
            for basis in comparison.bases
        ],
        "runs": [
            {
                "label": row.label,
                "passed": row.record.passed,
                "family": row.family,
                "size": row.size,
                "colour": colour[row],
                "basis": comparison.bases.index(row.basis),
                "vectorless": row.vectorless,
                "figures": row.figures,
                "texts": {column.key: comparison.figure_text(row, column) for column in comparison.columns},
                "settings": [plain(row.settings.get(key)) for key in keys],
            }
            for row in comparison.rows
        ],
    }


def _mark(basis: Basis, bases: list[Basis]) -> str:
    """The stage, and a number where only the timing library tells two bases apart."""
    alike = [other for other in bases if other.depth == basis.depth]
    return basis.stage.split()[0] + f", library {alike.index(basis) + 1}" * (len(alike) > 1)


def _first_axes(comparison: Comparison, rows: list[Row]) -> list[tuple[str, str]]:
    values = {column.key: {row.figures[column.key] for row in rows} - {None} for column in comparison.columns}
    keys = [key for key in values if values[key]]
    for usable in ([key for key in keys if len(values[key]) > 1], keys):
        if pairs := [pair for pair in _AXES if set(pair) <= set(usable)]:
            return pairs[:2]
    return [(keys[0], keys[-1])] if keys else []
