"""Rotation by a power of W_64, with shifts and adds alone.

Half a turn needs the cosines C and sines S of the nine angles in one octant. A constant block is a few rows
of adders, one for each signed digit; a row's multiplexer has only the shifts that its constants use.
"""

from collections.abc import Sequence
from functools import cache

from myhdl import always_comb, block, intbv, modbv

from fftforge.hdl.architectures.banked.plan import SIZE
from fftforge.hdl.arithmetic.constant import signed_digits
from fftforge.hdl.arithmetic.multiplier import ProductPlan, rounded_products
from fftforge.hdl.arithmetic.rounding import rounding_offset, tie_breakers
from fftforge.hdl.arithmetic.sums import Term, add_up
from fftforge.hdl.arithmetic.timeline import Timeline
from fftforge.hdl.arithmetic.twiddle import rom, twiddles
from fftforge.hdl.counting import Resources, counts_as
from fftforge.hdl.pace import SELECT_NS, table_ns
from fftforge.hdl.signals import Block, Sig, Word, bit, unsigned
from fftforge.hdl.wiring import swap_parts

__all__ = ["constant_rotator"]

_OCTANT = SIZE // 8

# For each angle of the octant, a signed digit as (sign, power of two), or None.
Row = tuple[tuple[int, int] | None, ...]


@cache
def _rows(constants: tuple[int, ...]) -> tuple[Row, ...]:
    """The constants' digits, dealt to the fewest rows so that each row has few and close shifts."""
    digits = [signed_digits(value) for value in constants]
    count = max(map(len, digits))
    rows: list[dict[int, tuple[int, int]]] = [{} for _ in range(count)]
    for angle in sorted(range(len(constants)), key=lambda angle: -len(digits[angle])):
        free = 0
        for done, (sign, power) in enumerate(digits[angle]):
            # Rows keep the order of the digits, so leave one for each digit that is still to come.
            choices = range(free, count - (len(digits[angle]) - done) + 1)
            distances = [
                min((abs(power - other) for _, other in rows[row].values()), default=0) for row in choices
            ]
            chosen = choices[distances.index(min(distances))]
            rows[chosen][angle], free = (sign, power), chosen + 1
    return tuple(tuple(row.get(angle) for angle in range(len(constants))) for row in rows)


@block
def constant_rotator(
    word: Word, exponent: Sig, result: Word, overflow: Sig, plan: ProductPlan, timeline: Timeline
) -> Block:
    """`word` times W_64 to the power `exponent`, which is below 32; rounded and saturated.

    With (u, v) the word's parts, exchanged in the middle octants, this is (+-u C +- v S, +-v C +- u S).
    """
    angle, exchange, parts = unsigned(4), bit(), Word.of(word.width)
    re_minus_c, re_minus_s, im_minus_c, im_minus_s = bit(), bit(), bit(), bit()
    exact = Word.of(word.width + plan.fraction - plan.cut + 1)
    timeline.step(
        table_ns(4), exponent, gives=(angle, exchange, re_minus_c, re_minus_s, im_minus_c, im_minus_s)
    )

    @always_comb
    def unfold() -> None:
        octant = intbv(0)[2:]
        octant[:] = exponent[5:3]
        exchange.next = octant == 1 or octant == 2
        re_minus_c.next = octant == 3
        re_minus_s.next = octant == 2
        im_minus_c.next = octant != 0
        im_minus_s.next = octant != 1

    folded = [min(value % (2 * _OCTANT), -value % (2 * _OCTANT)) for value in range(SIZE // 2)]
    cosine, minus_sine = (part[: _OCTANT + 1] for part in twiddles(SIZE, plan.twiddle_width))
    by_c, by_s = _rows(tuple(cosine.tolist())), _rows(tuple((-minus_sine).tolist()))
    re_terms = ((parts.re, re_minus_c, by_c), (parts.im, re_minus_s, by_s))
    im_terms = ((parts.im, im_minus_c, by_c), (parts.re, im_minus_s, by_s))
    one_output = Resources(constant_multipliers=1)
    return (
        unfold,
        rom(exponent, angle, folded),
        swap_parts(*timeline.step(SELECT_NS, exchange, word, gives=(parts,))),
        counts_as(one_output, _constant_block(angle, re_terms, exact.re, plan, timeline)),
        counts_as(one_output, _constant_block(angle, im_terms, exact.im, plan, timeline)),
        rounded_products((exact.re, exact.im), (result.re, result.im), overflow, plan, timeline),
    )


@block
def _constant_block(
    angle: Sig,
    terms: Sequence[tuple[Sig, Sig, Sequence[Row]]],
    exact: Sig,
    plan: ProductPlan,
    timeline: Timeline,
) -> Block:
    """The sum over `terms` of an operand, negated while its flag is high, times the constant of `angle`."""
    start, addends, parts = rounding_offset(plan.fraction - plan.cut, plan.rounding), [], []
    for operand, negate, rows in terms:
        for row in rows:
            powers = sorted({digit[1] for digit in row if digit})
            base = max(powers[0], plan.cut)
            # A row is in halves of 2**base. It is at least a sign and that half, even far below the cut.
            halves, column = unsigned(max(2, len(operand) + powers[-1] + 1 - base)), base - plan.cut
            parts.append(_row(operand, negate, angle, halves, row, base, timeline))
            # Adding the half bit both completes a negation and rounds a row that reaches below the cut.
            addends += [Term(halves, len(halves), 1, column), Term(halves, 1, 0, column)]
            start -= 1 << (len(halves) - 2 + column)
    return parts, add_up(addends, start, exact, timeline)


@block
def _row(value: Sig, negates: Sig, angle: Sig, halves: Sig, row: Row, base: int, timeline: Timeline) -> Block:
    """The operand times the row's digit, as offset binary. A negative row is a ones' complement."""
    powers = sorted({digit[1] for digit in row if digit})
    width, high, places = len(halves), len(value), len(powers)
    # The control word has a bit for each shift, and the sign above them.
    looked_up = timeline.step(table_ns(4), angle, gives=(unsigned(places + 1),))
    operand, negate, control, _ = timeline.step(2 * SELECT_NS, value, negates, looked_up[-1], gives=(halves,))
    controls = [1 << powers.index(digit[1]) | (digit[0] < 0) << places if digit else 0 for digit in row]
    # All shifts are taken from the operand moved up to the highest one.
    lift, lowest = powers[-1] + 1, base + powers[-1]
    lowerings = tuple(lowest - power for power in powers)
    masks = tuple(tie_breakers(base - power, high) for power in powers)
    span, sign = 1 << (high + lift), width - 1

    @always_comb
    def choose() -> None:
        raised = intbv(0, min=-span, max=span)
        shifted = intbv(0, min=-span, max=span)
        bits = modbv(0)[width:]
        chosen = intbv(0)[width:]
        lowering = intbv(0)[8:]
        breakers = intbv(0)[high:]
        raised[:] = operand
        raised[:] = raised << lift
        chosen[:] = 0
        for place in range(places):
            lowering[:] = lowerings[place]
            shifted[:] = raised >> lowering
            bits[:] = shifted
            breakers[:] = masks[place]
            if (operand[high:] & breakers) == 0:
                bits[0] = 0
            if control[place]:
                chosen[:] = chosen | bits
        if control[places] != negate:
            chosen[:] = ~chosen
        chosen[sign] = not chosen[sign]
        halves.next = chosen

    return rom(*looked_up, controls), choose
