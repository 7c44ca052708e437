"""The in-place architecture, as the registry sees it."""

from dataclasses import replace

import numpy as np
from myhdl import block

from fftforge.errors import InputError
from fftforge.hdl import keys
from fftforge.hdl.architectures.inplace.hardware import inplace_processor
from fftforge.hdl.arithmetic.multiplier import PRODUCT_GUARD_BITS
from fftforge.hdl.core import Core, Layout, lane_per_stream
from fftforge.hdl.engine.plan import DRAIN_CYCLES, make_plan
from fftforge.hdl.keys import Key
from fftforge.hdl.signals import Block, Context
from fftforge.hdl.spec import Mode, Spec
from fftforge.hdl.stream import Sink, Source

__all__ = ["CORE", "InplaceCore"]


class InplaceCore(Core):
    title = "In-place processor with one butterfly"
    streaming = False
    keys = (
        Key("real", keys.boolean(), True, "Whether the core can also run the real FFT and Hermitian IFFT"),
        PRODUCT_GUARD_BITS,
    )

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.plan = make_plan(spec)
        self.exponent_width = self.plan.exponent_width
        self.output_width = spec.data_width if self.exponent_width else self.plan.width

    @block
    def hardware(self, ctx: Context, source: Source, sink: Sink) -> Block:
        return inplace_processor(ctx, source, sink, self.spec, self.plan)

    def output_layout(self, mode: Mode) -> Layout:
        return lane_per_stream(np.arange(mode.output_points), 1, 1)

    def noise_estimate(self, mode: Mode) -> float:
        # A real transform rounds once more, and its inverse puts all of its error into one component.
        return super().noise_estimate(mode) * (1.5 if mode.real else 1)

    def cycle_limit(self, mode: Mode) -> int:
        return (mode.size + DRAIN_CYCLES) * (mode.log2_size + 1) + 200

    def modes(self) -> list[Mode]:
        kinds = (False, True) if self.spec.options["real"] else (False,)
        return [replace(mode, real=real) for mode in super().modes() for real in kinds]

    def mode_ports(self) -> dict[str, int]:
        return super().mode_ports() | ({"real_signal": 1} if self.spec.options["real"] else {})

    def mode_values(self, mode: Mode) -> dict[str, int]:
        values = {"inverse": mode.inverse, "log2_size": mode.log2_size, "real_signal": mode.real}
        return {name: int(values[name]) for name in self.mode_ports()}

    def choose_mode(
        self,
        *,
        size: int | None = None,
        inverse: bool = False,
        streams: int | None = None,
        real: bool = False,
        first_bin: int | None = None,
        bins: int | None = None,
    ) -> Mode:
        if real and not self.spec.options["real"]:
            raise InputError(f"real: {self.spec.name} is complex only; set `real: true` in its config")
        mode = super().choose_mode(
            size=size, inverse=inverse, streams=streams, first_bin=first_bin, bins=bins
        )
        return replace(mode, real=real)


CORE = InplaceCore
