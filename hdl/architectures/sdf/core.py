"""The SDF architecture, as the registry sees it."""

import numpy as np
from myhdl import block

from fftforge.errors import InputError
from fftforge.hdl import keys
from fftforge.hdl.architectures.sdf.hardware import sdf_pipeline
from fftforge.hdl.architectures.sdf.real.core import RealSdfCore
from fftforge.hdl.arithmetic.multiplier import PRODUCT_GUARD_BITS
from fftforge.hdl.core import Core, Layout, digit_reversed, lane_per_stream
from fftforge.hdl.keys import Key
from fftforge.hdl.pipeline.plan import make_plan
from fftforge.hdl.pipeline.planned import PlannedCore
from fftforge.hdl.signals import Block, Context
from fftforge.hdl.spec import CYCLIC_PREFIX, MOST_PARALLEL, SCALING_SCHEDULE, Mode, Spec
from fftforge.hdl.stream import Sink, Source

__all__ = ["CORE", "SdfCore"]


class SdfCore(PlannedCore):
    title = "Single-path delay feedback pipeline"
    takes_thirds = True
    keys = (
        Key("radix", keys.power_of_two(2, 8), 8, "2, 4 (radix 2^2) or 8 (radix 2^3)"),
        Key(
            "parallel",
            keys.power_of_two(1, MOST_PARALLEL),
            1,
            "Samples of one stream in each beat, the earliest in lane 0",
        ),
        Key("real", keys.boolean(), False, "The FFT takes real samples, and the IFFT gives them"),
        Key(
            "three_quarters",
            keys.boolean(),
            False,
            "Adds the input `three_quarters`, which chooses that share of `size`, as 1536 of 2048",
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

    @classmethod
    def build(cls, spec: Spec) -> Core:
        _refuse_combinations(spec)
        return RealSdfCore(spec) if spec.options["real"] else cls(spec)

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
        return self._in_beats(digit_reversed(mode.size), mode)

    def _in_beats(self, order: Layout, mode: Mode) -> Layout:
        return lane_per_stream(order, mode.streams, self.spec.streams).reshape(-1, self.input_lanes)


def _refuse_combinations(spec: Spec) -> None:
    is_real, has_choice, is_thirds = spec.options["real"], spec.options["three_quarters"], spec.size % 3 == 0
    what = "`real: true`" if is_real else f"{spec.size} points" if is_thirds else "`three_quarters: true`"
    left_out = {
        "size": is_real and is_thirds,
        "three_quarters": has_choice and (is_real or is_thirds),
        "min_size": spec.min_size < spec.size and (is_real or is_thirds),
        "streams": spec.streams > 1 and is_real,
        "parallel": spec.parallel > 1,
        "scaling_schedule": spec.scaling_schedule,
    }
    for key in (key for key in left_out if left_out[key] and (is_real or spec.thirds_size)):
        raise InputError(f"{key}: {str(spec.resolved()[key]).lower()} is not offered together with {what}")
    if has_choice and spec.size < 16:
        raise InputError(f"three_quarters: needs a size of 16 or more, not {spec.size}")


CORE = SdfCore
