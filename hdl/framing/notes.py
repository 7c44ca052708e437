"""What the output side must know of each frame, and the queue that takes it past the architecture."""

from dataclasses import dataclass

from myhdl import Constant, always, always_comb, block

from fftforge.hdl.signals import Block, Context, Sig, bits_for, unsigned

__all__ = ["Notes", "Progress", "note_queue"]


@dataclass(frozen=True, eq=False)
class Notes:
    """`start` is the first bin or sample to deliver. A note that cannot vary is a constant 0."""

    shape: Sig
    start: Sig
    short: Sig

    def varying(self) -> dict[str, Sig]:
        return {name: note for name, note in vars(self).items() if not isinstance(note, Constant)}

    def like(self) -> "Notes":
        return Notes(**vars(self) | {name: unsigned(len(note)) for name, note in self.varying().items()})


@dataclass(frozen=True, eq=False)
class Progress:
    """A frame's first beat `starts` it, and its last input beat `completes` it; both may be one beat."""

    has_room: Sig
    starts: Sig
    completes: Sig
    leaves: Sig


@block
def note_queue(ctx: Context, progress: Progress, newest: Notes, oldest: Notes, depth: int) -> Block:
    """Drives `has_room` and `oldest`. `short` is noted as a frame completes, and the rest as it starts."""
    frames, writing, reading = unsigned(depth.bit_length()), *(unsigned(bits_for(depth)) for _ in range(2))

    @always(ctx.clk.posedge)
    def count() -> None:
        if ctx.rst:
            frames.next = 0
        elif progress.starts and not progress.leaves:
            frames.next = frames + 1
        elif progress.leaves and not progress.starts:
            frames.next = frames - 1

    @always_comb
    def admit() -> None:
        progress.has_room.next = frames != depth

    parts = [
        _pointer(ctx, progress.completes, writing, depth),
        _pointer(ctx, progress.leaves, reading, depth),
    ]
    for name, note in newest.varying().items():
        write = progress.completes if name == "short" else progress.starts
        parts.append(_ring(ctx, write, writing, note, reading, getattr(oldest, name), depth))
    return count, admit, parts


@block
def _pointer(ctx: Context, step: Sig, pointer: Sig, depth: int) -> Block:
    last = depth - 1

    @always(ctx.clk.posedge)
    def turn() -> None:
        if ctx.rst or (step and pointer == last):
            pointer.next = 0
        elif step:
            pointer.next = pointer + 1

    return turn


@block
def _ring(ctx: Context, write: Sig, writing: Sig, note: Sig, reading: Sig, shown: Sig, depth: int) -> Block:
    cells = [unsigned(len(note)) for _ in range(depth)]

    # Notes steer handshakes, so even those of no frame must never be X.
    @always(ctx.clk.posedge)
    def store() -> None:
        for place in range(depth):
            if ctx.rst:
                cells[place].next = 0
            elif write and writing == place:
                cells[place].next = note

    @always_comb
    def show() -> None:
        shown.next = cells[reading]

    return store, show
