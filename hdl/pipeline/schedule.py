"""When a stage drops one more bit: by a schedule that travels with its frame, or else by the frame's size."""

from collections.abc import Collection

from myhdl import always_comb, block

from fftforge.hdl.pipeline.link import Link, Pipeline
from fftforge.hdl.signals import Block, Sig, bit
from fftforge.hdl.wiring import bit_of

__all__ = ["SCHEDULE_TAG", "halving", "length_is_among", "new_halve"]

SCHEDULE_TAG = "scaling_schedule"


def new_halve(incoming: Link, lengths: Collection[int]) -> Sig | None:
    return bit() if SCHEDULE_TAG in incoming.tags or lengths else None


@block
def halving(pipe: Pipeline, incoming: Link, depth: int, lengths: Collection[int], halve: Sig | None) -> Block:
    """Drives a `new_halve` for the stage that pairs samples `depth` apart, and halves at these `lengths`.

    Synthesis drops the bits of a schedule that are spent.
    """
    if (schedule := incoming.tags.get(SCHEDULE_TAG)) is not None:
        return bit_of(schedule, len(schedule) - depth.bit_length(), halve)
    return length_is_among(pipe.frame_mask, lengths, halve) if lengths else []


@block
def length_is_among(frame_mask: Sig, lengths: Collection[int], match: Sig) -> Block:
    """Whether the frame has one of these numbers of beats."""
    bits = len(frame_mask)
    # A length shows as the bit in which its mask differs from the mask of half that length.
    wanted = sum(lengths) // 2

    @always_comb
    def compare() -> None:
        match.next = (frame_mask[bits:] ^ (frame_mask[bits:] >> 1)) & wanted != 0

    return compare
