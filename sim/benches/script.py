"""What a test bench does to a core, and what it saw: the same for every simulator."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from fftforge.hdl.core import Core, Layout
from fftforge.hdl.spec import Mode
from fftforge.sim.frames import Flags, Frames, Integers, Result
from fftforge.sim.models.framing import bin_indices

__all__ = [
    "Bits",
    "Command",
    "Script",
    "Simulate",
    "Trace",
    "from_bits",
    "output_beats",
    "read_result",
    "to_bits",
]

Bits = NDArray[np.uint8]  # One row per beat, least significant bit first.


def to_bits(values: Integers, width: int) -> Bits:
    """Rows of integers, each row's laid side by side at `width` bits."""
    octets = np.ascontiguousarray(values, dtype="<i8").reshape(len(values), -1, 1).view(np.uint8)
    return np.unpackbits(octets, axis=2, count=width, bitorder="little").reshape(len(values), -1)


def from_bits(bits: Bits, width: int, *, signed: bool) -> Integers:
    """The inverse of `to_bits`."""
    fields = bits.reshape(len(bits), bits.shape[1] // width, width)
    octets = np.zeros((*fields.shape[:2], 8), dtype=np.uint8)
    octets[..., : (width + 7) // 8] = np.packbits(fields, axis=2, bitorder="little")
    values: Integers = octets.view("<i8")[..., 0]
    return (values << (64 - width)) >> (64 - width) if signed else values


class Command(IntEnum):
    BEAT = 0  # Offer the argument as {tlast, mode inputs, tdata} until it is taken.
    WAIT = 1  # Until this many frames have come out since the last reset.
    RESET = 2  # For one cycle.
    GAPS = 3  # From now on, pause the input on this many cycles in 256.
    STALLS = 4  # The same for the output.
    IDLE = 5  # Offer nothing for this many cycles.
    OUTPUT = 6  # Offer nothing until the core offers a beat.


@dataclass
class Script:
    """Commands for the bench, each with an argument of `argument_width` bits."""

    core: Core
    rng: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))
    commands: list[tuple[Command, Bits]] = field(default_factory=list)
    cycle_limit: int = 100
    frames_sent: int = 0

    @property
    def data_width(self) -> int:
        return 2 * self.core.input_lanes * self.core.spec.data_width

    @property
    def argument_width(self) -> int:
        return max(32, self.data_width + sum(self.core.mode_ports().values()) + self.core.spec.input_tlast)

    def send(self, mode: Mode, frames: Frames, beats: int | None = None) -> None:
        """Send `frames`, or only their first `beats` beats. Mode inputs are random on all but first beats."""
        rows = self._rows(mode, frames)[:beats]
        self._add(Command.BEAT, rows)
        self.frames_sent += len(rows) // len(self.core.input_layout(mode))

    def send_short(self, mode: Mode, frames: Frames, beats: int) -> None:
        """End each of `frames` with `s_axis_tlast` after `beats` beats."""
        rows = self._rows(mode, frames)
        by_frame = rows.reshape(len(frames), -1, rows.shape[1])[:, :beats]
        by_frame[:, -1, -1] = 1
        self._add(Command.BEAT, by_frame.reshape(-1, rows.shape[1]))
        self.frames_sent += len(frames)

    def _rows(self, mode: Mode, frames: Frames) -> Bits:
        core, layout = self.core, self.core.input_layout(mode)
        lanes = _lanes(frames, layout)
        if {"streams", "log2_streams"} & set(core.mode_ports()):  # Then idle lanes must be ignored.
            limit = 1 << (core.spec.data_width - 1)
            lanes[:, layout < 0] = self.rng.integers(-limit, limit, lanes[:, layout < 0].shape)
        columns = [to_bits(lanes.reshape(len(frames) * len(layout), -1), core.spec.data_width)]
        wanted = core.mode_values(mode)
        for name, width in core.mode_ports().items():
            values = self.rng.integers(1 << width, size=len(columns[0]))
            values[:: len(layout)] = wanted[name]
            columns.append(to_bits(values, width))
        if core.spec.input_tlast:  # A whole frame ends with it or without.
            last = np.zeros((len(frames), len(layout)), dtype=np.int64)
            last[:, -1] = self.rng.integers(2, size=len(frames))
            columns.append(to_bits(last.ravel(), 1))
        self.cycle_limit = max(self.cycle_limit, core.cycle_limit(mode))
        return np.hstack(columns)

    def wait(self) -> None:
        """Until every whole frame that was sent has come out."""
        self._add_number(Command.WAIT, self.frames_sent)

    def idle(self, cycles: int) -> None:
        self._add_number(Command.IDLE, cycles)

    def await_output(self) -> None:
        self._add_number(Command.OUTPUT, 0)

    def reset(self) -> None:
        self._add_number(Command.RESET, 0)
        self.frames_sent = 0

    def pause(self, gaps: float, stalls: float) -> None:
        """Set the share of cycles on which the input and the output pause."""
        self._add_number(Command.GAPS, round(256 * gaps))
        self._add_number(Command.STALLS, round(256 * stalls))

    @property
    def beats(self) -> int:
        return sum(len(rows) for command, rows in self.commands if command == Command.BEAT)

    def _add_number(self, command: Command, number: int) -> None:
        self._add(command, to_bits(np.array([number]), 32))

    def _add(self, command: Command, rows: Bits) -> None:
        self.commands.append((command, np.pad(rows, ((0, 0), (0, self.argument_width - rows.shape[1])))))


@dataclass(frozen=True, eq=False)
class Trace:
    """What a bench saw. A row of `delivered` is {side outputs, overflow, tlast, tdata}."""

    accepted_cycles: Integers
    delivered_cycles: Integers
    delivered_resets: Integers
    delivered: Bits
    errors: Sequence[str]


Simulate = Callable[[Script], Trace]


def _lanes(frames: Frames, layout: Layout) -> Integers:
    """Shaped (frames, beats, lanes, 2), with idle lanes at zero."""
    flat = np.stack([frames.re, frames.im], axis=-1).reshape(len(frames), -1, 2)
    return np.where((layout >= 0)[..., None], flat[:, layout], 0)


def output_beats(core: Core, mode: Mode, result: Result, *, short: bool = False) -> tuple[Bits, Flags]:
    """The rows that a trace should hold for `result`, and which of their bits have a defined value."""
    layout, width = core.output_layout(mode), core.output_width
    beats, total = len(layout), len(result) * len(layout)
    last = np.arange(total) % beats == beats - 1
    columns = [to_bits(_lanes(result, layout).reshape(total, -1), width)]
    columns += [
        to_bits(last.astype(np.int64), 1),
        to_bits(np.repeat(result.overflow, beats).astype(np.int64), 1),
    ]
    sides = {"bin_index": np.tile(bin_indices(core, mode), len(result)), "short_frame": last * int(short)}
    if result.exponent is not None:
        sides["exponent"] = np.repeat(result.exponent, beats)
    known = [np.ones(column.shape, dtype=bool) for column in columns]
    for name, side_width in core.side_outputs().items():
        columns.append(to_bits(sides[name], side_width))
        is_shown = last | (name != "exponent" or core.spec.has_streams)
        known.append(np.repeat((is_shown & (sides[name] >= 0))[:, None], side_width, axis=1))
    rows, defined, data_bits = np.hstack(columns), np.hstack(known), columns[0].shape[1]
    defined[:, :data_bits] = np.tile(np.repeat(layout >= 0, 2 * width, axis=1), (len(result), 1))
    # The overflow flag may rise before the last beat.
    defined[:, data_bits + 1] = last | (rows[:, data_bits + 1] == 0)
    return rows, defined


def read_result(core: Core, mode: Mode, rows: Bits) -> Result:
    """Whole frames of a trace, in natural order."""
    layout, data_bits = core.output_layout(mode), 2 * core.output_lanes * core.output_width
    lanes = from_bits(rows[:, :data_bits], core.output_width, signed=True).reshape(-1, *layout.shape, 2)
    flat = np.zeros((len(lanes), mode.streams * mode.output_points, 2), dtype=np.int64)
    flat[:, layout[layout >= 0]] = lanes[:, layout >= 0]
    parts = flat.reshape(len(lanes), mode.streams, mode.output_points, 2)
    ends = rows[len(layout) - 1 :: len(layout), data_bits + 1 :]
    bits = core.exponent_width
    exponent = from_bits(ends[:, 1 : 1 + bits], bits, signed=False)[:, 0] if bits else None
    return Result(parts[..., 0], parts[..., 1], ends[:, 0].astype(bool), exponent)
