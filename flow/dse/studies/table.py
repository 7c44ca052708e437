"""A study's table for the terminal."""

from collections.abc import Sequence

__all__ = ["table_text"]


def table_text(rows: Sequence[Sequence[str]]) -> str:
    """The first column holds labels and is set to the left; the others are set to the right."""
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return "\n".join("  ".join([row[0].ljust(first), *map(str.rjust, row[1:], widths)]) for row in rows)
