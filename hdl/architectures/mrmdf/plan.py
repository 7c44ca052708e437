"""The plan of an MRMDF pipeline, which its model and its hardware both follow."""

from dataclasses import dataclass
from enum import Enum, auto

from fftforge.errors import InputError
from fftforge.hdl.arithmetic.multiplier import ProductPlan
from fftforge.hdl.pipeline.rotator import Rotation
from fftforge.hdl.pipeline.stage import StagePlan
from fftforge.hdl.scaling import stage_shifts
from fftforge.hdl.spec import Mode, Spec

__all__ = ["LANES", "ROM_TURNS", "Kind", "MrmdfPlan", "Step", "make_plan"]

LANES = 4
# The shared ROM serves one module per advance, in a round of this many. A module that reads both of its
# twiddles takes two turns of the round, and one that has a rotator takes one.
ROM_TURNS = 8

# From 2, 3, 3, 4, 4, 4, 6 and 7 integer bits after M1 to M8. Their places within M7 and M8 are our choice.
_PUBLISHED_SHIFTS = (1, 0, 1, 0, 0, 1, 1, 0, 1, 0, 0)


class Kind(Enum):
    SHARED_MULTIPLIERS = auto()  # M2 to M6.
    FEEDBACK = auto()  # The first two stages of M7, and the first of M8.
    CONSTANT_BANK = auto()  # The last stage of M7.
    ACROSS_LANES = auto()  # The last two stages of M8.


@dataclass(frozen=True)
class Step:
    """A radix-2 stage and the rotation after it, in terms of one stream's samples.

    Above its lowest two bits a sample's index equals its beat's position, so `stage.depth` counts beats too.
    A frame that enters the pipeline here first loses `entry_drop` low bits. At the sizes in `halving_sizes`
    the stage drops one bit more than its plan says. `rotates_twiddles` means that twiddles of odd exponent
    are made from even ones.
    """

    name: str
    kind: Kind
    stage: StagePlan
    rotation: Rotation | None
    entry_drop: int
    halving_sizes: frozenset[int]
    rotates_twiddles: bool

    @property
    def block_size(self) -> int:
        return 2 * self.stage.depth


@dataclass(frozen=True)
class MrmdfPlan:
    """With `transposes_back` the results leave one stream per lane, so that a buffer holds no idle beats."""

    steps: tuple[Step, ...]
    product: ProductPlan
    transposes_back: bool

    def steps_for(self, size: int) -> tuple[Step, ...]:
        """A smaller transform enters the pipeline later."""
        return self.steps[1 - size.bit_length() :]

    def shifts(self, mode: Mode) -> list[int]:
        """The right shift of each stage in this mode, without the one at the entry."""
        planned = (step.stage.drop + (mode.size in step.halving_sizes) for step in self.steps_for(mode.size))
        return list(mode.scaling_schedule or planned)

    @property
    def twiddle_product(self) -> ProductPlan:
        """How a rotator multiplies a twiddle: exactly, with one rounding after the sum."""
        return ProductPlan(self.product.twiddle_width, "half_up")


def make_plan(spec: Spec) -> MrmdfPlan:
    _check(spec)
    stages, published = spec.log2_size, spec.options["published_scaling"]
    # A rotation can raise a component by sqrt 2, so growing words take one more bit at once.
    growth = [0, *range(2, stages + 2)] if spec.scaling == "none" else [0] * (stages + 1)
    modules = max(0, stages - 6)
    rotators = max(1, 2 * modules - ROM_TURNS) if spec.options["twiddle_rom"] == "shared" else 0
    steps = []
    for index in range(stages):
        left = stages - index
        name, kind, rotation = _role(left, stages)
        shifts = {
            size: (_PUBLISHED_SHIFTS if published else stage_shifts(spec, size))[-left]
            for size in spec.sizes
            if size >= 1 << left
        }
        least = 0 if spec.scaling_schedule else min(shifts.values())
        out_width = spec.data_width + growth[index + 1]
        stage = StagePlan(
            depth=1 << (left - 1),
            in_width=spec.data_width + growth[index],
            out_width=out_width,
            stored_width=out_width,
            drop=least,
            rounding=spec.rounding,
        )
        entry_drop = sum(_PUBLISHED_SHIFTS[:-left]) if published else 0
        halving = frozenset(size for size, shift in shifts.items() if shift > least)
        steps.append(Step(name, kind, stage, rotation, entry_drop, halving, index < min(modules, rotators)))
    product = ProductPlan.of(spec)
    transposes_back = spec.output_order == "natural" and spec.streams < LANES
    return MrmdfPlan(tuple(steps), product, transposes_back)


def _role(left: int, stages: int) -> tuple[str, Kind, Rotation | None]:
    """The stage that has `left` stages to go, itself included. A short M7 lacks its first stages."""
    if left > 6:
        return (
            f"m{13 - left}" if left <= 11 else f"m2_{1 << left}",
            Kind.SHARED_MULTIPLIERS,
            Rotation(1, left - 1),
        )
    done = min(stages, 6) - left + 1
    return {
        6: ("m7a", Kind.FEEDBACK, Rotation(1, 1, 4)),
        5: ("m7b", Kind.FEEDBACK, Rotation(done, 1, 3)),
        4: ("m7c", Kind.CONSTANT_BANK, Rotation(done, 3)),
        3: ("m8a", Kind.FEEDBACK, Rotation(1, 1, 1)),
        2: ("m8b", Kind.ACROSS_LANES, Rotation(2, 1)),
        1: ("m8c", Kind.ACROSS_LANES, None),
    }[left]


def _check(spec: Spec) -> None:
    if spec.streams > LANES:
        raise InputError(f"streams: mrmdf takes 1 to {LANES}, not {spec.streams}")
    if spec.options["twiddle_rom"] == "shared" and spec.size > 64 << ROM_TURNS:
        raise InputError(
            f"twiddle_rom: one shared ROM serves up to {64 << ROM_TURNS} points, not {spec.size}; use octant"
        )
    if spec.options["published_scaling"]:
        if spec.log2_size > len(_PUBLISHED_SHIFTS):
            raise InputError(f"published_scaling: covers up to 2048 points, not {spec.size}")
        if spec.scaling not in ("full", "sqrt"):
            raise InputError("published_scaling: cannot be set with `scaling: none` or a list of shifts")
        if spec.scaling_schedule:
            raise InputError("published_scaling: cannot be set with `scaling_schedule`")
