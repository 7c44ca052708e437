"""The engine: two single-port banks, read in even cycles and written in odd ones, around one butterfly.

Cycle 0 reads A and B, 1 takes them in, 2 and 3 multiply, 3 and 4 add, and 5 writes both results back.
At a fast clock the product takes two cycles more, and all that follows it waits as long.
"""

from dataclasses import dataclass

from myhdl import always, always_comb, block

from fftforge.hdl.arithmetic.timeline import Timeline, timeline_registers
from fftforge.hdl.counting import Resources, counts_as
from fftforge.hdl.engine.addresses import parity
from fftforge.hdl.engine.butterfly import add_and_subtract, coefficients, real_product
from fftforge.hdl.engine.plan import EnginePlan
from fftforge.hdl.engine.sequencer import Job, Operation, Pass, sequencer
from fftforge.hdl.memory.ram import RamPorts, ram
from fftforge.hdl.signals import Block, Context, Sig, Word, bit, named, signed, unsigned
from fftforge.hdl.wiring import pack, register, register_word, select, select_word, unpack

__all__ = ["Access", "Engine", "engine", "single_port"]


@dataclass(frozen=True, eq=False)
class Access:
    """The way into the banks while the engine is idle: one read or one write a cycle, timed as in `ram`.

    With `by_half`, the top bit of the address is the bank, as in the spectrum of a real transform.
    """

    read: Sig
    write: Sig
    address: Sig
    by_half: Sig
    written: Word
    shown: Word


@dataclass(frozen=True, eq=False)
class Engine:
    """What an engine tells its owner. `overflow` is high for a cycle when a result saturates.

    `adding` is high in the cycle in which a butterfly first needs its shift, which must then hold for one
    more; `starts_pass` marks the first of a pass. `writing` and `stored` show what enters the banks.
    """

    busy: Sig
    overflow: Sig
    odd: Sig
    now: Pass
    adding: Sig
    starts_pass: Sig
    writing: Sig
    stored: tuple[Word, Word]

    @classmethod
    def of(cls, plan: EnginePlan) -> "Engine":
        stored = Word.of(plan.width), Word.of(plan.width)
        return cls(bit(), bit(), bit(), Pass.of(plan.address_bits), bit(), bit(), bit(), stored)


@block
def engine(ctx: Context, job: Job, access: Access, shift: Sig, status: Engine, plan: EnginePlan) -> Block:
    """Runs `job` on the banks. `status.busy` rises in the cycle after `job.start`."""
    clk, odd, bits = ctx.clk, status.odd, plan.address_bits
    # The same butterfly in cycles 0 and 1, 2 and 3, and 4 and 5, with one more pair at a fast clock.
    is_slow = plan.is_slow_for(ctx.pace)
    reading, *stages = (Operation.of(bits) for _ in range(3 + is_slow))
    started, multiplying, writing = stages[0], *stages[-2:]
    running, in_flight, takes, joining, negate, saturated = bit(), bit(), bit(), bit(), bit(), bit()
    a, b, fetched_b, total, difference = (Word.of(plan.width) for _ in range(5))
    now, parts = Pass.of(bits) if is_slow else status.now, []

    @always(clk.posedge)
    def alternate() -> None:
        odd.next = not ctx.rst and status.busy and not odd

    # The join leaves the conjugate of its difference, so that one's imaginary part is negated.
    @always(clk.posedge)
    def mirror() -> None:
        negate.next = job.real and odd and joining

    @always_comb
    def report() -> None:
        in_flight.next = started.valid or multiplying.valid or writing.valid
        status.busy.next = running or started.valid or multiplying.valid or writing.valid
        takes.next = odd and reading.valid
        status.adding.next = odd and multiplying.valid
        status.starts_pass.next = odd and multiplying.valid and multiplying.first
        status.overflow.next = saturated and ((odd and multiplying.valid) or (not odd and writing.valid))

    recoded, product = Word.of(plan.product.twiddle_width), signed(plan.width + plan.kept_fraction + 1)
    timeline, results = Timeline(ctx.pace, last_cycle=2 * is_slow), (total, difference)
    parts += [
        named(
            "twiddles",
            coefficients(
                clk, odd, status.busy, reading.exponent, job.conjugate, now.split, recoded, plan, timeline
            ),
        ),
        named("butterfly", real_product(b, recoded, product, plan, timeline)),
        named("butterfly", register_word(clk, takes, access.shown, a)),
        named("butterfly", register_word(clk, takes, fetched_b, b)),
    ]
    if is_slow:
        parts += [
            register(clk, odd, *pair)
            for pair in zip(vars(now).values(), vars(status.now).values(), strict=True)
        ]
        parts.append(named("butterfly", register_word(clk, odd, a, a := Word.of(plan.width))))
    last = 2 * is_slow
    datapath = _datapath(
        clk, status, a, timeline.at(last + 1, product), negate, shift, results, saturated, plan
    )
    return (
        alternate,
        mirror,
        report,
        parts,
        register(clk, odd, status.now.join, joining),
        [_follow(ctx, odd, *pair) for pair in zip((reading, *stages), stages, strict=False)],
        named("sequencer", sequencer(ctx, job, odd, in_flight, running, now, reading)),
        named("banks", _banks(ctx, access, status, reading, writing, results, fetched_b, plan)),
        named("butterfly", counts_as(Resources(general_multipliers=1, butterflies=1), datapath)),
        named(
            "butterfly",
            timeline_registers(
                clk, timeline, lambda cycle: multiplying.valid if cycle == last else status.busy
            ),
        ),
    )


@block
def _follow(ctx: Context, odd: Sig, before: Operation, after: Operation) -> Block:
    @always(ctx.clk.posedge)
    def advance() -> None:
        if ctx.rst:
            after.valid.next = 0
        elif odd:
            after.valid.next = before.valid

    @always(ctx.clk.posedge)
    def follow() -> None:
        if odd:
            after.first.next = before.first
            after.row0.next = before.row0
            after.row1.next = before.row1
            after.crossed.next = before.crossed

    return advance, follow


@block
def _datapath(
    clk: Sig,
    status: Engine,
    a: Word,
    product: Sig,
    negate: Sig,
    shift: Sig,
    results: tuple[Word, Word],
    saturated: Sig,
    plan: EnginePlan,
) -> Block:
    """Real parts are added in an odd cycle, and imaginary parts in the next."""
    total, difference = results
    late_im, a_part, total_part, difference_part = (signed(plan.width) for _ in range(4))
    second_half = bit()

    @always(clk.posedge)
    def follow() -> None:
        second_half.next = status.adding

    return (
        follow,
        register(clk, status.adding, a.im, late_im),
        select(status.odd, late_im, a.re, a_part),
        add_and_subtract(a_part, product, negate, shift, (total_part, difference_part), saturated, plan),
        register_word(clk, status.adding, Word(total_part, difference_part), Word(total.re, difference.re)),
        register_word(clk, second_half, Word(total_part, difference_part), Word(total.im, difference.im)),
    )


@block
def _banks(
    ctx: Context,
    access: Access,
    status: Engine,
    reading: Operation,
    writing: Operation,
    results: tuple[Word, Word],
    fetched_b: Word,
    plan: EnginePlan,
) -> Block:
    """Each bank has one address for both reading and writing. Operand A appears on `access.shown`."""
    top, odd = plan.address_bits - 1, status.odd
    bank0, bank1 = (single_port(plan.size // 2, 2 * plan.width) for _ in range(2))
    odd_parity, bank, shown_bank = bit(), bit(), bit()
    fetched, sorted_results = [(Word.of(plan.width), Word.of(plan.width)) for _ in range(2)]

    @always_comb
    def choose_bank() -> None:
        if status.busy:
            bank.next = reading.a_bank
        elif access.by_half:
            bank.next = access.address[top]
        else:
            bank.next = odd_parity

    @always_comb
    def drive() -> None:
        if status.busy:
            bank0.read.next = reading.valid and not odd
            bank1.read.next = reading.valid and not odd
            bank0.write.next = writing.valid and odd
            bank1.write.next = writing.valid and odd
            status.writing.next = writing.valid and odd
        else:
            bank0.read.next = access.read and not bank
            bank1.read.next = access.read and bank
            bank0.write.next = access.write and not bank
            bank1.write.next = access.write and bank
            status.writing.next = access.write
        if not status.busy:
            bank0.read_address.next = access.address[top:]
            bank1.read_address.next = access.address[top:]
        elif odd:
            bank0.read_address.next = writing.row0
            bank1.read_address.next = writing.row1
        else:
            bank0.read_address.next = reading.row0
            bank1.read_address.next = reading.row1

    @always(ctx.clk.posedge)
    def remember() -> None:
        if bank0.read or bank1.read:
            shown_bank.next = bank

    parts = [
        parity(access.address, odd_parity),
        select_word(shown_bank, *fetched, access.shown),
        select_word(reading.b_bank, *fetched, fetched_b),
    ]
    for index, ports in enumerate((bank0, bank1)):
        parts += [
            select_word(writing.crossed, results[index], results[1 - index], sorted_results[index]),
            select_word(status.busy, access.written, sorted_results[index], status.stored[index]),
            pack((status.stored[index],), ports.write_data),
            ram(ctx, ports),
            unpack(ports.read_data, (fetched[index],)),
        ]
    return choose_bank, drive, remember, parts


def single_port(depth: int, width: int) -> RamPorts:
    """Ports with one address for both reading and writing."""
    row = unsigned(depth.bit_length() - 1)
    return RamPorts(depth, bit(), row, unsigned(width), bit(), row, unsigned(width))
