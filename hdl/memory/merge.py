"""The read tree: words of which at most one is not 0, merged into one."""

from myhdl import always_comb, block

from fftforge.hdl.signals import Block, Sig, unsigned
from fftforge.hdl.wiring import connect

__all__ = ["merge"]


@block
def merge(taps: tuple[Sig, ...], merged: Sig) -> Block:
    """The OR of one or more unsigned words, as a balanced tree."""
    if len(taps) == 1:
        return connect(taps[0], merged)
    middle = len(taps) // 2
    halves = (taps[:middle], taps[middle:])
    left, right = (half[0] if len(half) == 1 else unsigned(len(merged)) for half in halves)

    @always_comb
    def join() -> None:
        merged.next = left | right

    return join, [
        merge(half, result) for half, result in zip(halves, (left, right), strict=True) if len(half) > 1
    ]
