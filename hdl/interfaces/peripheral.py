"""A core behind registers and a window, for any bus. Every access ends at once: done, or refused.

The window is the core's two streams, so a frame waits in the core's own memory and in no other.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from myhdl import always, always_comb, block

from fftforge.hdl.core import Core
from fftforge.hdl.interfaces.beats import BUS_BITS, beats, gather, new_streams, scatter
from fftforge.hdl.interfaces.plain import Inside
from fftforge.hdl.interfaces.registers import Field, Register, RegisterMap, register_map
from fftforge.hdl.memory.merge import merge
from fftforge.hdl.ports import Port
from fftforge.hdl.signals import Block, Context, Sig, bit, constant, named, unsigned
from fftforge.hdl.stream import Sink, Source
from fftforge.hdl.wiring import any_of

__all__ = ["IRQ", "Access", "peripheral"]

IRQ = Port("irq", "output", 1, "High while an event that `interrupts` enables holds")


@dataclass(frozen=True, eq=False)
class Access:
    """A bus raises `read` or `write` for a cycle, and neither in the next. The answer comes in the same one.

    `strobes` has a bit for each byte that is written. A write of less than a word is refused.
    """

    read: Sig
    write: Sig
    address: Sig
    strobes: Sig
    write_data: Sig
    read_data: Sig
    refused: Sig

    @classmethod
    def of(cls, address: Sig, strobes: Sig, write_data: Sig) -> "Access":
        return cls(bit(), bit(), address, strobes, write_data, unsigned(BUS_BITS), bit())


@block
def peripheral(ctx: Context, core: Core, access: Access, irq: Sig, inside: Inside) -> Block:
    (source, sink), restarting, rst = new_streams(core), bit(), bit()
    inner = replace(ctx, rst=rst)
    return (
        any_of((ctx.rst, restarting), rst),
        named("registers", _registers(inner, core, access, source, sink, restarting, irq)),
        inside(inner, source, sink),
    )


@block
def _registers(
    ctx: Context, core: Core, access: Access, source: Source, sink: Sink, restarting: Sig, irq: Sig
) -> Block:
    layout = register_map(core)
    fields = {
        field.name: constant(field.value, field.width)
        if register.access == "read" and field.value is not None
        else unsigned(field.width)
        for register in layout.registers
        for field in register.fields
    } | dict(source.mode)
    room, result, refused, last, reset, clear, on_room, on_result, on_refused = (
        fields[name]
        for name in (
            "room",
            "result",
            "refused",
            "last",
            "reset",
            "clear",
            "on_room",
            "on_result",
            "on_refused",
        )
    )
    count = len(layout.registers) + 1
    taps, done, any_done = (
        tuple(unsigned(BUS_BITS) for _ in range(count)),
        tuple(bit() for _ in range(count)),
        bit(),
    )

    @always_comb
    def report() -> None:
        room.next = not source.valid
        result.next = sink.valid
        last.next = sink.valid and sink.last
        access.refused.next = (access.read or access.write) and not any_done

    @always(ctx.clk.posedge)
    def remember() -> None:
        restarting.next = reset and not ctx.rst
        refused.next = not ctx.rst and not clear and (refused or access.refused)
        irq.next = not ctx.rst and ((on_room and room) or (on_result and result) or (on_refused and refused))

    parts = [
        _register(ctx, access, register, fields, tap, is_done)
        for register, tap, is_done in zip(layout.registers, taps, done, strict=False)
    ]
    parts += [
        _of_last_frame(ctx, sink, getattr(sink, name), fields[name])
        for name in ("overflow", "short_frame", "exponent")
        if name in fields
    ]
    if sink.bin_index is not None:
        parts.append(_tap(sink.valid, sink.bin_index, 0, fields["bin_index"]))
    if source.last is not None:
        parts.append(_end_of_frame(ctx, fields["end_frame"], source, source.last))
    return (
        report,
        remember,
        parts,
        _window(ctx, core, layout, access, source, sink, taps[-1], done[-1]),
        merge(taps, access.read_data),
        any_of(done, any_done),
    )


@block
def _register(
    ctx: Context, access: Access, register: Register, fields: Mapping[str, Sig], tap: Sig, done: Sig
) -> Block:
    """`tap` is its word while it is read, and else 0."""
    place, can_read, can_write = register.offset >> 2, "read" in register.access, "write" in register.access
    reads, writes = bit(), bit()

    @always_comb
    def decode() -> None:
        is_chosen = access.address >> 2 == place
        reads.next = can_read and is_chosen and access.read
        writes.next = can_write and is_chosen and access.write and access.strobes == 15

    own = [(field, fields[field.name]) for field in register.fields]
    parts = [_written(ctx, writes, access.write_data, *pair, is_kept=can_read) for pair in own if can_write]
    return decode, parts, _word(reads, own, tap), any_of((reads, writes), done)


@block
def _word(reads: Sig, fields: Sequence[tuple[Field, Sig]], tap: Sig) -> Block:
    placed = tuple(unsigned(BUS_BITS) for _ in fields)
    parts = [_tap(reads, value, field.low, each) for (field, value), each in zip(fields, placed, strict=True)]
    return parts, merge(placed, tap)


@block
def _tap(is_shown: Sig, value: Sig, low: int, tap: Sig) -> Block:
    @always_comb
    def show() -> None:
        if is_shown:
            tap.next = value << low
        else:
            tap.next = 0

    return show


@block
def _written(ctx: Context, writes: Sig, word: Sig, field: Field, value: Sig, *, is_kept: bool) -> Block:
    """A setting, or else a command that lasts for the cycle of the write."""
    low, high, default = field.low, field.low + field.width, field.value

    @always_comb
    def command() -> None:
        value.next = writes and word[low]

    @always(ctx.clk.posedge)
    def keep() -> None:
        if ctx.rst:
            value.next = default
        elif writes:
            value.next = word[high:low]

    return keep if is_kept else command


@block
def _of_last_frame(ctx: Context, sink: Sink, value: Sig, kept: Sig) -> Block:
    @always(ctx.clk.posedge)
    def keep() -> None:
        if ctx.rst:
            kept.next = 0
        elif sink.ready and sink.last:
            kept.next = value

    return keep


@block
def _end_of_frame(ctx: Context, asked: Sig, source: Source, last: Sig) -> Block:
    @always(ctx.clk.posedge)
    def mark() -> None:
        if ctx.rst or (source.valid and source.ready):
            last.next = 0
        elif asked and not source.valid:
            last.next = 1

    return mark


@block
def _window(
    ctx: Context,
    core: Core,
    layout: RegisterMap,
    access: Access,
    source: Source,
    sink: Sink,
    tap: Sig,
    done: Sig,
) -> Block:
    """Any of its addresses takes the next word, so that a DMA engine may count them up or not."""
    top, (samples, results) = layout.address_bits - 1, beats(core)
    reads, writes, taken, word = bit(), bit(), bit(), unsigned(BUS_BITS)

    @always_comb
    def decode() -> None:
        reads.next = access.address[top] and access.read and sink.valid
        writes.next = access.address[top] and access.write and access.strobes == 15 and not source.valid

    # A cycle late, so that no path leads from the bus to every register of the core.
    @always(ctx.clk.posedge)
    def move_on() -> None:
        taken.next = reads and not ctx.rst

    return (
        decode,
        move_on,
        gather(ctx, writes, access.write_data, source, samples),
        scatter(ctx, sink, results, word, taken),
        _tap(reads, word, 0, tap),
        any_of((reads, writes), done),
    )
