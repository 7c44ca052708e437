"""The bins that a frame asks for, and the block size that suits them."""

from dataclasses import dataclass

from myhdl import Constant, always_comb, block, intbv

from fftforge.hdl.architectures.fewbins.plan import Schedule
from fftforge.hdl.arithmetic.twiddle import rom
from fftforge.hdl.signals import Block, Sig, bit, bits_for, constant, unsigned
from fftforge.hdl.stream import Source
from fftforge.hdl.wiring import register, select

__all__ = ["Request", "read_request"]


@dataclass(frozen=True, eq=False)
class Request:
    """`last_bin` is P - 1, `last_stage` is log2 L - 1, and `mask` is L - 1.

    The `live` signals are valid on a frame's first beat already, and the others from the cycle after it.
    """

    inverse: Sig
    first_bin: Sig
    last_bin: Sig
    last_stage: Sig
    mask: Sig
    live_inverse: Sig
    live_last_bin: Sig

    @classmethod
    def of(cls, source: Source, schedule: Schedule) -> "Request":
        batch_bits = bits_for(schedule.batch)
        inverse, live_inverse = (bit() if "inverse" in source.mode else Constant(False) for _ in range(2))
        last_bin, live_last_bin = (
            unsigned(bits_for(schedule.most_bins)) if "bin_count" in source.mode else constant(0, 1)
            for _ in range(2)
        )
        last_stage, mask = unsigned(bits_for(batch_bits)), unsigned(batch_bits)
        if len(schedule.steps) == 1:
            stages = schedule.steps[0][1]
            last_stage, mask = constant(stages - 1, len(last_stage)), constant((1 << stages) - 1, batch_bits)
        first_bin = unsigned(bits_for(schedule.size))
        return cls(inverse, first_bin, last_bin, last_stage, mask, live_inverse, live_last_bin)


@block
def read_request(clk: Sig, first: Sig, source: Source, request: Request, schedule: Schedule) -> Block:
    """Takes the mode inputs while `first` is high."""
    parts = [register(clk, first, source.mode["first_bin"], request.first_bin)]
    if "inverse" in source.mode:
        parts += [
            register(clk, first, source.mode["inverse"], request.inverse),
            select(first, request.inverse, source.mode["inverse"], request.live_inverse),
        ]
    if "bin_count" in source.mode:
        asked = unsigned(len(request.last_bin))
        parts += [
            _last_bin(source.mode["bin_count"], asked, schedule.most_bins),
            register(clk, first, asked, request.last_bin),
            select(first, request.last_bin, asked, request.live_last_bin),
        ]
    if len(schedule.steps) > 1:
        width, mask_span = len(request.last_stage), 1 << len(request.mask)
        chosen = constant(schedule.steps[0][1] - 1, width)
        for bins, stages in schedule.steps[1:]:
            below, chosen = chosen, unsigned(width)
            parts.append(_step_up(asked, bins - 1, below, stages - 1, chosen))
        masks = [((2 << stage) - 1) % mask_span for stage in range(1 << width)]
        parts += [
            register(clk, first, chosen, request.last_stage),
            rom(request.last_stage, request.mask, masks),
        ]
    return parts


@block
def _last_bin(bins: Sig, last_bin: Sig, most: int) -> Block:
    """A number of bins that the core does not offer, 0 included, means the most."""
    width = len(bins)

    @always_comb
    def clamp() -> None:
        count = intbv(0)[width:]
        count[:] = bins
        if bins == 0 or bins >= most:
            count[:] = most
        last_bin.next = count - 1

    return clamp


@block
def _step_up(value: Sig, threshold: int, below: Sig, above: int, result: Sig) -> Block:
    @always_comb
    def compare() -> None:
        if value >= threshold:
            result.next = above
        else:
            result.next = below

    return compare
