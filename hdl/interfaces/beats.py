"""A beat as words of a narrower bus. Each component takes a slot, and the lowest word goes first."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import accumulate

from myhdl import always, always_comb, block, modbv

from fftforge.hdl.core import Core
from fftforge.hdl.signals import Block, Context, Sig, bit, bits_for, unsigned, words
from fftforge.hdl.stream import Sink, Source
from fftforge.hdl.wiring import connect, cut, join, pack, unpack

__all__ = ["BUS_BITS", "Beat", "beats", "fields_of", "gather", "new_streams", "padded", "scatter"]

BUS_BITS = 32


@dataclass(frozen=True)
class Beat:
    """Components of `width` bits, each in a `slot`. A result's sign fills the rest; a sample's is ignored."""

    lanes: int
    width: int
    slot: int
    word: int

    @property
    def bits(self) -> int:
        return 2 * self.lanes * self.slot

    @property
    def words(self) -> int:
        return self.bits // self.word


def beats(core: Core) -> tuple[Beat, Beat]:
    """In and out. A processor's slots are its own integers; the other interfaces' are whole bytes."""

    def beat(lanes: int, width: int) -> Beat:
        if core.spec.has_bus:
            return Beat(lanes, width, max(16, 1 << bits_for(width)), BUS_BITS)
        return Beat(lanes, width, -(-width // 8) * 8, 8)

    return beat(core.input_lanes, core.spec.data_width), beat(core.output_lanes, core.output_width)


def new_streams(core: Core) -> tuple[Source, Sink]:
    modes = {name: unsigned(width) for name, width in core.mode_ports().items()}
    samples, last = words(core.input_lanes, core.spec.data_width), bit() if core.spec.input_tlast else None
    sides = {name: unsigned(width) for name, width in core.side_outputs().items()}
    results = words(core.output_lanes, core.output_width)
    return Source(bit(), bit(), samples, modes, last), Sink(bit(), bit(), results, bit(), bit(), **sides)


@block
def fields_of(whole: Sig, fields: Mapping[str, Sig]) -> Block:
    """Cuts `whole` into `fields`, the first lowest."""
    lows = [0, *accumulate(map(len, fields.values()))]
    return [cut(whole, low, field) for low, field in zip(lows, fields.values(), strict=False)]


@block
def padded(sink: Sink, beat: Beat, bus: Sig) -> Block:
    slots = words(beat.lanes, beat.slot)
    pairs = zip(sink.lanes, slots, strict=True)
    return [(connect(word.re, slot.re), connect(word.im, slot.im)) for word, slot in pairs], pack(slots, bus)


@block
def _word_count(ctx: Context, step: Sig, is_last: Sig, count: Sig) -> Block:
    @always(ctx.clk.posedge)
    def turn() -> None:
        if ctx.rst or (step and is_last):
            count.next = 0
        elif step:
            count.next = count + 1

    return turn


@block
def gather(ctx: Context, write: Sig, word: Sig, source: Source, beat: Beat) -> Block:
    """Offers a beat once all its words are written. `write` may be high only while none is on offer."""
    held, whole = tuple(unsigned(beat.word) for _ in range(beat.words)), unsigned(beat.bits)
    count, is_last, last = unsigned(bits_for(beat.words)), bit(), beat.words - 1

    @always_comb
    def place() -> None:
        is_last.next = last == 0 or count == last

    @always(ctx.clk.posedge)
    def offer() -> None:
        source.valid.next = not ctx.rst and ((write and is_last) or (source.valid and not source.ready))

    stores = [_store(ctx.clk, write, count, at, word, each, len(held)) for at, each in enumerate(held)]
    return (
        place,
        offer,
        _word_count(ctx, write, is_last, count),
        stores,
        join(held, whole),
        unpack(whole, source.lanes),
    )


@block
def _store(clk: Sig, write: Sig, count: Sig, place: int, word: Sig, held: Sig, places: int) -> Block:
    @always(clk.posedge)
    def store() -> None:
        if write and (places == 1 or count == place):
            held.next = word

    return store


@block
def scatter(ctx: Context, sink: Sink, beat: Beat, word: Sig, taken: Sig, trailer: Sig | None = None) -> Block:
    """Shows the beat on offer a `word` at a time. A `trailer` is one more word after a frame's last."""
    data, has_trailer, last = unsigned(beat.bits), trailer is not None, beat.words - 1
    whole, count = unsigned(beat.bits + beat.word * has_trailer), unsigned(bits_for(beat.words + has_trailer))
    is_last, width, shift = bit(), beat.word, bits_for(beat.word)

    @always_comb
    def place() -> None:
        if has_trailer and sink.last:
            is_last.next = count == last + 1
        else:
            is_last.next = (last == 0 and not has_trailer) or count == last

    @always_comb
    def show() -> None:
        sink.ready.next = taken and is_last
        shifted = modbv(0)[width:]
        shifted[:] = whole
        if last or has_trailer:
            shifted[:] = whole >> (count << shift)
        word.next = shifted

    parts = (data,) if trailer is None else (data, trailer)
    return place, show, padded(sink, beat, data), join(parts, whole), _word_count(ctx, taken, is_last, count)
