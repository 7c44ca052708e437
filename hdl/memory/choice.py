"""Which kind of storage each memory gets."""

from fftforge.errors import InputError
from fftforge.hdl.signals import Context

__all__ = ["ram_kind"]


def ram_kind(ctx: Context, depth: int, width: int) -> str:
    if ctx.memory == "openram":
        raise InputError("memory: this version cannot build OpenRAM macros; use latches")
    if ctx.memory != "auto":
        return ctx.memory
    return "flops" if depth <= 4 else "latches"
