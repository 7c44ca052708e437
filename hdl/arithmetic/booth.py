"""The radix-4 partial products of a word and a recoded factor."""

from dataclasses import dataclass

from myhdl import always_comb, block, concat, intbv, modbv

from fftforge.hdl.arithmetic.sums import Term
from fftforge.hdl.arithmetic.timeline import Timeline
from fftforge.hdl.pace import CARRY_SAVE_NS
from fftforge.hdl.signals import Block, Sig, unsigned

__all__ = ["BOOTH_NS", "BoothRows", "booth_rows"]

BOOTH_NS = 2.0


@dataclass(frozen=True, eq=False)
class BoothRows:
    """The rows of a product whose low `cut` columns are never built, side by side in `bits`.

    A negative row is a ones' complement with one bit of fraction. Adding each row's highest unused bit to it
    both completes the negation and rounds a row that is cut. Ties go to even, so the cut has no bias.
    """

    bits: Sig
    rows: range
    row_width: int
    cut: int

    @classmethod
    def of(cls, width: int, digits: int, cut: int) -> "BoothRows | None":
        """A row that lies wholly below the cut rounds to 0, and so there may be none."""
        rows = range(max(0, (cut - width + 1) // 2), digits)
        return cls(unsigned(len(rows) * (width + 2)), rows, width + 2, cut) if rows else None

    @property
    def sign_extension(self) -> int:
        """Rows have their sign bit inverted, and this constant stands in for all the sign extensions."""
        return -sum(1 << (self.row_width - 2 + 2 * row - self.cut) for row in self.rows)

    def terms(self) -> list[Term]:
        terms = []
        for index, row in enumerate(self.rows):
            half, column = index * self.row_width + max(0, self.cut - 2 * row), max(0, 2 * row - self.cut)
            terms.append(Term(self.bits, (index + 1) * self.row_width, half + 1, column))
            terms.append(Term(self.bits, half + 1, half, column))
        return terms


@block
def booth_rows(
    data: Sig,
    digits: Sig,
    product: BoothRows,
    timeline: Timeline,
    *,
    signed_top: bool = False,
    negated: bool = False,
) -> Block:
    """Each pair of bits in `digits` is a digit from -2 to 1, plus 2. A `signed_top` one has all bits left."""
    # A register straight after the rows would be enormous.
    operand, factor, bits = timeline.step(
        BOOTH_NS, data, digits, gives=(product.bits,), then=3 * CARRY_SAVE_NS
    )
    width, factor_width, cut, row_width = len(data), len(digits), product.cut, product.row_width
    first_row, rows, all_width = product.rows.start, product.rows.stop, len(bits)
    sign, row_sign, top_row = width - 1, row_width - 1, rows - signed_top
    ones, even_tie, newest = (1 << row_width) - 1, 1 << width, all_width - row_width
    top_width = factor_width - 2 * (rows - 1)
    top_minus_one, top_minus_two, top_reaches_two = (1 << top_width) - 1, (1 << top_width) - 2, top_width == 3

    @always_comb
    def select() -> None:
        so_far = intbv(0)[all_width:]
        code = intbv(0)[3:]
        tail = modbv(0)[row_width:]
        once = intbv(0)[row_width:]
        twice = intbv(0)[row_width:]
        minus_two = intbv(0)[row_width:]
        minus_one = intbv(0)[row_width:]
        plus_one = intbv(0)[row_width:]
        plus_two = intbv(0)[row_width:]
        partial = intbv(0)[row_width:]
        so_far[:] = 0
        for row in range(first_row, rows):
            once[:] = concat(operand[sign], operand[width:], False)
            twice[:] = concat(operand[width:], False, False)
            if 2 * row < cut:
                tail[:] = once << (width + 2 * row - cut)
                if tail == even_tie:
                    once[cut - 2 * row] = 0
                tail[:] = twice << (width + 2 * row - cut)
                if tail == even_tie:
                    twice[cut - 2 * row] = 0
            if negated:
                once[:] = ~once
                twice[:] = ~twice
            minus_two[:] = 0
            minus_one[:] = 0
            plus_one[:] = 0
            plus_two[:] = 0
            if row < top_row:
                code[:] = (factor[factor_width:] >> (2 * row)) & 3
                if code == 0:
                    minus_two[:] = ones
                if code == 1:
                    minus_one[:] = ones
                if code == 3:
                    plus_one[:] = ones
            else:
                code[:] = factor[factor_width:] >> (2 * row)
                if top_reaches_two and code == top_minus_two:
                    minus_two[:] = ones
                if code == top_minus_one:
                    minus_one[:] = ones
                if code == 1:
                    plus_one[:] = ones
                if top_reaches_two and code == 2:
                    plus_two[:] = ones
            # In this AND-OR-invert form, a zero digit leaves all ones, which is minus zero.
            partial[:] = (minus_two & twice) | (minus_one & once) | (plus_one & ~once) | (plus_two & ~twice)
            partial[:] = ~partial
            partial[row_sign] = not partial[row_sign]
            so_far[:] = so_far >> row_width
            so_far[all_width:newest] = partial
        bits.next = so_far

    return select
