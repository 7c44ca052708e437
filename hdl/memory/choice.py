"""Which kind of storage each memory gets."""

from fftforge.hdl.memory.areas import fitted_area
from fftforge.hdl.memory.macro import FEWEST_WORDS, macro_for
from fftforge.hdl.signals import Context

__all__ = ["ram_kind"]

_CELL_KINDS = ("flops", "latches")
_DIE_PER_CELL_AREA = 1 / 0.65  # Latch RAM lies between random logic, at 40%, and its regular array, at 80%.
_HALO_UM = 15.0  # No cells stand this close to a macro.


def ram_kind(ctx: Context, depth: int, width: int, *, ring: bool = False) -> str:
    """`flops`, `latches` or `openram`. With `ring`, latches would form a delay line, which is smaller."""
    if ctx.memory in _CELL_KINDS or (ctx.memory == "openram" and depth >= FEWEST_WORDS):
        return ctx.memory
    fits = {"latches": "latch_ring"} if ring else {kind: kind for kind in _CELL_KINDS}
    areas = {kind: _DIE_PER_CELL_AREA * fitted_area(fit, depth, width) for kind, fit in fits.items()}
    if ctx.macros:
        areas["openram"] = _die_for_macros(depth, width)
    return min(areas, key=areas.__getitem__)


def _die_for_macros(depth: int, width: int) -> float:
    """The register and the multiplexer behind the macros are too small to matter."""
    macro = macro_for(depth, width)
    banks, slices = macro.count_for(depth, width)
    side: float = fitted_area("macro", macro.words, macro.width) ** 0.5 + 2 * _HALO_UM
    return banks * slices * side**2
