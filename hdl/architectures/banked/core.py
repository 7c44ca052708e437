"""The banked architecture, as the registry sees it."""

import numpy as np
from myhdl import block

from fftforge.hdl import keys
from fftforge.hdl.architectures.banked.hardware import banked_processor
from fftforge.hdl.architectures.banked.plan import BLOCK_SHIFTS, EXPONENT_WIDTH, make_plan
from fftforge.hdl.arithmetic.multiplier import PRODUCT_GUARD_BITS
from fftforge.hdl.core import Core, Layout, lane_per_stream
from fftforge.hdl.keys import Key
from fftforge.hdl.scaling import rounding_noise
from fftforge.hdl.signals import Block, Context
from fftforge.hdl.spec import Mode, Spec
from fftforge.hdl.stream import Sink, Source

__all__ = ["CORE", "BankedCore"]


class BankedCore(Core):
    title = "Eight-bank processor with one multiplierless butterfly"
    streaming = False
    keys = (
        Key(
            "wrap",
            keys.boolean(),
            False,
            "Wraps sums before halving them, as the published chip does; such a frame is wrong, and flagged",
        ),
        PRODUCT_GUARD_BITS,
    )

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.plan = make_plan(spec)
        self.output_width = self.plan.width if self.plan.shifts else spec.data_width
        if self.plan.shifts is None:
            self.exponent_width = EXPONENT_WIDTH

    @block
    def hardware(self, ctx: Context, source: Source, sink: Sink) -> Block:
        return banked_processor(ctx, source, sink, self.plan)

    def output_layout(self, mode: Mode) -> Layout:
        return lane_per_stream(np.arange(mode.size), 1, 1)

    def noise_estimate(self, mode: Mode) -> float:
        # The block shifts are those that noise at the usual level brings about.
        return rounding_noise(self.spec, self.plan.shifts or BLOCK_SHIFTS[3] + BLOCK_SHIFTS[2])


CORE = BankedCore
