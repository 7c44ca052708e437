"""The modes and word lengths of the multi-stream pipeline, which its model and its hardware both follow."""

from dataclasses import dataclass

from fftforge.errors import InputError
from fftforge.hdl.arithmetic.multiplier import ProductPlan
from fftforge.hdl.pipeline.stage import StagePlan
from fftforge.hdl.scaling import stage_shifts
from fftforge.hdl.spec import Spec

__all__ = ["FIRST_ROTATING_STAGE", "MultistreamPlan", "make_plan"]

# Counted from 0. The first stage has no twiddle, and the second only 1 and -j.
FIRST_ROTATING_STAGE = 2


@dataclass(frozen=True)
class MultistreamPlan:
    """`shapes` are the pairs of size and streams on offer. A size of 2**n uses the first n stages.

    A stage's `depth` is the whole length of its line. Its rotator, if any, comes first and makes `in_width`.
    """

    shapes: tuple[tuple[int, int], ...]
    stages: tuple[StagePlan, ...]
    product: ProductPlan


def make_plan(spec: Spec) -> MultistreamPlan:
    product = ProductPlan.of(spec)
    return MultistreamPlan(_shapes(spec), _stages(spec), product)


def _shapes(spec: Spec) -> tuple[tuple[int, int], ...]:
    if spec.streams & (spec.streams - 1):
        raise InputError(f"streams: multistream takes a power of two, not {spec.streams}")
    if spec.streams * spec.min_size > spec.size:
        raise InputError(
            f"streams: must be at most size / min_size = {spec.size // spec.min_size}, not {spec.streams}, "
            "because the streams share `size` points; lower `min_size` or raise `size`"
        )
    return tuple(
        (size, beats // size)
        for beats in spec.sizes
        for size in spec.sizes
        if 1 <= beats // size <= spec.streams
    )


def _stages(spec: Spec) -> tuple[StagePlan, ...]:
    stages, width = [], spec.data_width
    grows = spec.scaling == "none"
    for index, shift in enumerate(stage_shifts(spec, spec.size)):
        # A rotation can raise a component by sqrt 2, but the magnitude never again.
        in_width = width + (grows and index == FIRST_ROTATING_STAGE)
        width = in_width + grows
        stages.append(StagePlan(spec.size >> (index + 1), in_width, width, width, shift, spec.rounding))
    return tuple(stages)
