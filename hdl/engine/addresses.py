"""Where a word lives.

Addresses are left-aligned: word i of a transform smaller than the memory is at i times a stride. The row is
the address without its top bit, whatever the size. The bank is the parity of the address, so the two words
of a butterfly never share one.
"""

from myhdl import always_comb, block, intbv

from fftforge.hdl.signals import Block, Sig

__all__ = ["parity", "reverse_bits"]


@block
def parity(value: Sig, result: Sig) -> Block:
    width = len(value)

    @always_comb
    def fold() -> None:
        odd = False
        for index in range(width):
            odd = odd != value[index]
        result.next = odd

    return fold


@block
def reverse_bits(value: Sig, result: Sig, low: int = 0) -> Block:
    """As many bits of `value` as `result` has, from bit `low` up, in the opposite order."""
    width = len(result)
    top = low + width - 1

    @always_comb
    def cross() -> None:
        crossed = intbv(0)[width:]
        for index in range(width):
            crossed[index] = value[top - index]
        result.next = crossed

    return cross
