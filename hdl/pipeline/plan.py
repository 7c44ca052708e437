"""The word-length plan of an SDF pipeline, which its model and its hardware both follow."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from fftforge.errors import InputError
from fftforge.hdl.arithmetic.multiplier import ProductPlan
from fftforge.hdl.pipeline.rotator import Rotation
from fftforge.hdl.pipeline.stage import StagePlan
from fftforge.hdl.scaling import stage_shifts
from fftforge.hdl.spec import Spec

__all__ = ["SdfPlan", "Step", "chosen_widths", "make_plan", "make_step", "refuse_stage_widths"]


@dataclass(frozen=True)
class Step:
    """A stage, and the rotation after it.

    A frame that enters the pipeline here first loses `entry_drop` low bits. At the sizes in `halving_sizes`
    the stage drops one bit more than its plan says, unless a `scaling_schedule` decides that.
    """

    stage: StagePlan
    rotation: Rotation | None
    entry_drop: int
    halving_sizes: frozenset[int]


@dataclass(frozen=True)
class SdfPlan:
    """`thirds` splits a frame of three times a power of two into three frames for the last `steps`."""

    steps: tuple[Step, ...]
    product: ProductPlan
    thirds: Step | None = None

    def steps_for(self, size: int) -> tuple[Step, ...]:
        """A smaller transform enters the pipeline later."""
        halves = self.steps[1 - (size & -size).bit_length() :]
        return (self.thirds, *halves) if self.thirds and size % 3 == 0 else halves


def make_plan(spec: Spec) -> SdfPlan:
    longest, third = spec.size & -spec.size, (spec.thirds_size or 0) // 3
    stages = longest.bit_length() - 1
    rotations = _rotations(stages, spec.options["radix"].bit_length() - 1)
    widths = _growing_widths(spec, rotations) if spec.scaling == "none" else chosen_widths(spec)
    steps = []
    for index, rotation in enumerate(rotations, -stages):
        depth = 1 << (-index - 1)
        shifts = {size: stage_shifts(spec, size)[index] for size in spec.sizes if size & -size > depth}
        least = 0 if spec.scaling_schedule else min(shifts.values())
        step = make_step(
            spec, depth, widths[index - 1 :], least, rotation and replace(rotation, twists=depth < third)
        )
        steps.append(replace(step, halving_sizes=frozenset(size for size in shifts if shifts[size] > least)))
    thirds = None
    if third:
        ends = widths[0], widths[-third.bit_length()]
        thirds = make_step(spec, third, ends, stage_shifts(spec, 3 * third)[0], None)
    return SdfPlan(tuple(steps), ProductPlan.of(spec), thirds)


def make_step(spec: Spec, depth: int, widths: Sequence[int], shift: int, rotation: Rotation | None) -> Step:
    """`widths` starts with those of its input and its output."""
    grows, (in_width, out_width, *_) = spec.scaling == "none", widths
    stage = StagePlan(
        depth=depth,
        in_width=in_width,
        out_width=out_width,
        # A line of one word may as well keep every bit.
        stored_width=out_width if grows or depth == 1 else min(in_width, out_width),
        drop=0 if grows else shift + in_width - out_width,
        rounding=spec.rounding,
    )
    return Step(stage, rotation, 0 if grows else spec.data_width - in_width, frozenset())


def _rotations(stages: int, group_length: int) -> list[Rotation | None]:
    """Within a group of stages a rotation spans one more bit of time; after the group, all that are left."""
    rotations: list[Rotation | None] = []
    for index in range(stages - 1):
        done, left = index % group_length + 1, stages - 1 - index
        rotations.append(Rotation(done, left) if done == group_length else Rotation(done, 1, left - 1))
    return [*rotations, None]


def refuse_stage_widths(spec: Spec) -> None:
    if spec.options["stage_widths"] is not None:
        raise InputError(
            "stage_widths: cannot be set with `scaling: none`, which keeps every bit; "
            "remove the key, or pass --set stage_widths=null"
        )


def _growing_widths(spec: Spec, rotations: list[Rotation | None]) -> list[int]:
    """A bit for each stage, and one ahead of the first rotator, which can raise a component by sqrt 2."""
    refuse_stage_widths(spec)
    if spec.size % 3 == 0:
        return [spec.data_width, *range(spec.data_width + 3, spec.data_width + 3 + spec.stages)]
    first = next(index for index, rotation in enumerate(rotations) if rotation and rotation.order > 4)
    return [spec.data_width + index + (index > first) for index in range(spec.stages + 1)]


def chosen_widths(spec: Spec) -> list[int]:
    """Into each stage, and out of the last."""
    # The last stages' errors are the least scaled down, and their short lines make extra bits cheap.
    extra_bits = (0,) * spec.stages + (1, 1, 2)
    default = [spec.data_width + extra for extra in extra_bits[-spec.stages :]]
    widths = spec.options["stage_widths"] or default
    if len(widths) != spec.stages:
        raise InputError(
            f"stage_widths: needs one width for each of the {spec.stages} stages, not {len(widths)}"
        )
    return [*widths, spec.data_width]
