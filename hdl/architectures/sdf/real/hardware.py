"""The real pipeline in MyHDL."""

from dataclasses import replace

from myhdl import Constant, always, always_comb, block

from fftforge.hdl.architectures.sdf.real.mirror import mirror
from fftforge.hdl.architectures.sdf.real.pairs import combine, hold_pairs, real_link
from fftforge.hdl.architectures.sdf.real.plan import inverse_doubles
from fftforge.hdl.architectures.sdf.real.rotator import real_rotator
from fftforge.hdl.architectures.sdf.real.stage import real_stage
from fftforge.hdl.arithmetic.rounding import requantize
from fftforge.hdl.pace import SELECT_NS, adder_ns
from fftforge.hdl.pipeline.ends import pipeline_ends
from fftforge.hdl.pipeline.link import Link, Pipeline, staged
from fftforge.hdl.pipeline.plan import SdfPlan, Step
from fftforge.hdl.pipeline.stage import StagePlan
from fftforge.hdl.signals import Block, Context, Sig, bit, named, signed, words
from fftforge.hdl.spec import Spec
from fftforge.hdl.stream import Sink, Source
from fftforge.hdl.wiring import complement, register

__all__ = ["real_pipeline"]

_TAG = "hermitian"  # Under its own name, the ends would exchange the parts of an IFFT.


@block
def real_pipeline(ctx: Context, source: Source, sink: Sink, spec: Spec, plan: SdfPlan) -> Block:
    pipe, parts = Pipeline.inside(ctx, spec.size, varies=False), []
    if spec.inverse and spec.output_order == "natural":
        port, source = source, Source(bit(), bit(), words(1, spec.data_width), source.mode)
        parts.append(named("mirror", mirror(ctx, port, source, spec.size)))
    source = replace(source, mode={_TAG: source.mode["inverse"]} if spec.inverse else {})
    first = Link.of(pipe, 1, spec.data_width, dict.fromkeys(source.mode, 1))
    link = real_link(pipe, first, plan.steps[0].stage.in_width)
    parts.append(named("entry", _entry(pipe, first, link, plan.steps[0], spec)))
    for index, step in enumerate(plan.steps[:-1]):
        before, link, name = link, real_link(pipe, link, step.stage.out_width), f"stage{index}"
        parts.append(named(name, real_stage(pipe, before, link, step.stage)))
        parts.append(named(name, hold_pairs(pipe, link, link := link.like(pipe))))
        if step.rotation:
            before, link = link, real_link(pipe, link, link.width)
            parts.append(
                named(f"rotator{index}", real_rotator(pipe, before, link, step.rotation, plan.product))
            )
    stage = plan.steps[-1].stage
    last = Link.of(pipe, 1, stage.out_width, {})
    parts.append(named(f"stage{spec.stages - 1}", _results(pipe, link, last, stage, inverse_doubles(spec))))
    return parts, named("ends", pipeline_ends(ctx, pipe, source, first, last, sink))


@block
def _entry(pipe: Pipeline, first: Link, link: Link, step: Step, spec: Spec) -> Block:
    """A sample as it is. Of a bin, Re - Im in the lower half and Re + Im in the upper one."""
    timeline, word, result, flag = first.timeline(pipe), first.lanes[0], signed(link.width), bit()
    value, halve, parts = word.re, None, []
    if spec.inverse:
        with_im, subtracts, value, top = bit(), bit(), signed(word.width + 1), spec.stages - 1
        inverse, halve = first.tags[_TAG], None if spec.scaling == "none" else first.tags[_TAG]

        @always_comb
        def decide() -> None:
            with_im.next = inverse and first.position[top:] != 0
            subtracts.next = not first.position[top]

        ns = SELECT_NS + adder_ns(word.width)
        parts += [
            decide,
            combine(*timeline.step(ns, word, Constant(True), with_im, subtracts, gives=(value,))),
        ]
    return (
        parts,
        requantize(
            value, result, flag, drop=step.entry_drop, rounding=spec.rounding, halve=halve, timeline=timeline
        ),
        staged(pipe, timeline, first, (result,), (flag,), link),
    )


@block
def _results(pipe: Pipeline, incoming: Link, outgoing: Link, plan: StagePlan, doubles: bool) -> Block:
    """A pair of real words gives its sum and its difference. Any other is a bin, or the conjugate of one."""
    timeline, word, position = incoming.timeline(pipe), incoming.lanes[0], incoming.position
    inverse, halve = incoming.tags.get(_TAG, False), bit() if doubles else None
    is_real, with_re, with_im, subtracts, flag = (bit() for _ in range(5))
    exact, result = signed(word.width + 1), signed(plan.out_width)

    @always_comb
    def classify() -> None:
        is_real.next = inverse or position >> 1 == 0

    @always_comb
    def decide() -> None:
        with_re.next = is_real or not position[0]
        with_im.next = is_real or position[0]
        subtracts.next = position[0] and (is_real or not position[1] or position >> 2 == 0)

    ns = 2 * SELECT_NS + adder_ns(word.width)
    parts = [complement(inverse, halve)] if doubles else []
    parts += [
        combine(*timeline.step(ns, word, with_re, with_im, subtracts, gives=(exact,))),
        requantize(
            exact,
            result,
            flag,
            drop=plan.drop - doubles,
            rounding=plan.rounding,
            halve=halve,
            timeline=timeline,
        ),
    ]
    marked = replace(incoming, tags={"is_real": is_real})
    if timeline.cuts or not pipe.pace.fits(timeline.time_of(result).ns + SELECT_NS):
        single = real_link(pipe, marked, plan.out_width)
        parts.append(staged(pipe, timeline, marked, (result,), (flag,), single))
    else:
        single = replace(marked, lanes=(result,), overflow=bit())
        parts.append(staged(pipe, timeline, marked, (result,), (flag,), single, registered=False))
    return classify, decide, parts, _gather(pipe, single, single.tags["is_real"], outgoing)


@block
def _gather(pipe: Pipeline, incoming: Link, is_real: Sig, outgoing: Link) -> Block:
    """`outgoing` skips a position for each complex word."""
    word, result, load = incoming.lanes[0], outgoing.lanes[0], bit()
    is_imaginary, load_re, load_im = bit(), bit(), bit()

    @always_comb
    def classify() -> None:
        load.next = pipe.advance and incoming.valid
        is_imaginary.next = incoming.position[0] and not is_real

    @always_comb
    def steer() -> None:
        load_re.next = load and not is_imaginary
        load_im.next = load and incoming.position[0] != is_real

    @always(pipe.clk.posedge)
    def follow() -> None:
        if pipe.rst:
            outgoing.valid.next = 0
        elif pipe.advance:
            outgoing.valid.next = incoming.valid and (is_real or incoming.position[0])

    @always(pipe.clk.posedge)
    def keep() -> None:
        if load_im and is_imaginary:
            result.im.next = word
        elif load_im:
            result.im.next = 0
        if load:
            outgoing.overflow.next = incoming.overflow or (is_imaginary and outgoing.overflow)

    return (
        classify,
        steer,
        follow,
        keep,
        register(pipe.clk, load_re, word, result.re),
        register(pipe.clk, load, incoming.position, outgoing.position),
    )
