"""The general complex multiplier: radix-4 partial products, summed in one adder tree per output.

A twiddle is recoded into digits -2, -1, 0 and 1, so each partial-product bit is a single AND-OR gate
and there are half as many rows as twiddle bits. The top digit reaches +2, which makes room for 1.0.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from myhdl import always_comb, block, modbv

from fftforge.hdl.arithmetic.booth import BOOTH_NS, BoothRows, booth_rows
from fftforge.hdl.arithmetic.rounding import requantize, rounding_offset
from fftforge.hdl.arithmetic.sums import Term, add_up, sum_ns
from fftforge.hdl.arithmetic.timeline import Timeline, any_flag
from fftforge.hdl.keys import Key, integer
from fftforge.hdl.pace import SATURATION_NS, adder_ns
from fftforge.hdl.signals import Block, Sig, Word, bit, signed
from fftforge.hdl.spec import Rounding, Spec

__all__ = [
    "PRODUCT_GUARD_BITS",
    "ProductPlan",
    "Summands",
    "complex_multiplier",
    "product",
    "recode",
    "rounded_products",
    "two_products",
]

_DSP_NS = 5.5

PRODUCT_GUARD_BITS = Key(
    "product_guard_bits",
    integer(1, 32),
    None,
    "Bits that partial products keep below the result's; default all",
)


@dataclass(frozen=True)
class ProductPlan:
    """How data is multiplied by a twiddle of `twiddle_width` bits, in which 1.0 is 2**fraction.

    Partial products keep `guard_bits` below the result's last bit; None keeps them all. With `dsp`,
    only those that are cut are built as rows, and the others are one plain product. The bits are the same.
    """

    twiddle_width: int
    rounding: Rounding
    guard_bits: int | None = None
    dsp: bool = False

    @classmethod
    def of(cls, spec: Spec) -> "ProductPlan":
        return cls(
            spec.twiddle_width, spec.rounding, spec.options["product_guard_bits"], spec.target == "fpga"
        )

    @property
    def cut_rows(self) -> int:
        return (self.cut + 1) // 2

    @property
    def fraction(self) -> int:
        return self.twiddle_width - 2

    @property
    def cut(self) -> int:
        """How many low columns of the partial products are never built."""
        return 0 if self.guard_bits is None else max(0, self.fraction - self.guard_bits)

    @property
    def digits(self) -> int:
        return self.fraction // 2 + 1

    @property
    def recoding_offset(self) -> int:
        """Added to a twiddle, this leaves each row's digit but the top one, plus 2, in a pair of bits."""
        return sum(2 << (2 * digit) for digit in range(self.cut_rows if self.dsp else self.digits - 1))

    def multiplier_ns(self, width: int) -> float:
        """How long a `complex_multiplier` takes in one piece."""
        return sum_ns([BOOTH_NS] * 2 * self.digits, width + self.fraction - self.cut) + SATURATION_NS


@block
def recode(twiddle: Word, recoded: Word, plan: ProductPlan, timeline: Timeline | None = None) -> Block:
    """A twiddle as `complex_multiplier` takes it, at the same width. Register it after this block."""
    width, offset = plan.twiddle_width, plan.recoding_offset
    word, _ = (timeline or Timeline()).step(adder_ns(width) - 0.5, twiddle, gives=(recoded,))

    @always_comb
    def add_offset() -> None:
        total = modbv(0)[width:]
        total[:] = word.re[width:] + offset
        recoded.re.next = total.signed()
        total[:] = word.im[width:] + offset
        recoded.im.next = total.signed()

    return add_offset


@block
def complex_multiplier(
    word: Word,
    recoded: Word,
    result: Word,
    overflow: Sig,
    plan: ProductPlan,
    timeline: Timeline | None = None,
) -> Block:
    """`word` times a recoded twiddle of magnitude about 1 or less, rounded and saturated."""
    timeline, exact = timeline or Timeline(), Word.of(word.width + plan.fraction - plan.cut + 1)
    return (
        two_products(word, recoded, exact.re, plan, timeline, subtract=True),
        two_products(word, Word(recoded.im, recoded.re), exact.im, plan, timeline, subtract=False),
        rounded_products((exact.re, exact.im), (result.re, result.im), overflow, plan, timeline),
    )


@block
def rounded_products(
    sums: Sequence[Sig], results: Sequence[Sig], overflow: Sig, plan: ProductPlan, timeline: Timeline
) -> Block:
    """For sums that include their rounding offset."""
    drop, flags = plan.fraction - plan.cut, [bit() for _ in sums]
    return [
        requantize(*signals, drop=drop, rounding=plan.rounding, offset_added=True, timeline=timeline)
        for signals in zip(sums, results, flags, strict=True)
    ], any_flag(timeline, flags, overflow)


@block
def two_products(
    word: Word, digits: Word, result: Sig, plan: ProductPlan, timeline: Timeline, *, subtract: bool
) -> Block:
    """`(word.re * digits.re +- word.im * digits.im) / 2**plan.cut`, plus the rounding offset."""
    first, second = Summands(), Summands()
    parts = [
        product(word.re, digits.re, first, plan, timeline, plan.digits, signed_top=True),
        product(word.im, digits.im, second, plan, timeline, plan.digits, signed_top=True, negated=subtract),
    ]
    start = rounding_offset(plan.fraction - plan.cut, plan.rounding) + first.start + second.start
    return parts, add_up([*first.terms, *second.terms], start, result, timeline)


@dataclass
class Summands:
    terms: list[Term] = field(default_factory=list)
    start: int = 0


@block
def product(
    data: Sig,
    factor: Sig,
    summands: Summands,
    plan: ProductPlan,
    timeline: Timeline,
    digits: int,
    *,
    signed_top: bool = False,
    negated: bool = False,
) -> Block:
    """Adds `data` times a recoded `factor`, over 2**plan.cut, to the `summands`."""
    rows, parts = BoothRows.of(len(data), plan.cut_rows if plan.dsp else digits, plan.cut), []
    if rows:
        is_signed = signed_top and not plan.dsp
        parts.append(booth_rows(data, factor, rows, timeline, signed_top=is_signed, negated=negated))
        summands.terms, summands.start = rows.terms(), rows.sign_extension
    if plan.dsp:
        low = 2 * plan.cut_rows
        whole = signed(len(data) + len(factor) - low)
        # It takes a cycle to itself, between the registers of a DSP block.
        parts.append(_plain_product(*timeline.step(_DSP_NS, data, factor, gives=(whole,)), low))
        flipped = (1 << len(whole) - 1) - negated
        summands.terms.append(Term(whole, len(whole), 0, low - plan.cut, flipped))
        summands.start -= flipped << low - plan.cut
    return parts


@block
def _plain_product(data: Sig, factor: Sig, result: Sig, low: int) -> Block:
    width = len(factor)

    @always_comb
    def multiply() -> None:
        result.next = data * factor[width:low].signed()

    return multiply
