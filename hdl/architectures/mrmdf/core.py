"""The MRMDF architecture, as the registry sees it."""

import numpy as np
from myhdl import block

from fftforge.hdl import keys
from fftforge.hdl.architectures.mrmdf.hardware import mrmdf_pipeline
from fftforge.hdl.architectures.mrmdf.plan import LANES, make_plan
from fftforge.hdl.arithmetic.multiplier import PRODUCT_GUARD_BITS
from fftforge.hdl.core import Core, Layout, bit_reversed, lane_per_stream
from fftforge.hdl.keys import Key
from fftforge.hdl.scaling import rounding_noise
from fftforge.hdl.signals import Block, Context
from fftforge.hdl.spec import CYCLIC_PREFIX, SCALING_SCHEDULE, Mode, Spec
from fftforge.hdl.stream import Sink, Source

__all__ = ["CORE", "MrmdfCore"]


class MrmdfCore(Core):
    title = "Four-lane mixed-radix multi-path delay feedback pipeline"
    keys = (
        Key(
            "twiddle_rom",
            keys.choice("shared", "octant"),
            "shared",
            "One ROM of `size` / 4 words for all modules, or two octant ROMs in each",
        ),
        Key(
            "published_scaling",
            keys.boolean(),
            False,
            "The published word lengths in place of `scaling`: gain 1/32 at every size",
        ),
        PRODUCT_GUARD_BITS,
        SCALING_SCHEDULE,
        CYCLIC_PREFIX,
    )
    default_streams = LANES

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.plan = make_plan(spec)
        self.input_lanes = spec.streams
        self.output_lanes = spec.streams if self.plan.transposes_back else LANES
        self.output_width = self.plan.steps[-1].stage.out_width

    @block
    def hardware(self, ctx: Context, source: Source, sink: Sink) -> Block:
        return mrmdf_pipeline(ctx, source, sink, self.spec, self.plan)

    def output_layout(self, mode: Mode) -> Layout:
        """The streams take turns, each with four bins per beat, in bit-reversed order."""
        if self.plan.transposes_back:
            return lane_per_stream(bit_reversed(mode.size), mode.streams, self.output_lanes)
        bins, stream = bit_reversed(mode.size).reshape(-1, 1, LANES), np.arange(LANES)[:, None]
        return np.where(stream < mode.streams, stream * mode.size + bins, -1).reshape(mode.size, LANES)

    def gain(self, mode: Mode) -> float:
        return 2.0 ** -(self.plan.steps_for(mode.size)[0].entry_drop + sum(self.plan.shifts(mode)))

    def noise_estimate(self, mode: Mode) -> float:
        rounds_at_entry = self.plan.steps_for(mode.size)[0].entry_drop > 0
        steps = [float(rounds_at_entry)] + [1.0] * mode.log2_size
        return rounding_noise(self.spec, self.plan.shifts(mode), steps)

    def modes(self) -> list[Mode]:
        counts, others = range(self.spec.streams, 0, -1), super().modes()
        return [Mode(mode.size, mode.inverse, streams) for streams in counts for mode in others]

    def mode_ports(self) -> dict[str, int]:
        streams = self.spec.streams
        return super().mode_ports() | ({"streams": streams.bit_length()} if streams > 1 else {})


CORE = MrmdfCore
