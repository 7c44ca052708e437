"""The word-length plan of an SDF pipeline, which its model and its hardware both follow."""

from dataclasses import dataclass

from fftforge.errors import InputError
from fftforge.hdl.arithmetic.multiplier import ProductPlan
from fftforge.hdl.pipeline.rotator import Rotation
from fftforge.hdl.pipeline.stage import StagePlan
from fftforge.hdl.scaling import stage_shifts
from fftforge.hdl.spec import Spec

__all__ = ["SdfPlan", "Step", "make_plan"]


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
    steps: tuple[Step, ...]
    product: ProductPlan

    def steps_for(self, size: int) -> tuple[Step, ...]:
        """A smaller transform enters the pipeline later."""
        return self.steps[1 - size.bit_length() :]


def make_plan(spec: Spec) -> SdfPlan:
    stages = spec.log2_size
    rotations = _rotations(stages, spec.options["radix"].bit_length() - 1)
    grows = spec.scaling == "none"
    widths = _growing_widths(spec, rotations) if grows else _chosen_widths(spec)
    steps = []
    for index, rotation in enumerate(rotations):
        depth, (in_width, out_width) = spec.size >> (index + 1), widths[index : index + 2]
        shifts = {size: stage_shifts(spec, size)[index - stages] for size in spec.sizes if size > depth}
        least = 0 if spec.scaling_schedule else min(shifts.values())
        stage = StagePlan(
            depth=depth,
            in_width=in_width,
            out_width=out_width,
            # A line of one word may as well keep every bit.
            stored_width=out_width if grows or depth == 1 else min(in_width, out_width),
            drop=0 if grows else least + in_width - out_width,
            rounding=spec.rounding,
        )
        halving = frozenset(size for size, shift in shifts.items() if shift > least)
        steps.append(Step(stage, rotation, 0 if grows else spec.data_width - in_width, halving))
    return SdfPlan(tuple(steps), ProductPlan.of(spec))


def _rotations(stages: int, group_length: int) -> list[Rotation | None]:
    """Within a group of stages a rotation spans one more bit of time; after the group, all that are left."""
    rotations: list[Rotation | None] = []
    for index in range(stages - 1):
        done, left = index % group_length + 1, stages - 1 - index
        rotations.append(Rotation(done, left) if done == group_length else Rotation(done, 1, left - 1))
    return [*rotations, None]


def _growing_widths(spec: Spec, rotations: list[Rotation | None]) -> list[int]:
    """A bit for each stage, and one ahead of the first rotator, which can raise a component by sqrt 2."""
    if spec.options["stage_widths"] is not None:
        raise InputError(
            "stage_widths: cannot be set with `scaling: none`, which keeps every bit; "
            "remove the key, or pass --set stage_widths=null"
        )
    first = next(index for index, rotation in enumerate(rotations) if rotation and rotation.order > 4)
    return [spec.data_width + index + (index > first) for index in range(spec.log2_size + 1)]


def _chosen_widths(spec: Spec) -> list[int]:
    # The last stages' errors are the least scaled down, and their short lines make extra bits cheap.
    extra_bits = (0,) * spec.log2_size + (1, 1, 2)
    default = [spec.data_width + extra for extra in extra_bits[-spec.log2_size :]]
    widths = spec.options["stage_widths"] or default
    if len(widths) != spec.log2_size:
        raise InputError(
            f"stage_widths: needs one width for each of the {spec.log2_size} stages, not {len(widths)}"
        )
    return [*widths, spec.data_width]
