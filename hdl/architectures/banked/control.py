"""The controller: it loads a frame, steps through the butterflies, and unloads the bins in natural order.

A group takes three layers of four slots, one butterfly each, on these pairs of its words:

    (0,4) (2,6) (1,5) (3,7)    (0,2) (1,3) (4,6) (5,7)    (0,1) (2,3) (4,5) (6,7)

The pipeline has four steps: read the group, add, rotate, write. In this order a difference is needed four
slots after its own or later, which leaves the rotator two cycles at a fast clock.
"""

from dataclasses import dataclass

from myhdl import always, always_comb, block, concat, intbv, modbv

from fftforge.hdl.architectures.banked.memory import Access
from fftforge.hdl.signals import Block, Context, Sig, bit, unsigned, wrapping
from fftforge.hdl.stream import Sink, Source

__all__ = ["Schedule", "controller"]


@dataclass(frozen=True, eq=False)
class Schedule:
    """`adding`, `rotating`, `rotated` and `writing` say which steps hold a butterfly. `rotated` is the
    rotator's last cycle.

    `group`, `layer`, `slot` and `exponent` are those of the butterfly being added; `slot` counts on while
    the pipeline drains. `opens` is high with a frame's first beat, and `fetching` for the read that starts
    an empty pipeline.
    """

    loading: Sig
    opens: Sig
    fetching: Sig
    adding: Sig
    rotating: Sig
    rotated: Sig
    writing: Sig
    group: Sig
    layer: Sig
    slot: Sig
    exponent: Sig

    @classmethod
    def new(cls) -> "Schedule":
        flags = bit(), bit(), bit(), bit(), bit(), bit(), bit()
        return cls(*flags, unsigned(4), unsigned(2), wrapping(2), unsigned(5))


@block
def controller(
    ctx: Context, source: Source, sink: Sink, now: Schedule, access: Access, lag: int, *, pauses: bool
) -> Block:
    """If it `pauses`, the first pass drains before the second starts.

    Otherwise no cycle is lost: the one word of the last group that the second pass needs at once is the
    first to be written, a cycle before it is read.
    """
    count, unloading, stops, drained = wrapping(6), bit(), bit(), bit()
    takes, unloaded_bank, written_group = bit(), unsigned(3), unsigned(4)
    is_late = lag > 2

    @always_comb
    def decide() -> None:
        group_ends = now.adding and now.layer == 2 and now.slot == 3
        stop = group_ends and now.group[3:] == 7 and (pauses or bool(now.group[3]))
        stops.next = stop
        drained.next = now.writing and not now.rotated
        access.read_group.next = now.fetching or (group_ends and not stop)
        access.read_word.next = unloading and (sink.ready or not sink.valid)
        source.ready.next = now.loading
        takes.next = now.loading and source.valid
        now.opens.next = now.loading and source.valid and count == 0
        sink.last.next = sink.valid and not unloading

    @always(ctx.clk.posedge)
    def sequence() -> None:
        if ctx.rst:
            now.loading.next = 1
            now.fetching.next = 0
            now.adding.next = 0
            now.rotating.next = 0
            now.rotated.next = 0
            now.writing.next = 0
            unloading.next = 0
            sink.valid.next = 0
            count.next = 0
            now.group.next = 15
        else:
            loaded = takes and count == 63
            now.loading.next = (now.loading and not loaded) or (sink.last and sink.ready)
            now.fetching.next = loaded or (pauses and drained and not now.group[3])
            now.adding.next = now.fetching or (now.adding and not stops)
            now.rotating.next = now.adding
            now.rotated.next = (now.rotating and is_late) or (now.adding and not is_late)
            now.writing.next = now.rotated
            unloading.next = (drained and bool(now.group[3])) or (
                unloading and not (access.read_word and count == 63)
            )
            sink.valid.next = unloading or (sink.valid and not sink.ready)
            if takes or access.read_word:
                count.next = count + 1
            if access.read_group:
                now.group.next = access.group

    @always(ctx.clk.posedge)
    def step() -> None:
        bank = modbv(0)[3:]
        if now.fetching:
            now.slot.next = 0
            now.layer.next = 0
        elif now.adding or now.rotating or now.rotated:
            now.slot.next = now.slot + 1
            if now.slot == 3:
                now.layer.next = concat(now.layer[0], now.layer == 0)
        if now.adding and now.layer[0]:
            written_group.next = now.group
        if access.read_word:
            bank[:] = access.read_position[3:] + access.read_position[6:3]
            unloaded_bank.next = bank

    @always_comb
    def address() -> None:
        word = intbv(0)[3:]
        following = modbv(0)[4:]
        bank = modbv(0)[3:]
        slot = modbv(0)[2:]
        # Results are written `lag` slots late, so the last layer's later ones in the next group's time.
        pair = now.writing and ((now.layer[1] and now.slot >= lag) or (now.layer == 0 and now.slot < lag))
        slot[:] = now.slot - lag
        word[:] = concat(slot, False)
        access.write.next = takes or pair
        access.write_pair.next = pair
        access.in_first_pass.next = not written_group[3]
        if now.loading:
            access.write_position.next = count
        elif written_group[3]:
            access.write_position.next = concat(written_group[3:], word)
        else:
            access.write_position.next = concat(word, written_group[3:])
        following[:] = now.group + 1
        access.group.next = following
        access.read_position.next = concat(count[0], count[1], count[2], count[3], count[4], count[5])
        bank[:] = now.group[3:] + concat(now.slot[0], now.slot[1])
        if sink.valid:
            access.shown_bank.next = unloaded_bank
        else:
            access.shown_bank.next = bank

    # For the pair (i, i + d) of group o, this is (8 (i mod d) + o) 4 / d, with o as 0 in the second pass.
    @always_comb
    def twiddle() -> None:
        offset = intbv(0)[3:]
        offset[:] = 0
        if not now.group[3]:
            offset[:] = now.group[3:]
        if now.layer[1]:
            now.exponent.next = concat(offset, False, False)
        elif now.layer[0]:
            now.exponent.next = concat(now.slot[0], offset, False)
        else:
            now.exponent.next = concat(now.slot[0], now.slot[1], offset)

    return decide, sequence, step, address, twiddle
