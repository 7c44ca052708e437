"""A comparison as text tables that fit the terminal."""

import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from rich.cells import cell_len

from fftforge.flow.dse.compare.comparison import Comparison, Row
from fftforge.flow.dse.compare.text import plain

__all__ = ["terminal_text"]

_GAP = "  "


@dataclass(frozen=True)
class _Field:
    heading: Sequence[str]
    text: Callable[[Row], str]
    left: bool = False

    def cells(self, rows: Sequence[Row]) -> list[str]:
        """The heading's lines and then the rows, all as wide as the widest."""
        texts = [*self.heading, *map(self.text, rows)]
        width = max(map(cell_len, texts))
        blanks = (" " * (width - cell_len(text)) for text in texts)
        return [text + pad if self.left else pad + text for text, pad in zip(texts, blanks, strict=True)]


def terminal_text(comparison: Comparison, width: int) -> str:
    rows, columns = comparison.rows, comparison.columns
    table = partial(_tables, rows, width=width)
    rank = _Field(("", "#"), lambda row: "*" * row.pareto + str(row.rank or "-"))
    figures = [_Field((c.title, c.unit), partial(comparison.figure_text, column=c)) for c in columns]
    checks = _Field(("", "Checks"), lambda row: row.checks, left=True)
    parts = table([rank, _name(2)], [*figures, checks], by_basis=True)

    if comparison.baseline and len(rows) > 1 and columns:
        ratios = [_Field((c.title,), partial(comparison.ratio_text, column=c)) for c in columns]
        parts += [f"Against {comparison.baseline.label}\n" + "\n\n".join(table([_name(1)], ratios))]
    if keys := comparison.differing_keys:
        settings = [_Field((plain(key),), partial(_setting, key), left=True) for key in keys]
        parts += ["Config keys that differ\n" + "\n\n".join(table([_name(1)], settings))]
    notes = (textwrap.fill(note, width, subsequent_indent="  ") for note in comparison.notes())
    return "\n\n".join(filter(None, [*parts, "\n".join(notes), comparison.conclusion]))


def _name(lines: int) -> _Field:
    return _Field([""] * (lines - 1) + ["Run"], lambda row: row.label, left=True)


def _setting(key: str, row: Row) -> str:
    return plain(row.record.config.get(key))


def _tables(
    rows: Sequence[Row], names: list[_Field], fields: list[_Field], width: int, by_basis: bool = False
) -> list[str]:
    """One table, or several that each start with `names` where one would be too wide."""
    start = [field.cells(rows) for field in names]
    blocks: list[list[list[str]]] = []
    for cells in (field.cells(rows) for field in fields):
        if not blocks or cell_len(_GAP.join(column[0] for column in (*blocks[-1], cells))) > width:
            blocks.append(list(start))
        blocks[-1].append(cells)

    tables = []
    for block in blocks:
        lines = [_GAP.join(cells) for cells in zip(*block, strict=True)]
        head = len(lines) - len(rows)
        shown = [*lines[:head], "-" * cell_len(lines[0])]
        for index, row in enumerate(rows):
            if by_basis and (index == 0 or row.basis != rows[index - 1].basis):
                shown.append(f"[{row.basis}]")
            shown.append(lines[head + index])
        tables.append("\n".join(line.rstrip() for line in shown))
    return tables
