"""The SDF architecture, as the registry sees it."""

import numpy as np
from myhdl import block

from fftforge.errors import InputError
from fftforge.hdl import keys
from fftforge.hdl.architectures.sdf.hardware import sdf_pipeline
from fftforge.hdl.arithmetic.multiplier import PRODUCT_GUARD_BITS
from fftforge.hdl.core import Layout, bit_reversed, lane_per_stream
from fftforge.hdl.keys import Key
from fftforge.hdl.pipeline.plan import make_plan
from fftforge.hdl.pipeline.planned import PlannedCore
from fftforge.hdl.signals import Block, Context
from fftforge.hdl.spec import CYCLIC_PREFIX, MOST_PARALLEL, SCALING_SCHEDULE, Mode, Spec
from fftforge.hdl.stream import Sink, Source

__all__ = ["CORE", "SdfCore"]


class SdfCore(PlannedCore):
    title = "Single-path delay feedback pipeline"
    keys = (
        Key("radix", keys.power_of_two(2, 8), 8, "2, 4 (radix 2^2) or 8 (radix 2^3)"),
        Key(
            "parallel",
            keys.power_of_two(1, MOST_PARALLEL),
            1,
            "Samples of one stream in each beat, the earliest in lane 0",
        ),
        Key(
            "stage_widths",
            keys.list_of(keys.integer(4, 36), 16),
            None,
            "Bits per component in each stage; by default `data_width`, and more in the last three",
        ),
        PRODUCT_GUARD_BITS,
        SCALING_SCHEDULE,
        CYCLIC_PREFIX,
    )

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec, make_plan)
        if spec.parallel > 1 and spec.streams > 1:
            raise InputError(f"parallel: needs `streams: 1`, not {spec.streams}; use a core for each stream")
        if 2 * spec.parallel > spec.min_size:
            raise InputError(
                f"parallel: a frame takes two beats or more, so at {spec.min_size} points it must be at most "
                f"{spec.min_size // 2}, not {spec.parallel}"
            )
        self.input_lanes = self.output_lanes = spec.streams * spec.parallel

    @block
    def hardware(self, ctx: Context, source: Source, sink: Sink) -> Block:
        return sdf_pipeline(ctx, source, sink, self.spec, self.plan)

    def input_layout(self, mode: Mode) -> Layout:
        return self._in_beats(np.arange(mode.input_points), mode)

    def output_layout(self, mode: Mode) -> Layout:
        return self._in_beats(bit_reversed(mode.size), mode)

    def _in_beats(self, order: Layout, mode: Mode) -> Layout:
        return lane_per_stream(order, mode.streams, self.spec.streams).reshape(-1, self.input_lanes)


CORE = SdfCore
