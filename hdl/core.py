"""What every architecture tells the rest of the product about itself."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from fftforge.errors import InputError
from fftforge.hdl.keys import Key
from fftforge.hdl.scaling import check_scaling, mode_shifts, rounding_noise
from fftforge.hdl.signals import Block, Context
from fftforge.hdl.spec import Mode, Spec
from fftforge.hdl.stream import Sink, Source

__all__ = ["Core", "Layout", "bit_reversed", "digit_reversed", "lane_per_stream"]

# One row per beat and one column per lane. An entry is `stream * points + index`, or -1 for an idle lane.
Layout = NDArray[np.int64]


@cache
def bit_reversed(size: int) -> NDArray[np.int64]:
    """The indices below `size`, each with its bits reversed."""
    order = np.zeros(1, dtype=np.int64)
    while len(order) < size:
        order = np.concatenate([2 * order, 2 * order + 1])
    order.flags.writeable = False
    return order


def digit_reversed(size: int) -> NDArray[np.int64]:
    """Bit reversal, which for three times a power of two has index mod 3 on top. It undoes itself."""
    if size % 3:
        return bit_reversed(size)
    return np.arange(size) % 3 * (size // 3) + np.tile(bit_reversed(size // 3), 3)


def lane_per_stream(order: NDArray[np.int64], streams: int, lanes: int) -> Layout:
    """The layout in which lane s carries stream s, in the given order."""
    lane = np.arange(lanes)
    return np.where(lane < streams, lane * len(order) + order[:, None], -1)


class Core(ABC):
    """One configured processor: its word-length plan, data order, modes and hardware.

    The constructor raises InputError for a spec that it cannot build, and elaborates no hardware.
    """

    title: str
    keys: ClassVar[tuple[Key, ...]] = ()
    default_streams: ClassVar[int] = 1
    # A streaming core takes frames of one size back to back, with `s_axis_tready` always high.
    streaming = True
    takes_thirds = False  # Whether its size may be three times a power of two.

    input_lanes = 1
    output_lanes = 1
    exponent_width = 0  # Above 0 for block floating point.
    output_width: int  # Bits per output component.

    def __init__(self, spec: Spec) -> None:
        check_scaling(spec)
        self.spec = spec

    @classmethod
    def build(cls, spec: Spec) -> "Core":
        """An architecture may have another class for some specs."""
        return cls(spec)

    @abstractmethod
    def hardware(self, ctx: Context, source: Source, sink: Sink) -> Block:
        """The MyHDL block between the two streams. An override must itself be decorated with `@block`."""

    @abstractmethod
    def output_layout(self, mode: Mode) -> Layout:
        """Which result each lane of each output beat of a frame carries."""

    def input_layout(self, mode: Mode) -> Layout:
        """Which sample each lane of each input beat of a frame carries."""
        return lane_per_stream(np.arange(mode.input_points), mode.streams, self.input_lanes)

    def gain(self, mode: Mode) -> float:
        """Output over the plain, unscaled DFT sum of the input. With a block exponent, multiply that in."""
        return 1.0 if self.exponent_width else 2.0 ** -sum(mode_shifts(self.spec, mode))

    def noise_estimate(self, mode: Mode) -> float:
        """The rounding error power that the plan should stay under, in output LSB squared per component.

        It comes from the word lengths alone, so that `verify` has a yardstick that the model cannot move.
        """
        return rounding_noise(self.spec, mode_shifts(self.spec, mode))

    def noise_floor(self, mode: Mode) -> float:
        """Further error power that a block exponent does not scale, in input LSB squared per component."""
        return 0.0

    def word_lengths(self) -> dict[str, int | tuple[int, ...]]:
        """The keys that trade area against accuracy and leave the ports alone, each at a value to spare."""
        spec = self.spec
        lengths: dict[str, int | tuple[int, ...]] = {"twiddle_width": min(32, spec.data_width + 4)}
        return lengths | ({"product_guard_bits": 6} if "product_guard_bits" in spec.options else {})

    def area_estimate(self) -> float:
        """A rough figure, in any unit, that ranks this core against the same one with other word lengths."""
        return self.spec.twiddle_width + (self.spec.options.get("product_guard_bits") or 0) / 2

    def cycle_limit(self, mode: Mode) -> int:
        """More cycles than the core ever spends without moving a beat; test benches give up after it."""
        return 2 * mode.size * mode.streams + 200

    def modes(self) -> list[Mode]:
        """The modes that `verify` covers. The first is the default, and the one that records describe."""
        directions = (False, True) if self.spec.inverse else (False,)
        return [Mode(size, inverse, self.spec.streams) for size in self.spec.sizes for inverse in directions]

    def mode_ports(self) -> dict[str, int]:
        """The width of each mode input that this config has."""
        ports = {"inverse": 1} if self.spec.inverse else {}
        if self.spec.min_size < self.spec.size:
            ports["log2_size"] = self.spec.log2_size.bit_length()
        if self.spec.options.get("three_quarters"):
            ports["three_quarters"] = 1
        if self.spec.scaling_schedule:
            ports["scaling_schedule"] = self.spec.log2_size
        return ports

    def side_outputs(self) -> dict[str, int]:
        """The width of each output that this config has beside `tdata`, `tlast` and `overflow`."""
        return {"exponent": self.exponent_width} if self.exponent_width else {}

    def mode_values(self, mode: Mode) -> dict[str, int]:
        """What to drive on each mode input to ask for `mode`."""
        shifts = enumerate(mode_shifts(self.spec, mode), self.spec.log2_size - mode.log2_size)
        schedule = sum(shift << stage for stage, shift in shifts)
        return {
            name: schedule if name == "scaling_schedule" else int(getattr(mode, name))
            for name in self.mode_ports()
        }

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
        """The mode that a user asks for, with defaults filled in; InputError if the core lacks it."""
        spec = self.spec
        size = spec.size if size is None else size
        streams = spec.streams if streams is None else streams
        if size not in spec.sizes:
            raise InputError(f"size: {spec.name} takes {', '.join(map(str, spec.sizes))}, not {size}")
        if inverse and not spec.inverse:
            raise InputError(f"inverse: {spec.name} is forward only; set `inverse: true` in its config")
        if not 1 <= streams <= spec.streams:
            raise InputError(f"streams: {spec.name} takes 1 to {spec.streams}, not {streams}")
        if real:
            raise InputError(f"real: {spec.name} has no mode for real signals")
        if first_bin is not None or bins is not None:
            raise InputError(f"bins: {spec.name} always computes every bin")
        return Mode(size, inverse, streams)

    def with_settings(
        self, mode: Mode, *, cyclic_prefix: int | None = None, scaling_schedule: Sequence[int] | None = None
    ) -> Mode:
        """`mode` with a prefix length and a shift for each stage; InputError if the core lacks them."""
        spec = self.spec
        for key, value in (("cyclic_prefix", cyclic_prefix or None), ("scaling_schedule", scaling_schedule)):
            if value is not None and not spec.options.get(key):
                advice = f"set `{key}: true` in its config"
                advice = advice if key in spec.options else f"{spec.architecture} does not offer it"
                raise InputError(f"{key}: {spec.name} has no such input; {advice}")
        if cyclic_prefix not in (None, *range(mode.size)):
            raise InputError(f"cyclic_prefix: must be from 0 to {mode.size - 1}, not {cyclic_prefix}")
        if (cyclic_prefix or 0) % spec.parallel:
            raise InputError(
                f"cyclic_prefix: must be whole beats, so a multiple of {spec.parallel}, not {cyclic_prefix}"
            )
        schedule = None if scaling_schedule is None else tuple(scaling_schedule)
        if schedule is not None and (len(schedule) != mode.log2_size or not set(schedule) <= {0, 1}):
            raise InputError(
                f"scaling_schedule: needs a 0 or 1 for each of the {mode.log2_size} stages, "
                f"not {','.join(map(str, schedule))}"
            )
        if schedule is not None:
            schedule = tuple(map(int, schedule))
        return replace(mode, cyclic_prefix=int(cyclic_prefix or 0), scaling_schedule=schedule)
