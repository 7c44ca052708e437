"""An architecture inside its framing, as one core."""

from dataclasses import replace
from typing import Any

from myhdl import block

from fftforge.errors import InputError
from fftforge.hdl.core import Core, Layout
from fftforge.hdl.framing.hardware import framing
from fftforge.hdl.framing.plan import make_plan
from fftforge.hdl.scaling import rounding_noise, stage_shifts
from fftforge.hdl.signals import Block, Context
from fftforge.hdl.spec import Mode, Spec
from fftforge.hdl.stream import Sink, Source

__all__ = ["FramedCore", "framed"]


def framed(architecture: type[Core], spec: Spec) -> Core:
    """The architecture's own core, with framing around it only if `spec` asks for what that core lacks."""
    if architecture.streaming and spec.scaling == "block":
        # A pipeline never sees a frame whole. It keeps every bit, and the buffer after it scales the results.
        try:
            inner = architecture.build(replace(spec, scaling="none"))
        except InputError as error:
            raise InputError(str(error).replace("`scaling: none`", "`scaling: block`")) from None
        return FramedCore(spec, inner)
    core = architecture.build(spec)
    reorders = core.streaming and spec.output_order == "natural"
    wanted = reorders or spec.bin_index or spec.input_tlast or spec.cyclic_prefix or spec.scaling_schedule
    return FramedCore(spec, core) if wanted else core


class FramedCore(Core):
    def __init__(self, spec: Spec, inner: Core) -> None:
        super().__init__(spec)
        self.inner, self.plan = inner, make_plan(spec, inner)
        self.title, self.streaming, self.input_lanes = inner.title, inner.streaming, inner.input_lanes
        self.output_lanes = inner.output_lanes // self.plan.passes
        self.output_width = inner.output_width - self.plan.spare_bits
        self.exponent_width = self.plan.spare_bits.bit_length() or inner.exponent_width

    @block
    def hardware(self, ctx: Context, source: Source, sink: Sink) -> Block:
        return framing(ctx, source, sink, self.plan)

    def input_layout(self, mode: Mode) -> Layout:
        return self.inner.input_layout(mode)

    def output_layout(self, mode: Mode) -> Layout:
        return self.plan.output_layout(mode)

    def gain(self, mode: Mode) -> float:
        return self.inner.gain(mode)

    def noise_estimate(self, mode: Mode) -> float:
        return rounding_noise(self.spec, (0,)) if self.plan.spare_bits else self.inner.noise_estimate(mode)

    def noise_floor(self, mode: Mode) -> float:
        return self.inner.noise_estimate(mode) if self.plan.spare_bits else self.inner.noise_floor(mode)

    def word_lengths(self) -> dict[str, int | tuple[int, ...]]:
        return self.inner.word_lengths()

    def area_estimate(self) -> float:
        return self.inner.area_estimate()

    def cycle_limit(self, mode: Mode) -> int:
        # Filling a short frame moves no beat at either port, and nor does filling the buffer.
        return self.inner.cycle_limit(mode) + 3 * mode.size * mode.streams

    def modes(self) -> list[Mode]:
        """The architecture's own, and one in each direction with a prefix and another schedule."""
        spec, modes = self.spec, self.inner.modes()
        if not (spec.cyclic_prefix or spec.scaling_schedule):
            return modes
        size, schedule = spec.min_size, None
        if spec.scaling_schedule:
            shifts = stage_shifts(spec, size)
            schedule = (*(1 for _ in shifts[1:]), 0 if all(shifts) else 1)
        prefix = max(size // 4, spec.parallel) if spec.cyclic_prefix else 0
        mode = replace(modes[0], size=size, cyclic_prefix=prefix, scaling_schedule=schedule)
        return [*modes, mode, *[replace(mode, inverse=True)] * spec.inverse]

    def mode_ports(self) -> dict[str, int]:
        prefix = {"cyclic_prefix": self.spec.log2_size} if self.spec.cyclic_prefix else {}
        return self.inner.mode_ports() | prefix

    def mode_values(self, mode: Mode) -> dict[str, int]:
        prefix = {"cyclic_prefix": mode.cyclic_prefix} if self.spec.cyclic_prefix else {}
        return self.inner.mode_values(mode) | prefix

    def side_outputs(self) -> dict[str, int]:
        index = {"bin_index": self.spec.log2_size} if self.spec.bin_index else {}
        return super().side_outputs() | index | ({"short_frame": 1} if self.spec.input_tlast else {})

    def choose_mode(self, **choices: Any) -> Mode:
        return self.inner.choose_mode(**choices)
