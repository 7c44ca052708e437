"""Between a beat's position in its frame and its bin. `shape` picks one of the listed cases."""

from collections.abc import Sequence

from myhdl import always, always_comb, block, intbv, modbv

from fftforge.hdl.arithmetic.twiddle import rom
from fftforge.hdl.framing.plan import Order
from fftforge.hdl.framing.real_order import real_place
from fftforge.hdl.framing.tables import Table, look_up
from fftforge.hdl.signals import Block, Context, Sig, unsigned
from fftforge.hdl.stream import Sink
from fftforge.hdl.wiring import connect, cut, join, select

__all__ = ["bin_index", "count_beats", "reorder"]


@block
def reorder(shape: Sig, position: Sig, result: Sig, orders: Sequence[Order]) -> Block:
    """An order's new place for `position`, before its `low` and `lift`."""
    if any(order.real for order in orders):
        has_samples = Table((order.real == "samples" for order in orders), 1)
        return look_up((shape,), has_samples), real_place(has_samples.value, position, result)
    fields, has_thirds = (
        [order.reversed_bits for order in orders],
        Table((order.thirds for order in orders), 1),
    )
    if not any(has_thirds.entries):
        return _reverse_field(shape, position, result, fields)
    turned, in_thirds = unsigned(len(position)), unsigned(len(position))
    low, top = unsigned(len(position) - 2), unsigned(2)
    return (
        _reverse_field(shape, position, turned, fields),
        look_up((shape,), has_thirds),
        cut(turned, 0, low),
        _residue(position, top),
        join((low, top), in_thirds),
        select(has_thirds.value, turned, in_thirds, result),
    )


@block
def _residue(value: Sig, result: Sig) -> Block:
    """Modulo 3, which an even number of places does not change."""
    if len(value) <= 4:
        return rom(value, result, (number % 3 for number in range(1 << len(value))))
    split, residues, joined = len(value) // 4 * 2, (unsigned(2), unsigned(2)), unsigned(4)
    low, high = unsigned(split), unsigned(len(value) - split)
    return (
        cut(value, 0, low),
        cut(value, split, high),
        _residue(low, residues[0]),
        _residue(high, residues[1]),
        join(residues, joined),
        _residue(joined, result),
    )


@block
def _reverse_field(shape: Sig, position: Sig, result: Sig, fields: Sequence[range]) -> Block:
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

    return locate, reorder(shape, position, turned, orders), look_up((shape,), lows)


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
