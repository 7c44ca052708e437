"""Recombination: for every block q and wanted bin k, turn one word by W^(qk) and add it to another.

The FFT takes from the hand-over memory and adds into the bin buffer. The IFFT does the opposite.
"""

from dataclasses import dataclass

from myhdl import always, always_comb, block, concat, intbv, modbv

from fftforge.hdl.architectures.fewbins.plan import FewBinsPlan, Schedule
from fftforge.hdl.architectures.fewbins.request import Request
from fftforge.hdl.arithmetic.cordic import cordic
from fftforge.hdl.arithmetic.rounding import requantize_word
from fftforge.hdl.counting import Resources, counts_as
from fftforge.hdl.engine.addresses import reverse_bits
from fftforge.hdl.signals import Block, Context, Sig, Word, bit, bits_for, named, unsigned, wrapping

__all__ = ["Recombiner", "Term", "recombination"]


@dataclass(frozen=True, eq=False)
class Term:
    """A memory access: its enable, and its address in the hand-over memory and in the bin buffer."""

    enable: Sig
    slot: Sig
    bin: Sig

    @classmethod
    def of(cls, schedule: Schedule) -> "Term":
        return cls(bit(), unsigned(bits_for(schedule.batch)), unsigned(bits_for(schedule.most_bins)))


@dataclass(frozen=True, eq=False)
class Recombiner:
    """A batch starts when `may_run` is high, which it must stay until `finished`. `final` ends the frame.

    `source` is read into `operand`, and `target` into `earlier`. `update` writes `total` back.
    """

    may_run: Sig
    source: Term
    operand: Word
    target: Term
    earlier: Word
    update: Term
    total: Word
    finished: Sig
    final: Sig
    overflow: Sig

    @classmethod
    def of(cls, plan: FewBinsPlan) -> "Recombiner":
        source, target, update = (Term.of(plan.schedule) for _ in range(3))
        earlier, total = Word.of(plan.bin_width), Word.of(plan.bin_width)
        return cls(
            bit(), source, Word.of(plan.handover_width), target, earlier, update, total, bit(), bit(), bit()
        )


@dataclass(frozen=True, eq=False)
class _Walk:
    """A place in the frame's terms. A block takes L steps or more; any past the last bin are not `wanted`."""

    q: Sig
    wanted: Sig
    first_of_slot: Sig
    ends_block: Sig
    ends_batch: Sig
    ends_frame: Sig

    @classmethod
    def of(cls, schedule: Schedule) -> "_Walk":
        return cls(unsigned(bits_for(schedule.size)), bit(), bit(), bit(), bit(), bit())


@block
def recombination(ctx: Context, request: Request, unit: Recombiner, plan: FewBinsPlan) -> Block:
    """One walk leads, reading operands; a second follows it by the CORDIC's latency, adding the results."""
    schedule, depth = plan.schedule, plan.cordic.latency
    head, tail, angle = _Walk.of(schedule), _Walk.of(schedule), wrapping(bits_for(schedule.size))
    issues, waiting, arrives, in_flight = bit(), bit(), bit(), wrapping(depth)
    has_operand, fresh, saturated = bit(), bit(), bit()
    operand, term = Word.of(plan.handover_width), Word.of(plan.handover_width + 2)
    exact, oldest = Word.of(max(plan.bin_width, term.width) + 1), depth - 1

    @always_comb
    def issue() -> None:
        issues.next = unit.may_run and not waiting
        arrives.next = in_flight[oldest]
        unit.overflow.next = unit.update.enable and saturated

    @always_comb
    def read() -> None:
        unit.source.enable.next = issues and head.wanted
        if request.inverse:
            unit.target.enable.next = arrives and not tail.first_of_slot
        else:
            unit.target.enable.next = arrives and tail.wanted and tail.q != 0

    @always(ctx.clk.posedge)
    def control() -> None:
        if ctx.rst:
            waiting.next = 0
            in_flight.next = 0
            unit.update.enable.next = 0
            unit.finished.next = 0
        else:
            waiting.next = (waiting and not unit.finished) or (issues and head.ends_batch)
            in_flight.next = concat(in_flight, issues)
            # The IFFT also writes the slots that no bin falls into, as zeros.
            unit.update.enable.next = arrives and (tail.wanted or request.inverse)
            unit.finished.next = arrives and tail.ends_batch

    @always(ctx.clk.posedge)
    def follow() -> None:
        has_operand.next = unit.source.enable
        fresh.next = not unit.target.enable
        unit.update.slot.next = unit.target.slot
        unit.update.bin.next = unit.target.bin
        unit.final.next = tail.ends_frame

    @always_comb
    def take() -> None:
        operand.re.next = 0
        operand.im.next = 0
        if has_operand:
            operand.re.next = unit.operand.re
            operand.im.next = unit.operand.im

    rotator = cordic(ctx.clk, unit.may_run, operand, angle, term, plan.cordic)
    return (
        issue,
        read,
        control,
        follow,
        take,
        _walk(ctx, issues, request, head, unit.source),
        _walk(ctx, arrives, request, tail, unit.target),
        named("angles", _angles(ctx, issues, request, head, angle, schedule)),
        named("cordic", counts_as(Resources(general_multipliers=1), rotator)),
        named("accumulator", _add(fresh, unit.earlier, term, exact)),
        named("accumulator", requantize_word(exact, unit.total, saturated, drop=0, rounding="truncate")),
    )


@block
def _add(fresh: Sig, earlier: Word, term: Word, total: Word) -> Block:
    kept = Word.of(earlier.width)

    @always_comb
    def clear() -> None:
        kept.re.next = 0
        kept.im.next = 0
        if not fresh:
            kept.re.next = earlier.re
            kept.im.next = earlier.im

    @always_comb
    def add() -> None:
        total.re.next = kept.re + term.re
        total.im.next = kept.im + term.im

    return clear, add


@block
def _walk(ctx: Context, step: Sig, request: Request, walk: _Walk, term: Term) -> Block:
    """Block b of a batch is q = b N / M + batch, and lies at the bit-reversed b in the hand-over memory."""
    slot_bits, bin_bits = len(term.slot), len(term.bin)
    batch_bits = len(walk.q) - slot_bits
    count, number, batch = wrapping(max(slot_bits, bin_bits)), wrapping(slot_bits), wrapping(batch_bits)
    base, last_slot, last_batch = unsigned(slot_bits), (1 << slot_bits) - 1, (1 << batch_bits) - 1

    @always_comb
    def describe() -> None:
        wanted_bin = modbv(0)[slot_bits:]
        # Lint objects to a comparison with a constant that always holds, but not with a variable.
        last_bin = intbv(0)[bin_bits:]
        mask = intbv(0)[slot_bits:]
        last_bin[:] = request.last_bin
        mask[:] = request.mask
        wanted_bin[:] = request.first_bin + count
        term.slot.next = base | (wanted_bin & mask)
        term.bin.next = count[bin_bits:]
        walk.q.next = concat(number, batch)
        walk.wanted.next = count <= last_bin
        walk.first_of_slot.next = count <= mask
        ends_block = count >= last_bin and count >= mask
        ends_batch = ends_block and (base | mask) == last_slot
        walk.ends_block.next = ends_block
        walk.ends_batch.next = ends_batch
        walk.ends_frame.next = ends_batch and batch == last_batch

    @always(ctx.clk.posedge)
    def advance() -> None:
        if ctx.rst:
            count.next = 0
            number.next = 0
            batch.next = 0
        elif step:
            count.next = count + 1
            if walk.ends_block:
                count.next = 0
                number.next = number + 1
            if walk.ends_batch:
                number.next = 0
                batch.next = batch + 1

    return describe, advance, reverse_bits(number, base)


@block
def _angles(ctx: Context, step: Sig, request: Request, walk: _Walk, angle: Sig, schedule: Schedule) -> Block:
    """qk mod N by additions alone, a cycle after `walk`, and negated for the FFT."""
    bits, batch_bits = len(angle), bits_for(schedule.size // schedule.batch)
    of_term, of_block, of_batch = wrapping(bits), wrapping(bits), wrapping(bits)

    @always(ctx.clk.posedge)
    def accumulate() -> None:
        start = modbv(0)[bits:]
        if walk.ends_batch:
            start[:] = of_batch + request.first_bin
        else:
            start[:] = of_block + (request.first_bin << batch_bits)
        if ctx.rst or (step and walk.ends_frame):
            of_term.next = 0
            of_block.next = 0
            of_batch.next = 0
        elif step:
            of_term.next = of_term + walk.q
            if walk.ends_block:
                of_term.next = start
                of_block.next = start
            if walk.ends_batch:
                of_batch.next = start

    @always(ctx.clk.posedge)
    def orient() -> None:
        if request.inverse:
            angle.next = of_term
        else:
            angle.next = 0 - of_term

    return accumulate, orient
