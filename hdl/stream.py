"""The two streams that an architecture sits between. A beat moves when `valid` and `ready` are both high."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from fftforge.hdl.signals import Sig, Word

__all__ = ["Sink", "Source"]


@dataclass(frozen=True, eq=False)
class Source:
    """Samples coming in. The core drives `ready`.

    `mode` holds one signal for each of `Core.mode_ports`. They mean something only on a frame's first beat.
    `last` exists with `input_tlast`, outside hdl/framing only.
    """

    valid: Sig
    ready: Sig
    lanes: Sequence[Word]
    mode: Mapping[str, Sig]
    last: Sig | None = None


@dataclass(frozen=True, eq=False)
class Sink:
    """Results going out. The core drives all but `ready`, and holds a valid beat until it is taken.

    `overflow` is high on the last beat if any value of the frame saturated, and may rise earlier.
    `exponent` exists for block floating point: the frame's true values are its words times 2**exponent.
    `bin_index` and `short_frame` are driven by hdl/framing, never by an architecture.
    """

    valid: Sig
    ready: Sig
    lanes: Sequence[Word]
    last: Sig
    overflow: Sig
    exponent: Sig | None = None
    bin_index: Sig | None = None
    short_frame: Sig | None = None
