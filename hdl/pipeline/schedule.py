"""A scaling schedule that travels down the pipeline with its frame, so that every frame may have its own."""

from myhdl import always_comb, block

from fftforge.hdl.pipeline.link import Link
from fftforge.hdl.signals import Block, Sig

__all__ = ["SCHEDULE_TAG", "scheduled_halving"]

SCHEDULE_TAG = "scaling_schedule"


@block
def scheduled_halving(incoming: Link, depth: int, halve: Sig) -> Block:
    """The bit of the stage that pairs words `depth` beats apart. Synthesis drops the bits that are spent."""
    schedule = incoming.tags[SCHEDULE_TAG]
    stage = len(schedule) - depth.bit_length()

    @always_comb
    def pick() -> None:
        halve.next = schedule[stage]

    return pick
