"""A comparison as data: JSON and CSV."""

import csv
import io
from typing import Any

from fftforge.flow.dse.compare.breakdown import breakdown
from fftforge.flow.dse.compare.columns import COLUMNS, finite
from fftforge.flow.dse.compare.comparison import Comparison, Row
from fftforge.flow.dse.compare.text import plain

__all__ = ["as_document", "csv_text"]

# A spreadsheet runs a cell that starts with one of these; some also take the full-width forms.
_FORMULA_STARTS = ("=", "+", "-", "@", "\uff1d", "\uff0b", "\uff0d", "\uff20")


def as_document(comparison: Comparison) -> dict[str, Any]:
    passed = not comparison.problems and all(row.record.passed for row in comparison.rows)
    return {
        "status": "passed" if passed else "failed",
        "ranked_by": comparison.ranked_by.key,
        "baseline": comparison.baseline.label if comparison.baseline else None,
        "differing_keys": comparison.differing_keys,
        "runs": [_run(comparison, row) for row in comparison.rows],
        "skipped": comparison.skipped,
        "problems": comparison.problems,
    }


def csv_text(comparison: Comparison) -> str:
    """One line for each run. A figure that was not measured is an empty cell."""
    checks = dict.fromkeys(check for row in comparison.rows for check in row.record.checks)
    keys, lines = comparison.differing_keys, []
    for row in comparison.rows:
        run = _run(comparison, row)
        line = {key: value for key, value in run.items() if not isinstance(value, dict | list)}
        line |= run["figures"]
        line |= {f"{key}_vs_baseline": value for key, value in run["vs_baseline"].items()}
        line |= {f"check_{check}": row.record.checks.get(check) for check in checks}
        lines.append(line | {f"config_{key}": row.record.config.get(key) for key in keys})
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_MINIMAL).writerows(
        map(_cell, cells) for cells in (*lines[:1], *(line.values() for line in lines))
    )
    return text.getvalue()


def _run(comparison: Comparison, row: Row) -> dict[str, Any]:
    record, baseline = row.record, comparison.baseline
    return {
        "name": row.label,
        "status": record.status,
        "depth": record.depth,
        "timing_library": row.basis.timing_library,
        "rank": row.rank,
        "pareto": row.pareto,
        "same_basis_as_baseline": row.basis == baseline.basis if baseline else None,
        "vectorless_power": row.vectorless,
        "record": str(record.path.absolute()),
        "figures": row.figures,
        "vs_baseline": {key: comparison.ratio(row, column) for key, column in COLUMNS.items()},
        "parts": breakdown(record),
        "checks": record.checks,
        "failures": record.failures,
        "config": record.config,
    }


def _cell(value: Any) -> str:
    if value is None:
        return ""
    if finite(value) is not None:
        return str(value)
    # Where the list separator is a semicolon, a spreadsheet starts a new cell after each one.
    parts = plain(value).split(";")
    return ";".join("'" * part.lstrip(' "').startswith(_FORMULA_STARTS) + part for part in parts)
