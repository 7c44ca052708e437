"""Random-access memory with one write port and one read port."""

from dataclasses import dataclass

from myhdl import always, always_comb, block

from fftforge.hdl.signals import Block, Context, Sig, bit, bits_for, unsigned

__all__ = ["RamPorts", "ram"]


@dataclass(frozen=True, eq=False)
class RamPorts:
    """The ports of a `ram`. An address must be below `depth` while its enable is high.

    A write takes effect at the clock edge. `read_data` shows the word from the cycle after `read` was
    high until the next read, unless that word is written meanwhile. Reading a word in the cycle in which
    it is written is undefined.
    """

    depth: int
    write: Sig
    write_address: Sig
    write_data: Sig
    read: Sig
    read_address: Sig
    read_data: Sig

    @classmethod
    def of(cls, depth: int, width: int) -> "RamPorts":
        bits = bits_for(depth)
        return cls(depth, bit(), unsigned(bits), unsigned(width), bit(), unsigned(bits), unsigned(width))

    @property
    def width(self) -> int:
        return len(self.write_data)


@block
def ram(ctx: Context, ports: RamPorts) -> Block:
    """A memory of the kind that the context asks for. Its contents survive a reset."""
    return _flop_ram(ctx.clk, ports)


@block
def _flop_ram(clk: Sig, ports: RamPorts) -> Block:
    cells = [unsigned(ports.width) for _ in range(ports.depth)]
    shown = unsigned(len(ports.read_address))

    @always(clk.posedge)
    def store() -> None:
        if ports.write:
            cells[ports.write_address].next = ports.write_data

    # Registering the address costs far fewer flip-flops than registering the data.
    @always(clk.posedge)
    def point() -> None:
        if ports.read:
            shown.next = ports.read_address

    @always_comb
    def show() -> None:
        ports.read_data.next = cells[shown]

    return store, point, show
