"""The SDF pipeline in MyHDL."""

from functools import partial

from myhdl import block

from fftforge.hdl.arithmetic.rounding import requantize_word
from fftforge.hdl.pipeline.ends import pipeline_ends, size_mask
from fftforge.hdl.pipeline.entry import entry, size_is
from fftforge.hdl.pipeline.link import Link, Pipeline
from fftforge.hdl.pipeline.rotator import Rotation, quarter_turn_select, resting_rotator, rotator
from fftforge.hdl.pipeline.schedule import SCHEDULE_TAG, scheduled_halving
from fftforge.hdl.pipeline.stage import feedback_stage
from fftforge.hdl.sdf.plan import SdfPlan, Step
from fftforge.hdl.signals import Block, Context, bit, named, unsigned
from fftforge.hdl.spec import Spec
from fftforge.hdl.stream import Sink, Source
from fftforge.hdl.wiring import any_of

__all__ = ["sdf_pipeline"]


@block
def sdf_pipeline(ctx: Context, source: Source, sink: Sink, spec: Spec, plan: SdfPlan) -> Block:
    pipe = Pipeline.inside(ctx, spec.size, varies=len(spec.sizes) > 1)
    tags = {name: len(port) for name, port in source.mode.items() if name != "log2_size"}
    first = Link.of(pipe, spec.streams, spec.data_width, tags)
    link, pending = first, None
    parts = []
    for index, step in enumerate(plan.steps):
        if 2 * step.stage.depth in spec.sizes:
            before, link = link, first.like(pipe, step.stage.in_width)
            if not pipe.varies:
                link = first.with_new_data(step.stage.in_width)
                parts.append(named("entry", _fit(first, link, step)))
            else:
                previous, size, fit = (
                    before if index else None,
                    2 * step.stage.depth,
                    partial(_fit, step=step),
                )
                parts.append(named(f"entry{index}", entry(pipe, first, previous, link, size, fit)))
        before, link = link, link.like(pipe, step.stage.out_width)
        registered = _has_register(step.rotation, spec.optimize)
        parts.append(named(f"stage{index}", _stage(pipe, before, link, step, pending, registered)))
        pending = step.rotation if step.rotation and not step.rotation.is_general else None
        if step.rotation and step.rotation.order > 4:
            before, link = link, link.like(pipe)
            rotate = rotator if registered else resting_rotator
            parts.append(named(f"rotator{index}", rotate(pipe, before, link, step.rotation, plan.product)))
    requested_mask = unsigned(spec.log2_size) if pipe.varies else None
    if pipe.varies:
        parts.append(size_mask(source.mode["log2_size"], requested_mask, spec))
    return parts, named("ends", pipeline_ends(ctx, pipe, source, first, link, sink, requested_mask))


def _has_register(rotation: Rotation | None, optimize: str) -> bool:
    """Whether the stage before `rotation` ends in one. A `resting_rotator` brings its own."""
    if rotation is None:
        return optimize == "speed"
    if rotation.order == 4:
        return optimize != "area"
    # Resting pays where the factor changes from beat to beat.
    return optimize != "energy" or rotation.lowest_bit > 0


@block
def _stage(
    pipe: Pipeline, incoming: Link, outgoing: Link, step: Step, pending: Rotation | None, registered: bool
) -> Block:
    """`pending` is a rotation before this stage whose factor -j is still to be applied."""
    quarter_turn = bit() if pending else None
    is_scheduled = SCHEDULE_TAG in incoming.tags
    halve = bit() if is_scheduled or step.halving_sizes else None
    parts = [
        feedback_stage(
            pipe,
            incoming,
            outgoing,
            step.stage,
            quarter_turn=quarter_turn,
            halve=halve,
            registered=registered,
        )
    ]
    if pending:
        parts.append(quarter_turn_select(incoming, quarter_turn, pending))
    if is_scheduled:
        parts.append(scheduled_halving(incoming, step.stage.depth, halve))
    elif step.halving_sizes:
        matches = tuple(bit() for _ in step.halving_sizes)
        for size, match in zip(sorted(step.halving_sizes), matches, strict=True):
            parts.append(size_is(pipe.frame_mask, size, match))
        parts.append(any_of(matches, halve))
    return parts


@block
def _fit(first: Link, fitted: Link, step: Step) -> Block:
    """Brings input words to the stage's word length."""
    flags = tuple(bit() for _ in first.lanes)
    parts = [any_of(flags, fitted.overflow)]
    for word, result, flag in zip(first.lanes, fitted.lanes, flags, strict=True):
        parts.append(requantize_word(word, result, flag, drop=step.entry_drop, rounding=step.stage.rounding))
    return parts
