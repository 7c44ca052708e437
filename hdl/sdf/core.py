"""The SDF architecture, as the registry sees it."""

from myhdl import block

from fftforge.hdl import keys
from fftforge.hdl.arithmetic.multiplier import PRODUCT_GUARD_BITS
from fftforge.hdl.core import Core, Layout, bit_reversed, lane_per_stream
from fftforge.hdl.keys import Key
from fftforge.hdl.scaling import mode_shifts, rounding_noise
from fftforge.hdl.sdf.area import area_estimate
from fftforge.hdl.sdf.hardware import sdf_pipeline
from fftforge.hdl.sdf.plan import make_plan
from fftforge.hdl.signals import Block, Context
from fftforge.hdl.spec import CYCLIC_PREFIX, SCALING_SCHEDULE, Mode, Spec
from fftforge.hdl.stream import Sink, Source

__all__ = ["CORE", "SdfCore"]


class SdfCore(Core):
    title = "Single-path delay feedback pipeline"
    keys = (
        Key("radix", keys.power_of_two(2, 8), 8, "2, 4 (radix 2^2) or 8 (radix 2^3)"),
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
        super().__init__(spec)
        self.plan = make_plan(spec)
        self.input_lanes = self.output_lanes = spec.streams
        self.output_width = self.plan.steps[-1].stage.out_width

    @block
    def hardware(self, ctx: Context, source: Source, sink: Sink) -> Block:
        return sdf_pipeline(ctx, source, sink, self.spec, self.plan)

    def output_layout(self, mode: Mode) -> Layout:
        return lane_per_stream(bit_reversed(mode.size), mode.streams, self.output_lanes)

    def word_lengths(self) -> dict[str, int | tuple[int, ...]]:
        if self.spec.scaling == "none":
            return super().word_lengths()
        return super().word_lengths() | {"stage_widths": (self.spec.data_width + 4,) * self.spec.log2_size}

    def area_estimate(self) -> float:
        return self.spec.streams * area_estimate(self.plan, self.spec.data_width)

    def noise_estimate(self, mode: Mode) -> float:
        if self.spec.scaling == "none":
            return super().noise_estimate(mode)
        stages = [step.stage for step in self.plan.steps_for(mode.size)]
        widths = [stages[0].in_width, *(stage.stored_width for stage in stages)]
        steps = [2.0 ** (self.output_width - width) for width in widths]
        return rounding_noise(self.spec, mode_shifts(self.spec, mode), steps)


CORE = SdfCore
