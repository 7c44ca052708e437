"""The butterfly, and the register bank that holds a group between its layers.

The bank keeps the last four sums and the last four rotated differences, each under the slot that made it.
So a register has one source, and in the controller's order an operand has only four.
"""

from collections.abc import Sequence

from myhdl import always, always_comb, block, intbv

from fftforge.hdl.architectures.banked.control import Schedule
from fftforge.hdl.architectures.banked.memory import one_of_four
from fftforge.hdl.architectures.banked.plan import BankedPlan
from fftforge.hdl.architectures.banked.rotator import constant_rotator
from fftforge.hdl.arithmetic.butterfly import butterfly, butterfly_results
from fftforge.hdl.arithmetic.rounding import requantize
from fftforge.hdl.arithmetic.timeline import Timeline, timeline_registers
from fftforge.hdl.counting import Resources, counts_as
from fftforge.hdl.signals import Block, Context, Sig, Word, bit, named, ranged, signed, unsigned, words
from fftforge.hdl.wiring import any_of, register_word, select_word

__all__ = ["datapath"]


@block
def datapath(
    ctx: Context,
    now: Schedule,
    fetched: tuple[Word, Word],
    results: tuple[Word, Word],
    shift: Sig,
    shifts: Sequence[int],
    saturated: Sig,
    plan: BankedPlan,
) -> Block:
    """`fetched` are the first layer's operands, and `results` the sum and difference of `plan.lag` slots ago.

    The butterfly drops `shift` bits, which is always one of `shifts`.
    """
    operands, kept = words(2, plan.width), words(2, plan.width)
    total, difference, unrotated, rotated = words(4, plan.width)
    is_first_layer, add_overflow, rotate_overflow = bit(), bit(), bit()
    clk, last = ctx.clk, plan.lag - 2
    # With time to spare, it is the exponent that is kept, and not all that it decodes to.
    timeline = Timeline(ctx.pace, last_cycle=last)
    timeline.arrives(now.exponent, -1)
    exponent = now.exponent if last else timeline.at(0, now.exponent)
    rotator = constant_rotator(unrotated, exponent, rotated, rotate_overflow, plan.product, timeline)
    rotated, has_overflowed = timeline.at(last, (rotated, rotate_overflow))

    @always_comb
    def watch() -> None:
        is_first_layer.next = now.layer == 0
        saturated.next = (now.adding and add_overflow) or (now.rotated and has_overflowed)

    bank = _register_bank(clk, now, total, results[1], kept, results[0], plan.lag)
    return (
        watch,
        [select_word(is_first_layer, *sources) for sources in zip(kept, fetched, operands, strict=True)],
        named(
            "butterfly", _scaled_butterfly(operands, (total, difference), shift, shifts, add_overflow, plan)
        ),
        register_word(clk, now.adding, difference, unrotated),
        named("rotator", rotator),
        named(
            "rotator",
            timeline_registers(clk, timeline, lambda cycle: now.rotating if cycle == 0 else now.adding),
        ),
        register_word(clk, now.rotated, rotated, results[1]),
        named("registers", counts_as(Resources(memory_bits=16 * plan.width, buffer_words=8), bank)),
    )


@block
def _register_bank(
    clk: Sig,
    now: Schedule,
    total: Word,
    difference: Word,
    operands: Sequence[Word],
    older_total: Word,
    lag: int,
) -> Block:
    """`total` is this slot's sum, while `difference` and `older_total` are from `lag` slots ago."""
    sums, differences, source = words(4, total.width), words(4, total.width), unsigned(2)

    @always_comb
    def route() -> None:
        source.next = now.slot
        if now.layer[1]:
            source.next[0] = now.slot[1]
            source.next[1] = now.slot[0]

    parts = [_one_word_of_four(now.slot, (*sums[-lag:], *sums[:-lag]), older_total)]
    for side, operand in enumerate(operands):
        parts.append(_one_word_of_four(source, (*sums[side::2], *differences[side::2]), operand))
    for slot in range(4):
        parts.append(_slot_register(clk, now.adding, now.slot, slot, total, sums[slot]))
        parts.append(
            _slot_register(clk, now.writing, now.slot, (slot + lag) % 4, difference, differences[slot])
        )
    return route, parts


@block
def _slot_register(clk: Sig, enable: Sig, slot: Sig, own_slot: int, word: Word, held: Word) -> Block:
    @always(clk.posedge)
    def load() -> None:
        if enable and slot == own_slot:
            held.re.next = word.re
            held.im.next = word.im

    return load


@block
def _one_word_of_four(choice: Sig, options: Sequence[Word], result: Word) -> Block:
    return (
        one_of_four(choice, *(word.re for word in options), result.re),
        one_of_four(choice, *(word.im for word in options), result.im),
    )


@block
def _scaled_butterfly(
    operands: Sequence[Word],
    results: Sequence[Word],
    shift: Sig,
    shifts: Sequence[int],
    overflow: Sig,
    plan: BankedPlan,
) -> Block:
    exact, least, most = butterfly_results(plan.width), min(shifts), max(shifts)
    parts, flags = [butterfly(*operands, *exact)], []
    for word, result in zip(exact, results, strict=True):
        for value, part in ((word.re, result.re), (word.im, result.im)):
            if plan.wraps:
                whole, value = value, signed(plan.width)
                flags.append(bit())
                parts.append(_wrap(whole, value, flags[-1]))
            if least < most:
                unaligned = value
                value = ranged(value.min << (most - least), (value.max - 1) << (most - least))
                parts.append(_align(unaligned, shift, value, least, most))
            flags.append(bit())
            parts.append(requantize(value, part, flags[-1], drop=most, rounding=plan.product.rounding))
    return parts, any_of(tuple(flags), overflow)


@block
def _wrap(value: Sig, result: Sig, wrapped: Sig) -> Block:
    width = len(result)
    sign = width - 1

    @always_comb
    def cut() -> None:
        result.next = value[width:].signed()
        wrapped.next = value[width] != value[sign]

    return cut


@block
def _align(value: Sig, shift: Sig, result: Sig, least: int, most: int) -> Block:
    """Moves `value` up so that dropping `most` bits drops `shift` of its own."""
    low, high = result.min, result.max

    @always_comb
    def scale() -> None:
        wide = intbv(0, min=low, max=high)
        wide[:] = value
        result.next = wide
        for amount in range(least, most):
            if shift == amount:
                result.next = wide << (most - amount)

    return scale
