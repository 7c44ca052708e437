"""A delay-feedback stage for single words. Its line interleaves the real block's differences."""

from myhdl import always_comb, block

from fftforge.hdl.architectures.sdf.real.line import interleaving_line
from fftforge.hdl.arithmetic.butterfly import butterfly_results
from fftforge.hdl.arithmetic.rounding import requantize
from fftforge.hdl.pipeline.link import Link, Pipeline
from fftforge.hdl.pipeline.stage import StagePlan, StageTiming, stage_control
from fftforge.hdl.signals import Block, Sig, bit, signed, unsigned
from fftforge.hdl.wiring import any_of

__all__ = ["real_stage"]


@block
def real_stage(pipe: Pipeline, incoming: Link, outgoing: Link, plan: StagePlan) -> Block:
    """Its output is combinational."""
    timing, later = StageTiming.new(), incoming.lanes[0]
    result: Sig = outgoing.lanes[0]
    to_line, from_line, width = unsigned(plan.line_width), unsigned(plan.line_width), plan.line_width
    exact_sum, exact_difference = (word.re for word in butterfly_results(plan.in_width))
    total, difference, flags, saturated = (
        signed(plan.out_width),
        signed(plan.stored_width),
        (bit(), bit()),
        bit(),
    )
    in_width, stored_width, lift, storing = (
        plan.in_width,
        plan.stored_width,
        plan.unstored_bits,
        signed(width),
    )

    @always_comb
    def add() -> None:
        exact_sum.next = from_line[in_width:].signed() + later
        exact_difference.next = from_line[in_width:].signed() - later

    @always_comb
    def choose() -> None:
        if timing.pairing:
            storing.next = difference
            result.next = total
        else:
            storing.next = later
            result.next = from_line[stored_width:].signed() << lift

    @always_comb
    def store() -> None:
        to_line.next = storing[width:]

    return (
        add,
        choose,
        store,
        stage_control(pipe, incoming, outgoing, plan.depth, timing, saturated, registered=False),
        requantize(exact_sum, total, flags[0], drop=plan.drop, rounding=plan.rounding),
        requantize(exact_difference, difference, flags[1], drop=plan.drop + lift, rounding=plan.rounding),
        any_of(flags, saturated),
        interleaving_line(pipe, timing.shift, outgoing.position, to_line, from_line, plan.depth),
    )
