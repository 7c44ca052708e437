"""Which kind of storage each memory gets. The areas are in um2, fitted to the tables of docs/memories.md."""

from fftforge.hdl.memory.macro import FEWEST_WORDS, Macro, macro_for
from fftforge.hdl.signals import Context

__all__ = ["cell_area", "macro_area", "ram_kind"]

# Per bit stored, per word, per bit of a word, and once.
_CELL_AREAS = {"flops": (27.3, 36.0, 0.0, 60.0), "latches": (20.2, 28.0, 25.0, 100.0)}
_RING_AREA_PER_BIT = 17.0
# The die that one um2 of synthesised cells takes, with its clock tree, taps and gaps.
_DIE_PER_CELL_AREA = 1.5
# A macro needs a margin free of cells, and a register and a multiplexer for each bit.
_MARGIN = 1.1
_GLUE_PER_BIT = 35.0


def cell_area(kind: str, depth: int, width: int) -> float:
    """A RAM of flip-flops or latches, after synthesis."""
    per_bit, per_word, per_column, once = _CELL_AREAS[kind]
    return per_bit * depth * width + per_word * depth + per_column * width + once


def macro_area(macro: Macro) -> float:
    bits = macro.words * macro.width
    return float(9.0 * bits + 1000 * bits**0.5 + 400 * macro.width + 20_000)


def ram_kind(ctx: Context, depth: int, width: int, *, ring: bool = False) -> str:
    """`flops`, `latches` or `openram`. With `ring`, latches would form a delay line, which is smaller."""
    if ctx.memory in _CELL_AREAS or (ctx.memory == "openram" and depth >= FEWEST_WORDS):
        return ctx.memory
    areas = {kind: _DIE_PER_CELL_AREA * cell_area(kind, depth, width) for kind in _CELL_AREAS}
    if ring:
        areas = {"latches": _DIE_PER_CELL_AREA * _RING_AREA_PER_BIT * depth * width}
    if ctx.macros:
        macro = macro_for(depth, width)
        banks, slices = macro.count_for(depth, width)
        areas["openram"] = (
            _MARGIN * banks * slices * macro_area(macro) + _DIE_PER_CELL_AREA * _GLUE_PER_BIT * width
        )
    return min(areas, key=areas.__getitem__)
