"""Between a beat's position in its frame and its bin. `shape` picks one of the listed cases."""

from collections.abc import Sequence

from myhdl import always, always_comb, block, intbv, modbv

from fftforge.hdl.framing.plan import Order
from fftforge.hdl.framing.tables import Table, look_up
from fftforge.hdl.signals import Block, Context, Sig, unsigned
from fftforge.hdl.stream import Sink
from fftforge.hdl.wiring import connect

__all__ = ["bin_index", "count_beats", "reverse_field"]


@block
def reverse_field(shape: Sig, position: Sig, result: Sig, fields: Sequence[range]) -> Block:
    """`position` with the bits of one field in reverse order, and the others where they were."""
    if not any(fields):
        return connect(position, result)
    bits, room = len(position), max(field.start for field in fields)
    # With every bit reversed, the field is one shift away from its place.
    shifts = Table(bits + room - field.start - field.stop if field else 0 for field in fields)
    masks = Table((sum(1 << place for place in field) for field in fields), bits)
    shift, mask = shifts.value, masks.value
    wide, top = bits + room, bits + room - 1

    @always_comb
    def reverse() -> None:
        turned = intbv(0)[wide:]
        turned[:] = 0
        for place in range(bits):
            turned[top - place] = position[place]
        turned[:] = turned >> shift
        result.next = position ^ ((position ^ turned[bits:]) & mask)

    return reverse, look_up((shape,), shifts, masks)


@block
def bin_index(shape: Sig, position: Sig, first: Sig, index: Sig, orders: Sequence[Order]) -> Block:
    """The bin of the beat at `position`, in a frame that starts at bin `first`."""
    bits, lows = len(index), Table(order.low for order in orders)
    turned, low = unsigned(len(position)), lows.value
    lift = orders[0].lift

    @always_comb
    def locate() -> None:
        total = modbv(0)[bits:]
        total[:] = ((turned >> low) << lift) + first
        index.next = total

    fields = [order.reversed_bits for order in orders]
    return locate, reverse_field(shape, position, turned, fields), look_up((shape,), lows)


@block
def count_beats(ctx: Context, sink: Sink, position: Sig) -> Block:
    """The position of the beat that `sink` offers."""

    @always(ctx.clk.posedge)
    def count() -> None:
        if ctx.rst or (sink.valid and sink.ready and sink.last):
            position.next = 0
        elif sink.valid and sink.ready:
            position.next = position + 1

    return count
