"""A quick model of an SDF pipeline's area, for comparing word lengths. No record holds it."""

from fftforge.hdl.arithmetic.constant import root_half, signed_digits
from fftforge.hdl.arithmetic.multiplier import ProductPlan
from fftforge.hdl.pipeline.plan import SdfPlan

__all__ = ["area_estimate"]

# um2 per bit, from the standard cells that each is mostly built of.
_STORED, _REGISTER, _ADDER, _MULTIPLEXER, _PARTIAL_PRODUCT, _TABLE = 18.0, 20.0, 22.0, 8.0, 31.0, 1.3


def area_estimate(plan: SdfPlan, data_width: int, parallel: int = 1) -> float:
    """For one stream, in um2."""
    area, lines, carried = 0.0, 0.0, data_width
    if plan.thirds:
        first, carried = plan.thirds.stage, plan.thirds.stage.out_width
        is_shared = plan.steps[0].stage.depth > first.depth
        lines += 4 * first.depth * min(first.in_width, data_width) * _STORED * (not is_shared)
        area += 2 * (7 * first.in_width * _ADDER + _eighth_turn(first.in_width, plan.product))
    for step in plan.steps:
        stage = step.stage
        # Low bits that no earlier step can have set are constant, and synthesis removes them.
        inside = min(stage.in_width, carried)
        carried = min(stage.out_width, stage.out_width + stage.drop - (stage.in_width - inside))
        line = max(inside, min(stage.stored_width, carried))
        lines += 2 * stage.depth * line * _STORED * (stage.depth >= parallel)
        area += 2 * (2 * inside * _ADDER + line * _MULTIPLEXER)
        area += 2 * carried * (_REGISTER + _MULTIPLEXER)
        if step.rotation and step.rotation.order > 4:
            if step.rotation.is_general:
                entries = min(step.rotation.order, 64 + step.rotation.order // 8)
                area += 4 * _multiplier(carried, plan.product)
                area += 2 * plan.product.twiddle_width * (_REGISTER + entries * _TABLE)
            else:
                area += 2 * _eighth_turn(carried, plan.product)
            carried = stage.out_width
            area += 2 * carried * (_REGISTER + _MULTIPLEXER)
    return lines + parallel * area


def _multiplier(width: int, plan: ProductPlan) -> float:
    return _PARTIAL_PRODUCT * sum(width + 2 - max(0, plan.cut - 2 * row) for row in range(plan.digits))


def _eighth_turn(width: int, plan: ProductPlan) -> float:
    return _ADDER * sum(width + 1 - max(0, plan.cut - power) for _, power in signed_digits(root_half(plan)))
