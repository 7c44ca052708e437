"""The delay line: a shift register as far as its user can tell."""

from dataclasses import replace

from myhdl import always, always_comb, block

from fftforge.hdl.memory.choice import ram_kind
from fftforge.hdl.memory.latches.banked import ring_bank_for
from fftforge.hdl.memory.latches.ring import latch_ring, ring_shape
from fftforge.hdl.memory.latches.tested_ring import tested_ring
from fftforge.hdl.memory.ports import LinePorts
from fftforge.hdl.memory.ram import RamPorts, ram
from fftforge.hdl.modules import always_a_module
from fftforge.hdl.signals import Block, Context, Sig, unsigned
from fftforge.hdl.wiring import connect, register

__all__ = ["delay_line"]

# A shorter line is always made of flip-flops.
_SHORTEST_MEMORY = 8
# A shorter one is a plain shift register, which is small but writes every word on every shift.
_SHORTEST_RING = {"speed": _SHORTEST_MEMORY, "area": 16, "energy": 4}
# The self-test takes in shorter ones, so that even an 8-point core has a memory.
_SHORTEST_TESTED = 4
_SHORTEST_FAR_LINE = 16  # A shorter one stands among the logic.


@block
@always_a_module(lambda incoming, depth, **_: f"delay_line_{depth}x{len(incoming)}")
def delay_line(
    ctx: Context, shift: Sig, incoming: Sig, outgoing: Sig, depth: int, *, logic_ns: float = 0.0
) -> Block:
    """`outgoing` is the unsigned word that came in `depth` shifts ago, and changes only after a shift.

    `logic_ns` is how long the logic on either side takes. If the clock leaves too little time beside that,
    the line's last word is a register, and in a large core its first one too.
    A reset loses the contents: until `depth` more shifts, `outgoing` may be anything, X included.
    """
    pace, tested, parts = ctx.pace, ctx.testing is not None, []
    reads_early = not pace.fits(pace.read_ns(depth) + logic_ns)
    if (
        depth >= _SHORTEST_FAR_LINE
        and pace.distance_ns > 1
        and not pace.fits(2 * pace.distance_ns + logic_ns)
    ):
        parts.append(register(ctx.clk, shift, incoming, incoming := unsigned(len(incoming))))
        depth -= 1
    if depth >= (_SHORTEST_TESTED if tested else _SHORTEST_MEMORY):
        kind = ram_kind(ctx, depth, len(incoming), ring=not tested)
        if tested and kind == "latches" and (bank := ring_bank_for(depth, len(incoming), ctx.block_sizes)):
            restart = ctx.rst if ctx.core_rst is None else ctx.core_rst
            return parts, tested_ring(ctx, LinePorts(depth, restart, shift, incoming, outgoing), bank)
        if tested or kind != "latches":
            early = reads_early or kind in ("openram", "block")
            return parts, _ram_ring(replace(ctx, memory=kind), shift, incoming, outgoing, depth, early)
    shortest = _SHORTEST_RING[ctx.optimize] - (depth >= _SHORTEST_MEMORY) * reads_early
    if depth - reads_early < shortest or not ctx.gates_clocks:
        return parts, _shift_register(ctx.clk, shift, incoming, outgoing, depth)
    shape = ring_shape(depth - reads_early, len(incoming), frugal=ctx.optimize == "energy")
    if shape.delay == depth:
        return parts, latch_ring(ctx, shift, incoming, outgoing, shape)
    from_ring = unsigned(len(incoming))
    return (
        parts,
        latch_ring(ctx, shift, incoming, from_ring, shape),
        _shift_register(ctx.clk, shift, from_ring, outgoing, depth - shape.delay),
    )


@block
def _shift_register(clk: Sig, shift: Sig, incoming: Sig, outgoing: Sig, depth: int) -> Block:
    taps = (incoming, *(unsigned(len(incoming)) for _ in range(depth - 1)), outgoing)
    return [register(clk, shift, taps[index], taps[index + 1]) for index in range(depth)]


@block
def _ram_ring(ctx: Context, shift: Sig, incoming: Sig, outgoing: Sig, depth: int, early: bool) -> Block:
    """Each shift overwrites the oldest word, and reads the one that then becomes the oldest.

    A word that would come too late in the cycle, as a macro's does, is read a shift `early` into a register.
    """
    ports, last = RamPorts.of(depth, len(incoming)), depth - 1
    following = unsigned(len(ports.read_address)) if early else ports.read_address

    @always(ctx.clk.posedge)
    def step() -> None:
        if ctx.rst:
            ports.write_address.next = 0
        elif shift:
            ports.write_address.next = following

    @always_comb
    def drive() -> None:
        ports.write.next = shift
        ports.read.next = shift
        ports.write_data.next = incoming

    parts = [_next_address(ports.write_address, following, last), ram(ctx, ports)]
    if not early:
        return step, drive, parts, connect(ports.read_data, outgoing)
    parts.append(_next_address(following, ports.read_address, last))
    return step, drive, parts, register(ctx.clk, shift, ports.read_data, outgoing)


@block
def _next_address(address: Sig, following: Sig, last: int) -> Block:
    @always_comb
    def count() -> None:
        if address == last:
            following.next = 0
        else:
            following.next = address + 1

    return count
