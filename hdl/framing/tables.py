"""Values that depend on a frame's mode, and that are constants where the config leaves no choice."""

from collections.abc import Iterable, Sequence

from myhdl import always_comb, block, concat

from fftforge.hdl.arithmetic.twiddle import rom
from fftforge.hdl.signals import Block, Sig, bits_for, constant, unsigned

__all__ = ["Table", "look_up"]


class Table:
    """`value` is the entry that `look_up` picks."""

    def __init__(self, entries: Iterable[int], width: int | None = None) -> None:
        self.entries = [int(entry) for entry in entries]
        self.varies = len(set(self.entries)) > 1
        width = width or bits_for(max(self.entries) + 1)
        self.value = unsigned(width) if self.varies else constant(self.entries[0], width)


@block
def look_up(address: Sequence[Sig], *tables: Table) -> Block:
    """The address is these signals side by side, the first one highest."""
    if len(address) < 2:
        return [rom(address[0], table.value, table.entries) for table in tables if table.varies]
    high, low = address[:2]
    joined = unsigned(len(high) + len(low))

    @always_comb
    def join() -> None:
        joined.next = concat(high, low)

    return join, look_up((joined, *address[2:]), *tables)
