"""Which kind of storage each memory gets."""

from fftforge.hdl.memory.areas import fitted_area
from fftforge.hdl.memory.macro import FEWEST_WORDS
from fftforge.hdl.signals import Context

__all__ = ["ram_kind"]

_CELL_KINDS = ("flops", "latches")


def ram_kind(ctx: Context, depth: int, width: int, *, ring: bool = False) -> str:
    """`flops`, `latches`, `openram` or `block`. With `ring`, latches would form a smaller delay line.

    `auto` takes no macro, since a macro's timing and power are not measured.
    """
    if ctx.memory in (*_CELL_KINDS, "block") or (ctx.memory == "openram" and depth >= FEWEST_WORDS):
        return ctx.memory
    return "latches" if ring else min(_CELL_KINDS, key=lambda kind: fitted_area(kind, depth, width))
