"""The frame buffer. It holds one frame: each row of the next takes the place of the one just delivered.

So the order in which one frame is read is the order in which the next is written. Bit reversal undoes
itself, and the addresses repeat after two frames. With banks for several streams they repeat after four.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from myhdl import Constant, always, always_comb, block, modbv

from fftforge.hdl.core import bit_reversed
from fftforge.hdl.framing.notes import Notes
from fftforge.hdl.framing.plan import FramingPlan, Shape
from fftforge.hdl.framing.positions import reorder
from fftforge.hdl.framing.real_order import real_rams
from fftforge.hdl.framing.tables import Table, look_up
from fftforge.hdl.memory.ram import RamPorts, ram
from fftforge.hdl.signals import Block, Context, Sig, Word, bit, bits_for, named, unsigned, words, wrapping
from fftforge.hdl.stream import Sink
from fftforge.hdl.wiring import connect, cut, pack, register, select, select_word, unpack

__all__ = ["frame_buffer"]


@dataclass(frozen=True, eq=False)
class _Access:
    """One side of the RAMs. `phase` counts the frames that have been written."""

    enable: Sig
    row: Sig
    reversed_row: Sig
    phase: Sig

    @classmethod
    def of(cls, rows: int, phase_bits: int) -> "_Access":
        return cls(bit(), unsigned(bits_for(rows)), unsigned(bits_for(rows)), wrapping(phase_bits))


@dataclass(frozen=True, eq=False)
class _Cursor:
    """The beat on offer. `whole` is high while a frame's last row is written. `last_row` is a mask."""

    position: Sig
    last_position: Sig
    last_row: Sig
    late_rows: Sig
    occupied: Sig
    whole: Sig


@block
def frame_buffer(
    ctx: Context,
    inner: Sink,
    sink: Sink,
    arriving: Notes,
    shown: Notes,
    position: Sig,
    plan: FramingPlan,
    shapes: Sequence[Shape],
) -> Block:
    """Delivers each frame of `inner` once it is whole. Drives `shown` and `position` for the beat on offer.

    A frame that has a `start` is delivered from there to its end, and then whole.
    """
    rows, orders = max(shape.rows for shape in shapes), [shape.order for shape in shapes]
    is_parallel = plan.banks > 1 and plan.spec.parallel > 1
    write, read = (_Access.of(rows, 1 + (plan.banks > 1 and not is_parallel)) for _ in range(2))
    if plan.reads_as_written and ctx.memory == "openram":  # A macro cannot read a word as it is written.
        ctx = replace(ctx, memory="auto")
    last_rows = Table(
        ((1 << bits_for(each.rows)) - 1 if each.rows > 1 else 0 for each in shapes), len(write.row)
    )
    # A row with these bits set may be the one that is written last.
    late_rows = Table((((each.rows & -each.rows) - 1) // plan.banks for each in shapes), len(write.row))
    last_positions = Table((each.rows * plan.passes - 1 for each in shapes), len(position))
    cursor = _Cursor(position, last_positions.value, last_rows.value, late_rows.value, bit(), bit())
    shape, parts = arriving.shape, []
    if "shape" in shown.varying():  # A frame of another shape waits until the buffer is empty.
        shape = unsigned(len(shape))
        parts.append(select(cursor.occupied, arriving.shape, shown.shape, shape))
    for name, note in shown.varying().items():
        parts.append(register(ctx.clk, cursor.whole, getattr(arriving, name), note))
    parts += [
        look_up((shape,), last_rows, last_positions, late_rows),
        _control(ctx, inner, sink, arriving, shape, write, read, cursor, plan),
        reorder(shape, write.row, write.reversed_row, orders),
    ]
    if orders[0].real:
        has_samples = Table((order.real == "samples" for order in orders), 1)
        places = (write.enable, write.reversed_row, write.phase), (read.enable, read.row, read.phase)
        rams = real_rams(ctx, has_samples.value, *places, position, inner.lanes[0], sink.lanes[0])
        return parts, look_up((shape,), has_samples), rams
    parts.append(reorder(shape, read.row, read.reversed_row, orders))
    lanes, width = len(inner.lanes), inner.lanes[0].width
    if plan.banks > 1:
        # Lane l goes to bank l xor a key, so that a beat meets every bank once on either side. The key is the
        # stream, or with parallel samples the low bits of the bin.
        to_banks, from_banks, lane = words(lanes, width), words(lanes, width), unsigned(bits_for(lanes))
        key, given = unsigned(len(lane)), inner.lanes
        parts.append(cut(write.reversed_row if is_parallel else write.row, 0, key))
        for rows_of_some in {each.rows for each in shapes if is_parallel and 4 * each.rows <= lanes}:
            parts.append(
                _turn_spare_lane_bits(cursor.last_row, rows_of_some, given, given := words(lanes, width))
            )
        parts += [
            _exchange(key, given, to_banks, len(lane)),
            _low_bits_when_read(ctx.clk, read, lane),
            _exchange(lane, from_banks, sink.lanes, len(lane)),
        ]
        if is_parallel:
            sides = write, read
            write, read = (replace(side, reversed_row=unsigned(len(side.row))) for side in sides)
            for side, turned in zip(sides, (write, read), strict=True):
                parts.append(_transposed_row(side, cursor.last_row, len(lane), turned.reversed_row))
        for bank in range(plan.banks):
            stored, fetched = to_banks[bank : bank + 1], from_banks[bank : bank + 1]
            parts.append(named(f"bank{bank}", _bank(ctx, shape, write, read, stored, fetched, shapes, bank)))
        return parts
    fetched = sink.lanes if plan.passes == 1 else words(lanes, width)
    parts.append(_bank(ctx, shape, write, read, inner.lanes, fetched, shapes, 0))
    if plan.passes > 1:
        parts.append(_lanes_of_pass(position, cursor.last_row, fetched, sink.lanes))
    return parts


@block
def _control(
    ctx: Context,
    inner: Sink,
    sink: Sink,
    arriving: Notes,
    shape: Sig,
    write: _Access,
    read: _Access,
    cursor: _Cursor,
    plan: FramingPlan,
) -> Block:
    """A frame is whole no sooner than the one before it has left, so reading can start in that same cycle.

    Only if it starts in the row that is being written is it one cycle `late`.
    """
    position, last_position, last_row, late_rows, occupied, whole = vars(cursor).values()
    upcoming = unsigned(len(position))
    wraps_early = bool(plan.spec.thirds_size or plan.inner.choose_mode().real)
    may_clash = not plan.reads_as_written
    in_prefix, late, clashes, taken = bit(), bit(), bit(), bit()

    @always_comb
    def state() -> None:
        occupied.next = sink.valid or late
        taken.next = sink.valid and sink.ready
        clashes.next = may_clash and (arriving.start & late_rows) == late_rows

    @always_comb
    def admit() -> None:
        sink.last.next = sink.valid and position == last_position and not in_prefix
        if not occupied:
            inner.ready.next = 1
        elif (
            late
            or in_prefix
            or arriving.shape != shape
            or (position | last_row) != (last_position | last_row)
        ):
            inner.ready.next = 0
        else:
            inner.ready.next = sink.ready or write.row != (position & last_row)

    @always_comb
    def accept() -> None:
        write.enable.next = inner.valid and inner.ready
        whole.next = inner.valid and inner.ready and inner.last

    @always_comb
    def look_ahead() -> None:
        read.phase.next = write.phase + whole
        if whole:
            read.enable.next = not clashes
            upcoming.next = arriving.start
        elif late:
            read.enable.next = 1
            upcoming.next = position
        else:
            read.enable.next = taken and not sink.last
            upcoming.next = (position + 1) & (last_position | last_row)
            if wraps_early and position == last_position:
                upcoming.next = 0

    @always_comb
    def address() -> None:
        read.row.next = upcoming & last_row

    @always(ctx.clk.posedge)
    def follow() -> None:
        if ctx.rst:
            sink.valid.next = 0
            late.next = 0
            in_prefix.next = 0
            position.next = 0
            write.row.next = 0
            write.phase.next = 0
        else:
            sink.valid.next = read.enable or (sink.valid and not sink.ready)
            late.next = whole and clashes
            if whole or taken:
                position.next = upcoming
            if whole:
                in_prefix.next = arriving.start != 0
                write.phase.next = read.phase
            elif taken and position == last_position:
                in_prefix.next = 0
            if wraps_early and whole:
                write.row.next = 0
            elif write.enable:
                write.row.next = (write.row + 1) & last_row

    flag = register(ctx.clk, whole, inner.overflow, sink.overflow)
    return state, admit, accept, look_ahead, address, follow, flag


@block
def _bank(
    ctx: Context,
    shape: Sig,
    write: _Access,
    read: _Access,
    stored: Sequence[Word],
    fetched: Sequence[Word],
    shapes: Sequence[Shape],
    bank: int,
) -> Block:
    ports = RamPorts.of(max(each.rows for each in shapes), 2 * len(stored) * stored[0].width)
    reversed_bank = Table((bit_reversed(each.rows)[bank % each.rows] for each in shapes), len(write.row))
    return (
        look_up((shape,), reversed_bank),
        _address(write, bank, reversed_bank.value, ports.write_address),
        _address(read, bank, reversed_bank.value, ports.read_address),
        connect(write.enable, ports.write),
        connect(read.enable, ports.read),
        pack(stored, ports.write_data),
        ram(ctx, ports),
        unpack(ports.read_data, fetched),
    )


@block
def _address(access: _Access, bank: int, reversed_bank: Sig, address: Sig) -> Block:
    """The bank's read order, which is a row reversed and xor `bank`, applied `phase` times over.

    With one bit of phase, it is the row reversed and xor `reversed_bank`.
    """
    bits, top = len(address), len(access.phase) - 1

    @always_comb
    def locate() -> None:
        place = modbv(0)[bits:]
        place[:] = access.row
        if access.phase[0]:
            place[:] = access.reversed_row
        if access.phase[0] != access.phase[top]:
            place[:] = place ^ bank
        if access.phase[top]:
            place[:] = place ^ reversed_bank
        address.next = place

    return locate


@block
def _transposed_row(access: _Access, last_row: Sig, lane_bits: int, row: Sig) -> Block:
    """The top `lane_bits` of a row trade places with the lane's, and so only the others turn round."""

    @always_comb
    def locate() -> None:
        row.next = (access.row & ~(last_row >> lane_bits)) | (access.reversed_row >> lane_bits)

    return locate


@block
def _turn_spare_lane_bits(last_row: Sig, rows: int, given: Sequence[Word], results: Sequence[Word]) -> Block:
    """In a frame of fewer `rows` than lanes, the high bits of a lane stay in the lane, in reverse order."""
    order, last = bit_reversed(len(given) // rows), rows - 1
    is_so = Constant(True) if isinstance(last_row, Constant) else bit()
    parts = [
        select_word(is_so, given[lane], given[order[lane // rows] * rows + lane % rows], word)
        for lane, word in enumerate(results)
    ]
    if isinstance(last_row, Constant):
        return parts

    @always_comb
    def decide() -> None:
        is_so.next = last_row == last

    return decide, parts


@block
def _low_bits_when_read(clk: Sig, read: _Access, lane: Sig) -> Block:
    bits = min(len(lane), len(read.row))

    @always(clk.posedge)
    def note() -> None:
        if read.enable:
            lane.next = read.reversed_row[bits:]

    return note


@block
def _exchange(key: Sig, given: Sequence[Word], results: Sequence[Word], bits: int) -> Block:
    """Word i goes to place i xor the low `bits` bits of `key`."""
    place, crosses = bits - 1, bit()
    crossed = words(len(given), given[0].width) if place else results

    @always_comb
    def decide() -> None:
        crosses.next = key[place]

    parts = [
        select_word(crosses, given[index], given[index ^ 1 << place], word)
        for index, word in enumerate(crossed)
    ]
    if place:
        parts.append(_exchange(key, crossed, results, place))
    return decide, parts


@block
def _lanes_of_pass(position: Sig, last_row: Sig, pairs: Sequence[Word], lanes: Sequence[Word]) -> Block:
    """The first pass over the rows delivers the even lanes, and the second the odd ones."""
    second = bit()

    @always_comb
    def decide() -> None:
        second.next = (position & last_row) != position

    return decide, [
        select_word(second, *pairs[2 * lane : 2 * lane + 2], word) for lane, word in enumerate(lanes)
    ]
