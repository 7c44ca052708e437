"""The R2MDC architecture, as the registry sees it."""

from dataclasses import replace

import numpy as np
from myhdl import block

from fftforge.hdl import keys
from fftforge.hdl.architectures.mdc.hardware import mdc_pipeline
from fftforge.hdl.arithmetic.multiplier import PRODUCT_GUARD_BITS
from fftforge.hdl.core import Layout, bit_reversed, lane_per_stream
from fftforge.hdl.keys import Key
from fftforge.hdl.pipeline.plan import SdfPlan, make_plan
from fftforge.hdl.pipeline.planned import PlannedCore
from fftforge.hdl.signals import Block, Context
from fftforge.hdl.spec import Mode, Spec
from fftforge.hdl.stream import Sink, Source

__all__ = ["CORE", "MdcCore"]


def _plan(spec: Spec) -> SdfPlan:
    """The flow graph is the radix-2 SDF's, but no difference has to fit back into its stage's own line."""
    plan = make_plan(replace(spec, options={**spec.options, "radix": 2}))
    steps = (
        replace(step, stage=replace(step.stage, stored_width=step.stage.out_width)) for step in plan.steps
    )
    return replace(plan, steps=tuple(steps))


class MdcCore(PlannedCore):
    title = "Radix-2 multi-path delay commutator pipeline"
    keys = (
        Key(
            "stage_widths",
            keys.list_of(keys.integer(4, 36), 16),
            None,
            "Bits per component in each stage; by default as for `sdf`",
        ),
        PRODUCT_GUARD_BITS,
    )

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec, _plan)
        self.input_lanes, self.output_lanes = spec.streams, 2 * spec.streams

    @block
    def hardware(self, ctx: Context, source: Source, sink: Sink) -> Block:
        return mdc_pipeline(ctx, source, sink, self.spec, self.plan)

    def output_layout(self, mode: Mode) -> Layout:
        """Lanes 2s and 2s + 1 carry stream s: a bin of the lower half, and the one N/2 above it."""
        order = bit_reversed(mode.size)
        by_position = lane_per_stream(order, mode.streams, self.input_lanes)
        return np.stack([by_position[0::2], by_position[1::2]], axis=2).reshape(mode.size // 2, -1)


CORE = MdcCore
