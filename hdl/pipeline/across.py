"""A stage that pairs words which are present together, in different lanes."""

from collections.abc import Sequence

from myhdl import block

from fftforge.hdl.arithmetic.butterfly import rounded_butterfly
from fftforge.hdl.arithmetic.rounding import requantize_word
from fftforge.hdl.pipeline.link import Link, Pipeline, staged
from fftforge.hdl.pipeline.stage import StagePlan
from fftforge.hdl.signals import Block, Sig, Word, bit, words

__all__ = ["lane_stage"]


@block
def lane_stage(
    pipe: Pipeline,
    incoming: Link,
    outgoing: Link,
    plan: StagePlan,
    *,
    quarter_turns: Sequence[Sig | None],
    halve: Sig | None = None,
) -> Block:
    """The words that a `feedback_stage` gives, for a `plan.depth` in lanes. A later lane may be turned."""
    timeline, lanes = incoming.timeline(pipe), words(len(incoming.lanes), plan.out_width)
    parts, flags = [], []
    for low in (lane for lane in range(len(lanes)) if not lane & plan.depth):
        high = low + plan.depth
        difference = Word.of(plan.stored_width) if plan.unstored_bits else lanes[high]
        flags.append(bit())
        parts.append(
            rounded_butterfly(
                (incoming.lanes[low], incoming.lanes[high]),
                (lanes[low], difference),
                flags[-1],
                plan.drop,
                plan.rounding,
                quarter_turn=quarter_turns[high],
                halve=halve,
                timeline=timeline,
            )
        )
        if lift := plan.unstored_bits:
            parts.append(
                requantize_word(
                    difference, lanes[high], bit(), drop=-lift, rounding="truncate", timeline=timeline
                )
            )
    return parts, staged(pipe, timeline, incoming, lanes, flags, outgoing)
