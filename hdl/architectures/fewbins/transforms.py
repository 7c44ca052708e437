"""The small transforms: fill the in-place engine with a batch, run its first log2 L stages, and empty it.

Stopping an M-point DIT after log2 L stages leaves M / L transforms of L points, one after another in memory.
"""

from dataclasses import dataclass

from myhdl import Constant, always, always_comb, block, intbv

from fftforge.hdl.architectures.fewbins.request import Request
from fftforge.hdl.engine.addresses import reverse_bits
from fftforge.hdl.engine.engine import Access, Engine, engine
from fftforge.hdl.engine.plan import EnginePlan
from fftforge.hdl.engine.sequencer import Job
from fftforge.hdl.signals import Block, Context, Sig, Word, bit, constant, named, unsigned, wrapping

__all__ = ["Copier", "small_transforms"]


@dataclass(frozen=True, eq=False)
class Copier:
    """Words move in and out of the engine one a cycle, in the order of `slot`, and only while allowed.

    `fetch` asks for `incoming` in the next cycle. `deliver` says that `outgoing` is for `delivered_slot`.
    `filled` and `emptied` are high in the cycle after a batch's last read.
    """

    may_fill: Sig
    may_empty: Sig
    fetch: Sig
    slot: Sig
    incoming: Word
    filled: Sig
    deliver: Sig
    delivered_slot: Sig
    outgoing: Word
    emptied: Sig
    overflow: Sig

    @classmethod
    def of(cls, plan: EnginePlan) -> "Copier":
        bits, width = plan.address_bits, plan.width
        filling = bit(), wrapping(bits), Word.of(width), bit()
        emptying = bit(), unsigned(bits), Word.of(width), bit()
        return cls(bit(), bit(), *filling, *emptying, bit())


@block
def small_transforms(ctx: Context, request: Request, copier: Copier, plan: EnginePlan) -> Block:
    bits, last_slot = plan.address_bits, plan.size - 1
    job = Job.of_fixed_size(bits, request.last_stage, request.inverse, reverse=Constant(False))
    access = Access(bit(), bit(), unsigned(bits), Constant(False), copier.incoming, copier.outgoing)
    status, loaded, slot, reversed_slot = Engine.of(plan), bit(), unsigned(bits), unsigned(bits)
    top = bits - 1

    @always_comb
    def allow() -> None:
        copier.fetch.next = not loaded and copier.may_fill
        access.read.next = loaded and not copier.filled and not status.busy and copier.may_empty
        job.start.next = copier.filled
        copier.overflow.next = status.overflow
        if access.write:
            slot.next = copier.delivered_slot
        else:
            slot.next = copier.slot

    @always(ctx.clk.posedge)
    def copy() -> None:
        copier.delivered_slot.next = copier.slot
        if ctx.rst:
            loaded.next = 0
            copier.slot.next = 0
            access.write.next = 0
            copier.deliver.next = 0
            copier.filled.next = 0
            copier.emptied.next = 0
        else:
            access.write.next = copier.fetch
            copier.deliver.next = access.read
            copier.filled.next = copier.fetch and copier.slot == last_slot
            copier.emptied.next = access.read and copier.slot == last_slot
            if copier.fetch or access.read:
                copier.slot.next = copier.slot + 1
                if copier.slot == last_slot:
                    loaded.next = not loaded

    # The hand-over memory holds each block's bins in natural order, and the engine takes its input
    # bit-reversed. So for the IFFT the low log2 L bits of a slot are reversed, on both sides.
    @always_comb
    def place() -> None:
        low = intbv(0)[bits:]
        low[:] = 0
        for stage in range(bits):
            if request.last_stage == stage:
                low[:] = reversed_slot >> (top - stage)
        access.address.next = slot
        if request.inverse:
            access.address.next = (slot & ~request.mask) | low

    return (
        allow,
        copy,
        place,
        reverse_bits(slot, reversed_slot),
        named("engine", engine(ctx, job, access, constant(0, 1), status, plan)),
    )
