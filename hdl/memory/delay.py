"""The delay line: a shift register as far as its user can tell."""

from myhdl import always, always_comb, block

from fftforge.hdl.memory.latch_ring import latch_ring, ring_shape
from fftforge.hdl.memory.ram import RamPorts, ram
from fftforge.hdl.signals import Block, Context, Sig, unsigned
from fftforge.hdl.wiring import register

__all__ = ["delay_line"]

# A shorter line is no smaller or more frugal as anything but flip-flops.
_SHORTEST_MEMORY = 8
# The self-test takes in shorter ones, so that even an 8-point core has a memory.
_SHORTEST_TESTED = 4


@block
def delay_line(ctx: Context, shift: Sig, incoming: Sig, outgoing: Sig, depth: int) -> Block:
    """`outgoing` is the unsigned word that came in `depth` shifts ago, and changes only after a shift.

    A reset loses the contents: until `depth` more shifts, `outgoing` may be anything, X included.
    """
    tested = ctx.testing is not None
    if depth < (_SHORTEST_TESTED if tested else _SHORTEST_MEMORY):
        return _shift_register(ctx.clk, shift, incoming, outgoing, depth)
    if tested or ctx.memory in ("flops", "openram"):
        return _ram_ring(ctx, shift, incoming, outgoing, depth)
    shape = ring_shape(depth, len(incoming))
    if shape.delay == depth:
        return latch_ring(ctx, shift, incoming, outgoing, shape)
    from_ring = unsigned(len(incoming))
    return (
        latch_ring(ctx, shift, incoming, from_ring, shape),
        _shift_register(ctx.clk, shift, from_ring, outgoing, depth - shape.delay),
    )


@block
def _shift_register(clk: Sig, shift: Sig, incoming: Sig, outgoing: Sig, depth: int) -> Block:
    taps = (incoming, *(unsigned(len(incoming)) for _ in range(depth - 1)), outgoing)
    return [register(clk, shift, taps[index], taps[index + 1]) for index in range(depth)]


@block
def _ram_ring(ctx: Context, shift: Sig, incoming: Sig, outgoing: Sig, depth: int) -> Block:
    """Each shift overwrites the oldest word, and reads the one that then becomes the oldest."""
    ports, last = RamPorts.of(depth, len(incoming)), depth - 1

    @always(ctx.clk.posedge)
    def step() -> None:
        if ctx.rst:
            ports.write_address.next = 0
        elif shift:
            ports.write_address.next = ports.read_address

    @always_comb
    def drive() -> None:
        ports.write.next = shift
        ports.read.next = shift
        ports.write_data.next = incoming
        outgoing.next = ports.read_data
        if ports.write_address == last:
            ports.read_address.next = 0
        else:
            ports.read_address.next = ports.write_address + 1

    return step, drive, ram(ctx, ports)
