"""The few-bins architecture, as the registry sees it."""

from dataclasses import replace

import numpy as np
from myhdl import block

from fftforge.errors import InputError
from fftforge.hdl import keys
from fftforge.hdl.architectures.fewbins.hardware import fewbins_processor
from fftforge.hdl.architectures.fewbins.plan import make_plan
from fftforge.hdl.arithmetic.multiplier import PRODUCT_GUARD_BITS
from fftforge.hdl.core import Core, Layout, lane_per_stream
from fftforge.hdl.keys import Key
from fftforge.hdl.scaling import rounding_noise
from fftforge.hdl.signals import Block, Context
from fftforge.hdl.spec import MAX_SIZE, Mode, Spec
from fftforge.hdl.stream import Sink, Source

__all__ = ["CORE", "FewBinsCore"]


class FewBinsCore(Core):
    title = "Few-bins processor with CORDIC recombination"
    streaming = False
    keys = (
        Key(
            "bins",
            keys.integer(1, MAX_SIZE),
            None,
            "The most bins it can be asked for; by default `size` / 4",
        ),
        Key(
            "block_size",
            keys.power_of_two(2, MAX_SIZE // 2),
            None,
            "Points of each small transform; by default the fastest for each frame's number of bins",
        ),
        PRODUCT_GUARD_BITS,
    )

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.plan = make_plan(spec)
        self.most_bins = self.plan.schedule.most_bins
        self.output_width = self.plan.output_width

    @block
    def hardware(self, ctx: Context, source: Source, sink: Sink) -> Block:
        return fewbins_processor(ctx, source, sink, self.plan)

    def output_layout(self, mode: Mode) -> Layout:
        return lane_per_stream(np.arange(mode.output_points), 1, 1)

    def block_size(self, mode: Mode) -> int:
        """L, the size of the small transforms in this mode."""
        return 1 << self.plan.schedule.stages(mode.spectrum_points)

    def noise_estimate(self, mode: Mode) -> float:
        # Before scaling, each rotation and each butterfly rounds to the LSB of the input.
        size, block_size = mode.size, self.block_size(mode)
        rotations, butterflies = (
            (mode.spectrum_points, block_size) if mode.inverse else (size / block_size, size)
        )
        return rounding_noise(self.spec, (0,)) + self.gain(mode) ** 2 * (rotations + butterflies) / 8

    def cycle_limit(self, mode: Mode) -> int:
        schedule, bins = self.plan.schedule, mode.spectrum_points
        return 3 * schedule.cycles(bins, schedule.stages(bins)) + 200

    def modes(self) -> list[Mode]:
        """The most bins; one; an odd number that wraps past N; and the fewest for each further block size."""
        size, most = self.spec.size, self.most_bins
        wrapping = most if most < 3 else most - 1 + most % 2
        requests = [(0, most), (size // 3, 1), (size - (wrapping + 1) // 2, wrapping)]
        directions = (False, True) if self.spec.inverse else (False,)
        modes = [
            Mode(size, inverse, first_bin=first, bins=bins)
            for first, bins in requests
            for inverse in directions
        ]
        for turn, (bins, _) in enumerate(self.plan.schedule.steps[1:-1]):
            inverse = directions[turn % len(directions)]
            modes.append(Mode(size, inverse, first_bin=(size // 5 * turn + 3) % size, bins=bins))
        return list(dict.fromkeys(modes))

    def mode_ports(self) -> dict[str, int]:
        ports = super().mode_ports() | {"first_bin": self.spec.log2_size}
        return ports | ({"bin_count": self.most_bins.bit_length()} if self.most_bins > 1 else {})

    def mode_values(self, mode: Mode) -> dict[str, int]:
        values = {"inverse": mode.inverse, "first_bin": mode.first_bin, "bin_count": mode.spectrum_points}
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
        mode, name = (
            super().choose_mode(size=size, inverse=inverse, streams=streams, real=real),
            self.spec.name,
        )
        first_bin, bins = first_bin or 0, self.most_bins if bins is None else bins
        if not 0 <= first_bin < mode.size:
            raise InputError(f"first_bin: {name} takes 0 to {mode.size - 1}, not {first_bin}")
        if not 1 <= bins <= self.most_bins:
            raise InputError(f"bins: {name} takes 1 to {self.most_bins}, not {bins}")
        return replace(mode, first_bin=first_bin, bins=bins)


CORE = FewBinsCore
