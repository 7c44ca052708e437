"""What a config needs around its architecture, worked out from that architecture's data order."""

from dataclasses import dataclass, replace
from math import ceil
from typing import Literal

import numpy as np

from fftforge.errors import InputError
from fftforge.hdl.core import Core, Layout
from fftforge.hdl.spec import Mode, Spec

__all__ = ["FramingPlan", "Order", "Shape", "make_plan"]

_STAGE_AND_ROTATOR_NS = 16


@dataclass(frozen=True)
class Order:
    """From a beat's position to its bin: the bits in `reversed_bits` turn round, and the `low` ones go.

    Where a beat holds several bins in order, `lift` low bits come instead. With `thirds`, the position
    modulo 3 comes above the reversed bits. The orders of a `real` pipeline are its own.
    """

    low: int = 0
    reversed_bits: range = range(0)
    lift: int = 0
    thirds: bool = False
    real: Literal["bins", "samples"] | None = None

    @classmethod
    def of(cls, layout: Layout, mode: Mode) -> "Order":
        bins = np.maximum(layout[:, 0], 0) % mode.output_points
        if mode.real and bins[1] > 1:
            return cls(real="samples" if mode.inverse else "bins")
        if mode.three_quarters and bins[1] > 1:
            return cls(reversed_bits=range(mode.log2_size - 2), thirds=True)
        if len(bins) > 1 and bins[1] == layout.shape[1] and np.all(np.diff(bins) == bins[1]):
            return cls(lift=int(bins[1]).bit_length() - 1)
        step = int(np.argmax(bins > 0))
        low = max(0, step.bit_length() - 1)
        return cls(low, range(low, len(layout).bit_length() - 1) if bins[step] > 1 else range(0))


@dataclass(frozen=True)
class Shape:
    """All that the output side must know of a frame's size and streams.

    The buffer takes `rows` beats, and reads them in `order`.
    """

    rows: int = 0
    order: Order = Order()
    index_order: Order = Order()


@dataclass(frozen=True)
class FramingPlan:
    """A buffer that `reorders` reads each row in `passes` parts, or transposes rows across `banks` RAMs.

    With `spare_bits`, results are that much wider than the output, and a block exponent makes them fit.
    """

    spec: Spec
    inner: Core
    reorders: bool
    passes: int
    banks: int
    spare_bits: int

    @property
    def buffered(self) -> bool:
        return self.reorders or self.spare_bits > 0

    @property
    def most_frames(self) -> int:
        """How many frames may be inside the architecture, so that a streaming one never waits for room."""
        spec = self.spec
        registers = (1 + ceil(_STAGE_AND_ROTATOR_NS / spec.pace.logic_ns)) * spec.min_size.bit_length() + 6
        registers += 2 * spec.pace.needs_port_registers
        return 3 + registers * spec.parallel // spec.min_size if self.inner.streaming else 2

    @property
    def reads_as_written(self) -> bool:
        """Whether words of a frame's last beat in pass through to its first beat out, if that needs them.

        The shortest frames always do, and so cannot be kept in OpenRAM macros.
        """
        spec = self.spec
        is_short = spec.min_size <= 2 * spec.parallel**2
        is_parallel = spec.parallel > 1 and (is_short or spec.memory != "openram")
        return (self.reorders and is_parallel) or self.inner.choose_mode().real

    def output_layout(self, mode: Mode) -> Layout:
        if self.reorders:  # Results leave as the opposite transform would take them.
            return self.inner.input_layout(replace(mode, inverse=not mode.inverse))
        return self.inner.output_layout(mode)

    def shape(self, mode: Mode) -> Shape:
        shape, native = Shape(), self.inner.output_layout(mode)
        if self.spec.bin_index:
            shape = replace(shape, index_order=Order.of(self.output_layout(mode), mode))
        if self.reorders:
            every_bit = range(len(native).bit_length() - 1)
            shape = replace(shape, order=Order.of(native, mode) if self.banks == 1 else Order(0, every_bit))
        return replace(shape, rows=len(native)) if self.buffered else shape


def make_plan(spec: Spec, inner: Core) -> FramingPlan:
    if spec.cyclic_prefix and spec.inverse and spec.output_order != "natural":
        raise InputError(
            "cyclic_prefix: repeats the end of an IFFT, which takes the buffer of `output_order: natural`; "
            "set that, or `inverse: false` only to remove prefixes"
        )
    mode = inner.choose_mode()
    native = inner.output_layout(mode)
    reorders = spec.output_order == "natural" and inner.streaming
    passes = len(inner.input_layout(mode)) // len(native) if reorders else 1
    one_stream_a_beat = reorders and passes == 1 and bool(np.all(native[0] < mode.size))
    spare_bits = inner.output_width - spec.data_width if inner.spec.scaling != spec.scaling else 0
    return FramingPlan(
        spec, inner, reorders, passes, inner.output_lanes if one_stream_a_beat else 1, spare_bits
    )
