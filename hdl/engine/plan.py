"""Word lengths and scaling of the in-place engine, shared by its hardware and its model."""

from dataclasses import dataclass, replace

from fftforge.errors import InputError
from fftforge.hdl.arithmetic.multiplier import ProductPlan
from fftforge.hdl.pace import Pace
from fftforge.hdl.scaling import stage_shifts
from fftforge.hdl.spec import Mode, Rounding, Spec

__all__ = [
    "DRAIN_CYCLES",
    "SMALLEST_UNDRAINED",
    "EnginePlan",
    "make_plan",
    "pass_shifts",
    "require_one_stream",
]

# A result is written five cycles after its operands are read, which is four more than its two-cycle slot.
DRAIN_CYCLES = 4
# A word is used again N/4 butterflies later, and at most four are in flight.
SMALLEST_UNDRAINED = 16


@dataclass(frozen=True)
class EnginePlan:
    """An engine of `size` words with `width` bits per component.

    `shifts` holds every right shift that a pass may take. With an `exponent_width`, the data chooses.
    """

    size: int
    width: int
    product: ProductPlan
    shifts: range = range(1)
    exponent_width: int = 0

    def is_slow_for(self, pace: Pace) -> bool:
        """Whether the twiddles and the multipliers need two more cycles between them."""
        return not pace.fits(self.product.multiplier_ns(self.width))

    @property
    def address_bits(self) -> int:
        return self.size.bit_length() - 1

    @property
    def rounding(self) -> Rounding:
        return self.product.rounding

    @property
    def unrounded_product(self) -> ProductPlan:
        return replace(self.product, rounding="truncate")

    @property
    def sum_fraction(self) -> int:
        """Fraction bits that the multipliers deliver."""
        return self.product.fraction - self.product.cut

    @property
    def kept_fraction(self) -> int:
        """Those that reach the adders. Two, the lower one sticky, round just as all of them would."""
        return min(2, self.sum_fraction)


def require_one_stream(spec: Spec) -> None:
    if spec.streams != 1:
        raise InputError(f"streams: must be 1 for {spec.architecture}, not {spec.streams}")


def pass_shifts(spec: Spec, mode: Mode) -> tuple[int, ...]:
    """The scheduled shift of each pass over the memory, in the order in which they run.

    A real transform replaces one stage by two passes, which split and join the mirrored bins.
    """
    shifts = stage_shifts(spec, mode.size)
    if not mode.real:
        return shifts
    return (shifts[0], 0, *shifts[1:]) if mode.inverse else (*shifts[:-1], 1, shifts[-1])


def make_plan(spec: Spec) -> EnginePlan:
    require_one_stream(spec)
    if spec.scaling == "block":
        # One more bit in the memory wins back the headroom that choosing a shift ahead of a pass costs.
        exponent_width = (spec.log2_size + 3).bit_length()
        return EnginePlan(spec.size, spec.data_width + 1, ProductPlan.of(spec), range(3), exponent_width)
    shifts = {shift for size in spec.sizes for shift in stage_shifts(spec, size)}
    if spec.options["real"]:
        shifts |= {0, 1} if spec.inverse else {1}
    width = spec.data_width + (spec.log2_size + 1 if spec.scaling == "none" else 0)
    return EnginePlan(spec.size, width, ProductPlan.of(spec), range(min(shifts), max(shifts) + 1))
