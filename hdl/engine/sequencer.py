"""The data and coefficient address generators: one butterfly every two cycles, pass after pass."""

from dataclasses import dataclass

from myhdl import Constant, always, always_comb, block, intbv, modbv

from fftforge.hdl.engine.addresses import parity, reverse_bits
from fftforge.hdl.engine.plan import SMALLEST_UNDRAINED
from fftforge.hdl.signals import Block, Context, Sig, bit, bits_for, constant, unsigned, wrapping

__all__ = ["Job", "Operation", "Pass", "sequencer"]


@dataclass(frozen=True, eq=False)
class Job:
    """What the engine is to do. All but `start` must hold from the cycle after it until the engine is idle.

    The transform has 2**log2_size words, `stride` apart, and stops after stage `last_stage`. It takes its
    input in bit-reversed order, or with `reverse` in natural order. `conjugate` makes it the inverse.
    `real` adds the passes for a real signal of twice the size. `drain` empties the pipeline between passes.
    """

    start: Sig
    log2_size: Sig
    stride: Sig
    last_stage: Sig
    reverse: Sig
    conjugate: Sig
    real: Sig
    drain: Sig

    @classmethod
    def of_fixed_size(cls, address_bits: int, last_stage: Sig, conjugate: Sig, *, reverse: Sig) -> "Job":
        """A complex transform that fills the memory."""
        log2_size, stride = constant(address_bits, address_bits.bit_length()), constant(1, address_bits)
        drain = Constant(1 << address_bits < SMALLEST_UNDRAINED)
        return cls(bit(), log2_size, stride, last_stage, reverse, conjugate, Constant(False), drain)


@dataclass(frozen=True, eq=False)
class Pass:
    """The pass under way: a stage, or the split or join of a real transform's mirrored bins."""

    stage: Sig
    split: Sig
    join: Sig

    @classmethod
    def of(cls, address_bits: int) -> "Pass":
        return cls(wrapping(bits_for(address_bits)), bit(), bit())


@dataclass(frozen=True, eq=False)
class Operation:
    """One butterfly: each bank's row, which bank holds A and B, and whether A + wB goes to bank 1."""

    valid: Sig
    first: Sig  # Of its pass.
    row0: Sig
    row1: Sig
    a_bank: Sig
    b_bank: Sig
    crossed: Sig
    exponent: Sig  # Of the twiddle, before any conjugation.

    @classmethod
    def of(cls, address_bits: int) -> "Operation":
        rows = unsigned(address_bits - 1), unsigned(address_bits - 1)
        return cls(bit(), bit(), *rows, bit(), bit(), bit(), unsigned(address_bits))


@block
def sequencer(
    ctx: Context, job: Job, odd: Sig, in_flight: Sig, running: Sig, now: Pass, operation: Operation
) -> Block:
    """Holds each operation for an even and an odd cycle. `in_flight` says that earlier ones are unwritten."""
    bits = len(operation.row0) + 1
    top, half = bits - 1, 1 << (bits - 1)
    position, following, span = unsigned(bits), unsigned(bits), unsigned(bits)
    angle, ends, last_stage = wrapping(top), bit(), bit()

    # `position` counts with a 0 kept at the bit `span`. A reversed job counts right-aligned.
    @always_comb
    def count() -> None:
        unit = intbv(0)[bits:]
        gap = modbv(0)[bits:]
        total = intbv(0)[bits + 1 :]
        unit[:] = job.stride
        gap[:] = 0
        if not (now.split or now.join):
            if job.reverse:
                unit[:] = 1
            gap[:] = unit << now.stage
        total[:] = (position | gap) + unit
        span.next = gap
        following.next = total[bits:] & ~gap
        if now.split or now.join:
            ends.next = position[top]
        elif job.reverse:
            ends.next = (total >> job.log2_size) != 0
        else:
            ends.next = total[bits]

    @always_comb
    def issue() -> None:
        last_stage.next = now.stage == job.last_stage
        operation.first.next = position == 0
        operation.valid.next = running and not (job.drain and in_flight and position == 0)

    @always(ctx.clk.posedge)
    def step() -> None:
        turn = intbv(0)[bits:]
        turn[:] = half
        turn[:] = turn >> now.stage
        if ctx.rst or job.start:
            position.next = 0
            angle.next = 0
        elif odd and operation.valid:
            position.next = following
            angle.next = angle + turn
            if ends:
                position.next = 0
                angle.next = 0

    @always(ctx.clk.posedge)
    def next_pass() -> None:
        if ctx.rst or job.start:
            running.next = not ctx.rst
            now.stage.next = 0
            now.split.next = not ctx.rst and job.real and job.reverse
            now.join.next = 0
        elif odd and operation.valid and ends:
            now.split.next = 0
            now.join.next = job.real and now.split
            if now.join:
                running.next = job.reverse
            elif not now.split:
                now.stage.next = now.stage + 1
                if last_stage:
                    running.next = job.real and not job.reverse
                    now.split.next = job.real and not job.reverse

    return count, issue, step, next_pass, _locate(job, now, last_stage, position, span, angle, operation)


@block
def _locate(
    job: Job, now: Pass, last_stage: Sig, position: Sig, span: Sig, angle: Sig, operation: Operation
) -> Block:
    """Rows and banks.

    Bins k and H - k often have the same parity. So a real transform keeps the lower half of its spectrum in
    bank 0 and the upper half in bank 1, which the stage next to it arranges within each row. Bins H/2 and H
    need a word more each, and take row 1: at half size the stride is at least 2, so that row is free.
    """
    bits = len(position)
    top, quarter = bits - 1, 1 << (bits - 2)
    reversed_position, reversed_span, odd_parity = unsigned(bits), unsigned(bits), bit()

    @always_comb
    def place() -> None:
        a = modbv(0)[top:]
        b = modbv(0)[top:]
        if job.reverse:
            a[:] = reversed_position[top:]
            b[:] = reversed_position[top:] | reversed_span[top:]
        else:
            a[:] = position[top:]
            b[:] = position[top:] | span[top:]
        if now.split or now.join:
            a[:] = position[top:]
            b[:] = 0 - a
            a[0] = position[top]
            b[0] = position == 0
            operation.row0.next = a
            operation.row1.next = b
            operation.a_bank.next = now.split and position[top]
            operation.b_bank.next = now.join or job.reverse or position != 0
            operation.crossed.next = 0
            operation.exponent.next = 0
            if now.join:
                operation.exponent.next = (position >> 1) + quarter  # -j W^k
        else:
            operation.row0.next = a
            operation.row1.next = b
            if odd_parity:
                operation.row0.next = b
                operation.row1.next = a
            operation.a_bank.next = odd_parity
            operation.b_bank.next = not odd_parity
            if job.real and job.reverse and now.stage == 0:
                operation.a_bank.next = 0
                operation.b_bank.next = 1
            operation.crossed.next = odd_parity and not (job.real and last_stage and not job.reverse)
            operation.exponent.next = angle

    return (
        place,
        parity(position, odd_parity),
        reverse_bits(position, reversed_position),
        reverse_bits(span, reversed_span),
    )
