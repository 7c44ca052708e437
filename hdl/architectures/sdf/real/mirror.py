"""With natural order, the IFFT takes each bin once, and a stack gives the pipeline the upper half."""

from myhdl import always, always_comb, block

from fftforge.hdl.memory.ram import RamPorts, ram
from fftforge.hdl.signals import Block, Context, bit, signed, wrapping
from fftforge.hdl.stream import Source
from fftforge.hdl.wiring import register

__all__ = ["mirror"]


@block
def mirror(ctx: Context, source: Source, inner: Source, size: int) -> Block:
    """Of the upper half only Re + Im matters, so that is kept, and given back in two equal shares."""
    (word,), (passed,), half = source.lanes, inner.lanes, size // 2
    width, bits = word.width + 1, size.bit_length() - 1
    ports, position, total = RamPorts.of(half, width), wrapping(bits), signed(width)
    moves, starts, is_inverse, replays, top = bit(), bit(), bit(), bit(), bits - 1

    @always_comb
    def offer() -> None:
        inner.valid.next = source.valid or replays
        total.next = word.re + word.im
        if replays:
            passed.re.next = ports.read_data[width:1].signed()
            passed.im.next = (ports.read_data[width:].signed() + 1) >> 1
        else:
            passed.re.next = word.re
            passed.im.next = word.im

    @always_comb
    def handshake() -> None:
        source.ready.next = inner.ready and not replays
        moves.next = inner.valid and inner.ready
        starts.next = inner.valid and inner.ready and position == 0

    @always_comb
    def access() -> None:
        ports.write.next = moves and position != 0 and is_inverse and not position[top]
        ports.write_address.next = position[top:]
        ports.write_data.next = total[width:]
        ports.read.next = moves and position[top] and is_inverse
        ports.read_address.next = ~position[top:]

    @always(ctx.clk.posedge)
    def count() -> None:
        if ctx.rst:
            position.next = 0
            replays.next = 0
        elif moves:
            position.next = position + 1
            replays.next = position[top] and is_inverse and position != size - 1

    return (
        offer,
        handshake,
        access,
        count,
        ram(ctx, ports),
        register(ctx.clk, starts, source.mode["inverse"], is_inverse),
    )
