"""The word lengths and shifts of the banked processor, which its model and its hardware both follow."""

from dataclasses import dataclass

from fftforge.errors import InputError
from fftforge.hdl.arithmetic.multiplier import ProductPlan
from fftforge.hdl.scaling import stage_shifts
from fftforge.hdl.spec import Spec

__all__ = [
    "BLOCK_EXTRA_BITS",
    "BLOCK_SHIFTS",
    "EXPONENT_WIDTH",
    "LAYERS",
    "MOST_HEADROOM",
    "SIZE",
    "BankedPlan",
    "make_plan",
]

SIZE = 64
LAYERS = 3  # Of butterflies, in each of the two passes.

# Block floating point: the shift of each layer of a pass, by the spare sign bits of the largest component.
# A pass can raise a component 8 sqrt 2 times. These are the latest shifts with which no layer can overflow.
BLOCK_SHIFTS = ((2, 1, 1), (1, 1, 1), (0, 1, 1), (0, 0, 1), (0, 0, 0))
# Those shifts allow for the worst case. These bits above the ports' win back what that costs other signals.
BLOCK_EXTRA_BITS = 2
MOST_HEADROOM = len(BLOCK_SHIFTS) - 1
EXPONENT_WIDTH = (2 * sum(BLOCK_SHIFTS[0])).bit_length()
_DECODING_NS = 2.0


@dataclass(frozen=True)
class BankedPlan:
    """Every word inside has `width` bits per component. `shifts` is None for block floating point.

    A butterfly's results are written `lag` slots after its own: one more where the rotator takes two cycles.
    """

    width: int
    shifts: tuple[int, ...] | None
    wraps: bool
    product: ProductPlan
    lag: int


def make_plan(spec: Spec) -> BankedPlan:
    if spec.size != SIZE:
        raise InputError(f"size: banked is eight banks of eight words, so it must be {SIZE}, not {spec.size}")
    if spec.min_size != SIZE:
        raise InputError(f"min_size: banked has one size, so it must be {SIZE}, not {spec.min_size}")
    if spec.streams != 1:
        raise InputError(f"streams: banked takes 1, not {spec.streams}")
    if spec.options["wrap"] and spec.scaling != "full":
        raise InputError("wrap: replays the published chip, so it needs `scaling: full`")
    # A bit for each layer, and one because a rotation can raise a component by sqrt 2.
    growth = 2 * LAYERS + 1 if spec.scaling == "none" else BLOCK_EXTRA_BITS * (spec.scaling == "block")
    product = ProductPlan.of(spec)
    return BankedPlan(
        width=spec.data_width + growth,
        shifts=None if spec.scaling == "block" else stage_shifts(spec, SIZE),
        wraps=spec.options["wrap"],
        product=product,
        lag=2 if spec.pace.fits(_DECODING_NS + product.multiplier_ns(spec.data_width + growth)) else 3,
    )
