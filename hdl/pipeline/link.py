"""What joins the stages of a pipeline.

Stages never refuse a word. Gaps travel down the pipeline as cycles with `valid` low, and back-pressure
freezes all of it at once through `advance`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace

from myhdl import always, always_comb, block, concat, intbv

from fftforge.hdl.arithmetic.timeline import Timeline, any_flag, timeline_registers
from fftforge.hdl.signals import Block, Context, Sig, Word, bit, constant, unsigned, words
from fftforge.hdl.wiring import register, register_word, select, select_word

__all__ = [
    "Link",
    "Pipeline",
    "carry",
    "count_thirds",
    "link_register",
    "next_position",
    "select_link",
    "staged",
    "track_position",
]

_FEWEST_SPLIT_BITS = 6
_COUNTER_NS = 1.2


@dataclass(frozen=True, eq=False, kw_only=True)
class Pipeline(Context):
    """The context of a pipeline's stages; `ends.pipeline_ends` drives it.

    Nothing may change state while `advance` is low. `frame_mask` is the frame's length in beats, less one.
    Where it varies, it changes only while the pipeline is empty, and `rst` is high then. With `strides`, a
    shorter frame clears the mask's low bits instead, and positions count in the bits that are set.
    While `thirds` is high, three such frames make one at the ports. It too changes only in an empty pipeline.
    """

    advance: Sig
    frame_mask: Sig
    varies: bool
    strides: bool = False
    thirds: Sig | None = None

    @classmethod
    def inside(cls, ctx: Context, beats: int, *, varies: bool) -> "Pipeline":
        """For frames of `beats` beats, or at most that many if their length `varies`."""
        bits = beats.bit_length() - 1
        inherited = {item.name: getattr(ctx, item.name) for item in fields(Context)}
        if varies:
            inherited |= {"rst": bit(), "core_rst": ctx.rst if ctx.core_rst is None else ctx.core_rst}
        mask = unsigned(bits) if varies else constant(beats - 1, bits)
        return cls(**inherited, advance=bit(), frame_mask=mask, varies=varies)


@dataclass(frozen=True, eq=False)
class Link:
    """One beat between two stages. Only `valid`, `position` and `upcoming` mean anything in a gap.

    `position` is the beat's place in its frame or, in a gap, that of the next beat. `upcoming` is what
    `position` will be after the next advance. `overflow` marks at least one beat of a frame that saturated.
    `tags` carry a frame's mode along with it. A lane of a real datapath is one signal.
    """

    valid: Sig
    lanes: Sequence[Word | Sig]
    overflow: Sig
    tags: Mapping[str, Sig]
    position: Sig
    upcoming: Sig

    @classmethod
    def of(cls, pipe: Pipeline, lanes: int, width: int, tags: Mapping[str, int]) -> "Link":
        bits = len(pipe.frame_mask)
        tag_signals = {name: unsigned(tag_width) for name, tag_width in tags.items()}
        return cls(bit(), words(lanes, width), bit(), tag_signals, unsigned(bits), unsigned(bits))

    def timeline(self, pipe: Pipeline | None) -> Timeline:
        """For `staged`. With no `pipe` it makes no cut."""
        timeline = Timeline(pipe.pace if pipe else None)
        timeline.arrives(self.upcoming, -1, _COUNTER_NS)
        return timeline

    def after(self, timeline: Timeline, lanes: Sequence[Word], overflow: Sig) -> "Link":
        """This link with new data, in the cycle in which all that is ready. It has no position."""
        cycle = timeline.time_of(lanes, overflow).cycle
        tags = {name: timeline.at(cycle, tag) for name, tag in self.tags.items()}
        lanes, overflow = timeline.at(cycle, (lanes, overflow))
        return Link(bit() if cycle else self.valid, lanes, overflow, tags, None, None)

    def like(self, pipe: Pipeline, width: int | None = None) -> "Link":
        """A new link with the same lanes and tags."""
        tags = {name: len(tag) for name, tag in self.tags.items()}
        return Link.of(pipe, len(self.lanes), width or self.width, tags)

    def with_new_data(self, width: int | None = None) -> "Link":
        """This link as it is after a combinational step, which is to drive `lanes` and `overflow`."""
        return replace(self, lanes=words(len(self.lanes), width or self.width), overflow=bit())

    @property
    def width(self) -> int:
        lane = self.lanes[0]
        return lane.width if isinstance(lane, Word) else len(lane)


@block
def next_position(pipe: Pipeline, link: Link, mask: Sig) -> Block:
    """Drives `upcoming` from `position` and `valid`."""
    bits = len(mask)

    @always_comb
    def look_ahead() -> None:
        link.upcoming.next = (link.position + link.valid) & mask

    @always_comb
    def stride_ahead() -> None:
        unused = intbv(0)[bits:]
        unused[:] = ~mask[bits:]
        link.upcoming.next = ((link.position | unused) + link.valid) & mask

    return stride_ahead if pipe.strides else look_ahead


@block
def track_position(pipe: Pipeline, link: Link) -> Block:
    """Drives `position` and `upcoming` by counting the link's valid beats."""
    bits = len(link.position)

    @always(pipe.clk.posedge)
    def count() -> None:
        if pipe.rst:
            link.position.next = 0
        elif pipe.advance:
            link.position.next = link.upcoming

    # Synthesis gives the upper bits a clock gate of their own.
    @always(pipe.clk.posedge)
    def count_frugally() -> None:
        if pipe.rst:
            link.position.next = 0
        elif pipe.advance:
            link.position.next[2:] = link.upcoming[2:]
            if link.valid and link.position[2:] == 3:
                link.position.next[bits:2] = link.upcoming[bits:2]

    is_frugal = pipe.optimize == "energy" and bits >= _FEWEST_SPLIT_BITS and not pipe.strides
    return next_position(pipe, link, pipe.frame_mask), count_frugally if is_frugal else count


@block
def count_thirds(clk: Sig, rst: Sig, moves: Sig, position: Sig, mask: Sig, is_on: Sig, third: Sig) -> Block:
    """Which of three frames the beat at `position` belongs to."""

    @always(clk.posedge)
    def count() -> None:
        if rst:
            third.next = 0
        elif moves and position == mask and is_on:
            third.next = concat(third[0], third == 0)

    return count


@block
def link_register(pipe: Pipeline, incoming: Link, outgoing: Link, rst: Sig | None = None) -> Block:
    """Delays a link by one advance. `rst` replaces the pipeline's reset for `valid`."""
    clear = pipe.rst if rst is None else rst
    load = bit()
    parts = [
        _pass_on(pipe, clear, incoming.valid, load, outgoing.valid),
        track_position(pipe, outgoing),
        register(pipe.clk, load, incoming.overflow, outgoing.overflow),
    ]
    for word, held in zip(incoming.lanes, outgoing.lanes, strict=True):
        parts.append((register_word if isinstance(word, Word) else register)(pipe.clk, load, word, held))
    for name, tag in outgoing.tags.items():
        parts.append(register(pipe.clk, load, incoming.tags[name], tag))
    return parts


@block
def _pass_on(pipe: Pipeline, clear: Sig, valid: Sig, load: Sig, next_valid: Sig) -> Block:
    @always_comb
    def decide() -> None:
        load.next = pipe.advance and valid

    @always(pipe.clk.posedge)
    def follow() -> None:
        if clear:
            next_valid.next = 0
        elif pipe.advance:
            next_valid.next = valid

    return decide, follow


@block
def staged(
    pipe: Pipeline,
    timeline: Timeline,
    incoming: Link,
    lanes: Sequence[Word],
    flags: Sequence[Sig],
    outgoing: Link,
    *,
    registered: bool = True,
) -> Block:
    """Ends a `timeline` that starts from `incoming`: builds its registers, and then one for `outgoing`.

    Cycle -1 is for what follows from `incoming.upcoming`. Unless `registered`, the timeline may have no later
    register, and `lanes` must be those of `outgoing`, which differs from `incoming` only in its data.
    """
    overflow = bit() if registered else outgoing.overflow
    parts = [any_flag(timeline, (incoming.overflow, *flags), overflow)]
    last = incoming.after(timeline, lanes, overflow)
    assert registered or last.valid is incoming.valid
    return (
        parts,
        carry(pipe, timeline, incoming, last),
        link_register(pipe, last, outgoing) if registered else [],
    )


@block
def carry(pipe: Pipeline, timeline: Timeline, incoming: Link, last: Link) -> Block:
    """Builds the registers of a `timeline` that ends with `last = incoming.after(...)`."""
    cycles, parts = timeline.time_of(last.overflow).cycle, []
    valids, loads = (
        [incoming.valid, *(bit() for _ in range(cycles - 1)), last.valid],
        [bit() for _ in range(cycles)],
    )
    for cycle, load in enumerate(loads):
        parts.append(_pass_on(pipe, pipe.rst, valids[cycle], load, valids[cycle + 1]))
    return parts, timeline_registers(
        pipe.clk, timeline, lambda cycle: pipe.advance if cycle < 0 else loads[cycle]
    )


@block
def select_link(choice: Sig, if_low: Link, if_high: Link, result: Link) -> Block:
    """One of two links. `choice` may change only while the pipeline is empty."""
    parts = []
    for name in ("valid", "overflow", "position", "upcoming"):
        parts.append(select(choice, getattr(if_low, name), getattr(if_high, name), getattr(result, name)))
    for name, tag in result.tags.items():
        parts.append(select(choice, if_low.tags[name], if_high.tags[name], tag))
    for low, high, word in zip(if_low.lanes, if_high.lanes, result.lanes, strict=True):
        parts.append(select_word(choice, low, high, word))
    return parts
