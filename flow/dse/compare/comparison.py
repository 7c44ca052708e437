"""Records side by side: what differs, which can be ranked, and how each stands to a baseline."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from fftforge.errors import InputError
from fftforge.flow.config import FLOW_KEYS
from fftforge.flow.dse.compare.columns import COLUMNS, Column, figures, finite
from fftforge.flow.dse.compare.pareto import on_front
from fftforge.flow.dse.compare.text import plain
from fftforge.flow.record import RECORD_NAME, Record
from fftforge.hdl.registry import architecture_keys
from fftforge.hdl.spec import KEYS

__all__ = ["Basis", "Comparison", "Row", "compare", "is_power", "most_peers", "objectives"]

_STAGES = {"harden": "layout", "synth": "synthesis estimate", "model": "model only"}
_OBJECTIVES = ("cell_area_um2", "rate_msps", "sqnr_db", "energy_per_transform_nj")
_SQNR_FLOORS_DB = (40, 30, 20, 10)
_UNRECORDED = {"interface": "plain"}
_MODEL_OBJECTIVES = ("memory_bits", "sqnr_db")


@dataclass(frozen=True)
class Basis:
    """How a run was measured. Figures of different bases are not ranked against each other."""

    depth: str
    timing_library: str | None

    @property
    def stage(self) -> str:
        return _STAGES[self.depth]

    def __str__(self) -> str:
        library = f", timing library: {plain(self.timing_library or 'unknown')}"
        return self.stage + library * (self.depth != "model")


@dataclass(eq=False)
class Row:
    """`rank` counts within the basis, and is None for a run that failed or lacks the figure to rank by."""

    label: str
    record: Record
    figures: dict[str, float | None]
    basis: Basis
    rank: int | None = None
    pareto: bool = False

    @property
    def family(self) -> str:
        return plain(self.record.config.get("architecture") or "other Verilog")

    @property
    def size(self) -> str:
        return plain(self.record.config.get("size"))

    @property
    def points(self) -> float:
        return finite(self.record.config.get("size")) or 0

    @cached_property
    def settings(self) -> dict[str, Any]:
        """A key that the run lacks, being another architecture's or newer, counts as having its default."""
        keys = (*KEYS, *FLOW_KEYS, *(key for own in reversed(architecture_keys().values()) for key in own))
        return {key.name: key.default for key in keys} | _UNRECORDED | self.record.config

    @property
    def kind(self) -> str:
        """Such as `mrmdf, 128 points, 4 streams`."""
        counts = {"points": self.record.config.get("size"), "streams": self.record.config.get("streams")}
        words = (f"{plain(count)} {what}" for what, count in counts.items() if count not in (None, 1))
        return ", ".join([self.family, *words])

    @property
    def vectorless(self) -> bool:
        return self.record.methods.get("power_mw", "").startswith("vectorless")

    @property
    def checks(self) -> str:
        """Such as `7 passed, 2 skipped` or `FAILED setup`."""
        record = self.record
        if record.status == "incomplete":
            return "INCOMPLETE"
        if not record.passed:
            failed = [plain(name) for name, verdict in record.checks.items() if verdict == "failed"]
            return f"FAILED {', '.join(failed)}".strip()
        passed = sum(verdict == "passed" for verdict in record.checks.values())
        skipped = len(record.checks) - passed
        return f"{passed} passed" + f", {skipped} skipped" * bool(skipped)


@dataclass
class Comparison:
    """`rows` are by basis, then by rank. `skipped` and `problems` say what is missing from them, and why.

    Only runs that reach `least_sqnr_db` compete for the Pareto front.
    """

    rows: list[Row]
    ranked_by: Column
    baseline: Row | None
    least_sqnr_db: float
    title: str = "FFT cores compared"
    conclusion: str | None = None
    skipped: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    @property
    def bases(self) -> list[Basis]:
        return list(dict.fromkeys(row.basis for row in self.rows))

    @property
    def columns(self) -> list[Column]:
        """Those that some run has."""
        return [c for c in COLUMNS.values() if any(row.figures[c.key] is not None for row in self.rows)]

    @property
    def differing_keys(self) -> list[str]:
        names = dict.fromkeys(key for row in self.rows for key in row.record.config if key != "name")
        return [
            key
            for key in names
            if any(row.settings.get(key) != self.rows[0].settings.get(key) for row in self.rows)
        ]

    def ratio(self, row: Row, column: Column) -> float | None:
        """The figure over the baseline's; for SQNR and coverage, the figure minus the baseline's."""
        if self.baseline is None or not row.record.passed:
            return None
        value, base = row.figures[column.key], self.baseline.figures[column.key]
        if value is None or base is None:
            return None
        if not column.has_ratio:
            return round(value - base, 6)
        return finite(round(value / base, 6)) if base else None

    def is_mixed(self, row: Row, column: Column) -> bool:
        """Whether the figure and the baseline's were measured in different ways."""
        if self.baseline is None or column.same_at_any_depth:
            return False
        other_method = is_power(column) and row.vectorless != self.baseline.vectorless
        return row.basis != self.baseline.basis or other_method

    def figure_text(self, row: Row, column: Column) -> str:
        value = row.figures[column.key]
        return "~" * (value is not None and is_power(column) and row.vectorless) + column.text(value)

    def ratio_text(self, row: Row, column: Column) -> str:
        if (ratio := self.ratio(row, column)) is None:
            return "-"
        if column.has_ratio:
            text = f"{ratio:#.2g}x" if 0 < ratio < 0.1 else f"{ratio:,.2f}x"
        else:
            text = f"{100 * ratio:+.2f}" if column.unit == "%" else f"{ratio:+.1f}"
        return "!" * self.is_mixed(row, column) + text

    def notes(self, *, adjustable: bool = False) -> list[str]:
        """What the marks mean. In an `adjustable` table, the baseline and the least SQNR may be others."""
        floor = "the least SQNR" if adjustable else f"{self.least_sqnr_db:g} dB"
        reaching = f" that reach {floor}" if adjustable or self.least_sqnr_db else ""
        pairs = [(row, column) for row in self.rows for column in self.columns]
        notes = [
            f"Ranked by {self.ranked_by.title.lower()}; a run that failed or lacks that figure has no rank.",
            f"* On the Pareto front: of the runs of its size and basis{reaching}, "
            "no other is as good in every one of "
            f"{', '.join(c.title.lower() for c in objectives(self.rows))}.",
        ]
        if len(self.bases) > 1:
            notes.append("The runs were measured in different ways, so each basis is ranked apart.")
        if (adjustable and len(self.bases) > 1) or any(
            self.ratio_text(*pair).startswith("!") for pair in pairs
        ):
            notes.append("! Not measured in the same way as the baseline; the ratio is only a guide.")
        if any(self.figure_text(*pair).startswith("~") for pair in pairs):
            notes.append("~ A vectorless estimate: the switching activity is assumed, not simulated.")
        if missing := [c.title.lower() for c in COLUMNS.values() if c not in self.columns]:
            notes.append(f"Not measured in any run: {', '.join(missing)}.")
        for notice in dict.fromkeys(row.record.notice for row in self.rows if row.record.notice):
            labels = (row.label for row in self.rows if row.record.notice == notice)
            notes.append(plain(f"{', '.join(labels)}: {notice}"))
        return [note.replace("sqnr", "SQNR") for note in notes]


def is_power(column: Column) -> bool:
    return column.key in ("power_mw", "energy_per_transform_nj")


def compare(records: Sequence[Record], baseline: str | None = None, rank_by: str | None = None) -> Comparison:
    """`baseline` is a run's name or path; by default the first that competes at the commonest size.

    `rank_by` is a key of COLUMNS.
    """
    rows = [
        Row(label, record, figures(record), Basis(record.depth, record.tools.get("timing_library")))
        for label, record in zip(_labels(records), records, strict=True)
    ]
    if rank_by is None:
        rank_by = "sqnr_db" if all(record.depth == "model" for record in records) else "cell_area_um2"
    if rank_by not in COLUMNS:
        raise InputError(f"--rank-by: must be one of {', '.join(COLUMNS)}, not {rank_by!r}")
    floor = next((floor for floor in _SQNR_FLOORS_DB if len(most_peers(rows, floor)) > 1), 0)
    column, chosen = COLUMNS[rank_by], _baseline(rows, baseline, floor)

    costs = {
        row: column.cost(value)
        for row in rows
        if row.record.passed and (value := row.figures[rank_by]) is not None
    }
    for row, cost in costs.items():
        row.rank = 1 + sum(other.basis == row.basis and costs[other] < cost for other in costs)
    for peers in (peers for peers in _peers(list(costs), floor) if len(peers) > 1):
        for row in _front(peers, objectives([row for row in costs if row.basis == peers[0].basis])):
            row.pareto = True
    rows.sort(
        key=lambda row: ([*_STAGES].index(row.basis.depth), str(row.basis), row.rank or len(records) + 1)
    )
    return Comparison(rows, column, chosen, floor)


def objectives(rows: Sequence[Row]) -> list[Column]:
    keys = _MODEL_OBJECTIVES if all(row.basis.depth == "model" for row in rows) else _OBJECTIVES
    measured = [key for key in keys if any(row.figures[key] is not None for row in rows)]
    return [COLUMNS[key] for key in measured or keys]


def _peers(rows: Sequence[Row], least_sqnr_db: float) -> Iterator[list[Row]]:
    """The groups that can fairly be set against each other."""
    groups: dict[Any, list[Row]] = {}
    for row in rows:
        if row.record.passed and (not least_sqnr_db or (row.figures["sqnr_db"] or 0) >= least_sqnr_db):
            groups.setdefault((row.basis, row.size), []).append(row)
    yield from groups.values()


def most_peers(rows: Sequence[Row], least_sqnr_db: float) -> list[Row]:
    """The runs that compete at the commonest size and basis."""
    return max(_peers(rows, least_sqnr_db), key=len, default=[])


def _front(rows: Sequence[Row], columns: Sequence[Column]) -> list[Row]:
    costs = {
        row: [column.cost(value) for column in columns if (value := row.figures[column.key]) is not None]
        for row in rows
    }
    costs = {row: values for row, values in costs.items() if len(values) == len(columns)}
    return [row for row, kept in zip(costs, on_front(list(costs.values())), strict=True) if kept]


def _place(record: Record) -> str:
    path = record.path.parent if record.path.name == RECORD_NAME else record.path
    return min(os.path.relpath(path), str(path), key=len)


def _labels(records: Sequence[Record]) -> list[str]:
    """Names, with the place added where two runs have the same one."""
    uses = Counter(record.name for record in records)
    return [plain(r.name if uses[r.name] == 1 else f"{r.name} ({_place(r)})") for r in records]


def _baseline(rows: Sequence[Row], wanted: str | None, least_sqnr_db: float) -> Row | None:
    if wanted is None:
        return peers[0] if (peers := most_peers(rows, least_sqnr_db)) else None
    place = os.path.realpath(wanted)
    found = [row for row in rows if wanted in (row.label, row.record.name)] or [
        row
        for row in rows
        if place in (os.path.realpath(row.record.path), os.path.realpath(_place(row.record)))
    ]
    if len(found) != 1:
        cause = "several runs have that name; give the path of one" if found else "no such run"
        labels = ", ".join(row.label for row in (found or rows)[:20])
        raise InputError(f"--baseline {plain(wanted)}: {cause}. The runs are: {labels}")
    if not found[0].record.passed:
        raise InputError(
            f"--baseline {plain(wanted)}: that run did not pass, so its figures cannot be trusted"
        )
    return found[0]
