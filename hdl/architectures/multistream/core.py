"""The multi-stream architecture, as the registry sees it."""

import numpy as np
from myhdl import block

from fftforge.errors import InputError
from fftforge.hdl.architectures.multistream.hardware import multistream_pipeline
from fftforge.hdl.architectures.multistream.plan import make_plan
from fftforge.hdl.arithmetic.multiplier import PRODUCT_GUARD_BITS
from fftforge.hdl.core import Core, Layout, bit_reversed
from fftforge.hdl.scaling import rounding_noise
from fftforge.hdl.signals import Block, Context
from fftforge.hdl.spec import Mode, Spec
from fftforge.hdl.stream import Sink, Source

__all__ = ["CORE", "MultistreamCore"]


def _interleaved(order: Layout, streams: int) -> Layout:
    return (order[:, None] + len(order) * np.arange(streams)).reshape(-1, 1)


class MultistreamCore(Core):
    """`size` is the most points times streams. The streams take turns on one lane."""

    title = "Multi-stream decimation-in-time delay feedback pipeline"
    keys = (PRODUCT_GUARD_BITS,)

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.plan = make_plan(spec)
        self.output_width = self.plan.stages[-1].out_width

    @block
    def hardware(self, ctx: Context, source: Source, sink: Sink) -> Block:
        return multistream_pipeline(ctx, source, sink, self.spec, self.plan)

    def input_layout(self, mode: Mode) -> Layout:
        return _interleaved(np.arange(mode.size), mode.streams)

    def output_layout(self, mode: Mode) -> Layout:
        return _interleaved(bit_reversed(mode.size), mode.streams)

    def _shifts(self, mode: Mode) -> list[int]:
        """A shift belongs to its stage, so here a smaller size takes the start of a `scaling` list."""
        return [stage.drop for stage in self.plan.stages[: mode.log2_size]]

    def gain(self, mode: Mode) -> float:
        return 2.0 ** -sum(self._shifts(mode))

    def noise_estimate(self, mode: Mode) -> float:
        return rounding_noise(self.spec, self._shifts(mode))

    def modes(self) -> list[Mode]:
        directions = (False, True) if self.spec.inverse else (False,)
        return [Mode(size, inverse, streams) for size, streams in self.plan.shapes for inverse in directions]

    def mode_ports(self) -> dict[str, int]:
        most = self.spec.streams.bit_length() - 1
        return super().mode_ports() | ({"log2_streams": most.bit_length()} if most else {})

    def mode_values(self, mode: Mode) -> dict[str, int]:
        values = {
            "inverse": int(mode.inverse),
            "log2_size": mode.log2_size,
            "log2_streams": mode.streams.bit_length() - 1,
        }
        return {name: values[name] for name in self.mode_ports()}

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
        """By default there is one stream, and the size is the largest that the streams leave room for."""
        streams = 1 if streams is None else streams
        counts = sorted({count for _, count in self.plan.shapes})
        if streams not in counts:
            raise InputError(f"streams: {self.spec.name} takes {', '.join(map(str, counts))}, not {streams}")
        largest = self.spec.size // streams
        mode = super().choose_mode(
            size=largest if size is None else size,
            inverse=inverse,
            streams=streams,
            real=real,
            first_bin=first_bin,
            bins=bins,
        )
        if mode.size > largest:
            raise InputError(
                f"size: with {streams} streams {self.spec.name} takes at most {largest} points, not {size}"
            )
        return mode


CORE = MultistreamCore
