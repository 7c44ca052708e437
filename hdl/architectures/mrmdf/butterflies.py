"""Butterflies with their scaling, and the end of M8, which pairs words that are present together."""

from dataclasses import replace

from myhdl import always_comb, block

from fftforge.hdl.architectures.mrmdf.eighth_turns import eighth_turn_stage
from fftforge.hdl.arithmetic.butterfly import butterfly, butterfly_results
from fftforge.hdl.arithmetic.constant import eighth_turn
from fftforge.hdl.arithmetic.multiplier import ProductPlan
from fftforge.hdl.arithmetic.rounding import requantize_word
from fftforge.hdl.pipeline.link import Link, Pipeline, link_register
from fftforge.hdl.pipeline.stage import StagePlan
from fftforge.hdl.signals import Block, Sig, Word, bit, words
from fftforge.hdl.wiring import any_of

__all__ = ["far_lanes_stage", "near_lanes_stage", "scaled_butterfly"]


@block
def scaled_butterfly(
    a: Word,
    b: Word,
    total: Word,
    difference: Word,
    saturated: Sig,
    plan: StagePlan,
    *,
    halve: Sig | None,
    quarter_turn: Sig | None = None,
) -> Block:
    """`butterfly`, rounded and saturated as `plan` says. Combinational."""
    exact = butterfly_results(plan.in_width, turning=quarter_turn is not None)
    flags = (bit(), bit())
    parts = [butterfly(a, b, *exact, quarter_turn), any_of(flags, saturated)]
    for word, result, flag in zip(exact, (total, difference), flags, strict=True):
        parts.append(requantize_word(word, result, flag, drop=plan.drop, rounding=plan.rounding, halve=halve))
    return parts


@block
def far_lanes_stage(
    pipe: Pipeline,
    incoming: Link,
    outgoing: Link,
    plan: StagePlan,
    product: ProductPlan,
    halve: Sig | None,
    deep: bool = False,
) -> Block:
    """Pairs lanes 0 and 1 with lanes 2 and 3, and turns the odd lanes by W_8 where due.

    That takes two advances, or three if `deep`.
    """
    paired, middle = incoming.with_new_data(plan.out_width), outgoing.like(pipe)
    quarter_turn, turn, flags = bit(), bit(), (bit(), bit())

    @always_comb
    def decide() -> None:
        quarter_turn.next = incoming.position[2]
        turn.next = middle.position[2]

    parts = [
        any_of((incoming.overflow, *flags), paired.overflow),
        link_register(pipe, paired, middle),
        eighth_turn_stage(pipe, middle, outgoing, turn, (1, 3), product)
        if deep
        else _turn_odd_lanes(pipe, middle, outgoing, turn, product),
    ]
    for low in range(2):
        pair, results = incoming.lanes[low::2], paired.lanes[low::2]
        parts.append(
            scaled_butterfly(*pair, *results, flags[low], plan, halve=halve, quarter_turn=quarter_turn)
        )
    return decide, parts


@block
def _turn_odd_lanes(pipe: Pipeline, incoming: Link, outgoing: Link, turn: Sig, plan: ProductPlan) -> Block:
    lanes, odd, flags = incoming.lanes, words(2, incoming.width), (bit(), bit())
    turned = replace(incoming, lanes=(lanes[0], odd[0], lanes[2], odd[1]), overflow=bit())
    return (
        [eighth_turn(turn, *lane, plan) for lane in zip(lanes[1::2], odd, flags, strict=True)],
        any_of((incoming.overflow, *flags), turned.overflow),
        link_register(pipe, turned, outgoing),
    )


@block
def near_lanes_stage(
    pipe: Pipeline, incoming: Link, outgoing: Link, plan: StagePlan, halve: Sig | None
) -> Block:
    """Pairs lane 0 with lane 1, and lane 2 with -j times lane 3, in one advance."""
    paired, flags = incoming.with_new_data(plan.out_width), (bit(), bit())
    third, fourth = incoming.lanes[2:]
    plus, minus = paired.lanes[2:]
    # The factor -j is only wiring: it exchanges the parts of lane 3, and the results' imaginary parts.
    turned = (third, Word(fourth.im, fourth.re), Word(plus.re, minus.im), Word(minus.re, plus.im))
    return (
        scaled_butterfly(*incoming.lanes[:2], *paired.lanes[:2], flags[0], plan, halve=halve),
        scaled_butterfly(*turned, flags[1], plan, halve=halve),
        any_of((incoming.overflow, *flags), paired.overflow),
        link_register(pipe, paired, outgoing),
    )
