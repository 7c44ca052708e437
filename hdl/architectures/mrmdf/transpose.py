"""M1, the 4x4 transpose: from one stream per lane to four neighbouring samples of one stream per beat.

It sends a group of four beats on in four advances once it is whole, with no further input.
"""

from collections.abc import Sequence
from dataclasses import replace

from myhdl import always, always_comb, block, modbv

from fftforge.hdl.architectures.mrmdf.plan import LANES
from fftforge.hdl.architectures.mrmdf.switches import one_of_four
from fftforge.hdl.counting import Resources, counts_as
from fftforge.hdl.pipeline.link import Link, Pipeline, track_position
from fftforge.hdl.signals import Block, Sig, Word, bit, unsigned, words
from fftforge.hdl.wiring import connect, register, register_word, select

__all__ = ["transpose", "transpose_back"]

_WORDS = LANES * (LANES - 1)


@block
def transpose(pipe: Pipeline, incoming: Link, outgoing: Link) -> Block:
    """Drives `outgoing`, which may lack tags of `incoming`. Its `overflow` must be low."""
    storage = Resources(buffer_words=_WORDS, memory_bits=_WORDS * 2 * incoming.width)
    return (
        counts_as(storage, _delays(pipe, incoming, outgoing)),
        track_position(pipe, outgoing),
        connect(incoming.overflow, outgoing.overflow),
    )


@block
def transpose_back(pipe: Pipeline, incoming: Link, outgoing: Link) -> Block:
    """To one stream per lane again. A group's overflow goes with its first beat, which its last sends off."""
    earlier = bit()

    @always(pipe.clk.posedge)
    def remember() -> None:
        if pipe.rst:
            earlier.next = 0
        elif pipe.advance and incoming.valid:
            earlier.next = incoming.position[2:] != 3 and (earlier or incoming.overflow)

    @always_comb
    def flag() -> None:
        outgoing.overflow.next = incoming.position[2:] == 3 and (earlier or incoming.overflow)

    return remember, flag, transpose(pipe, incoming, replace(outgoing, overflow=bit()))


@block
def _delays(pipe: Pipeline, incoming: Link, outgoing: Link) -> Block:
    """Lane s waits s beats, crosses a rotating switch, and then lane l waits 3 - l.

    A group's first beat leaves as its last one enters. The next group pushes out the other three, or if it
    has not begun, the delays run on by themselves.
    """
    shift, completes, is_last = bit(), bit(), bit()

    @always_comb
    def decide() -> None:
        draining = outgoing.position[2:] != 0
        moves = incoming.valid or (draining and incoming.position[2:] == 0)
        shift.next = pipe.advance and moves
        is_last.next = incoming.position[2:] == 3
        completes.next = pipe.advance and incoming.valid and incoming.position[2:] == 3
        outgoing.valid.next = moves and (draining or incoming.position[2:] == 3)

    skewed, parts = [], []
    for lane, word in enumerate(incoming.lanes):
        taps = (word, *words(lane, word.width))
        skewed.append(taps[-1])
        parts.append(_chain(pipe.clk, shift, taps))
    for lane, word in enumerate(outgoing.lanes):
        taps, source = (*words(LANES - 1 - lane, word.width), word), unsigned(2)
        parts.append(_switch_setting(incoming.position, outgoing.position, lane, source))
        parts.append(one_of_four(source, tuple(skewed), taps[0]))
        parts.append(_chain(pipe.clk, shift, taps))
    for name, tag in outgoing.tags.items():
        held = unsigned(len(tag))
        parts.append(register(pipe.clk, completes, incoming.tags[name], held))
        parts.append(select(is_last, held, incoming.tags[name], tag))
    return decide, parts


@block
def _chain(clk: Sig, shift: Sig, taps: Sequence[Word]) -> Block:
    return [register_word(clk, shift, taps[index], taps[index + 1]) for index in range(len(taps) - 1)]


@block
def _switch_setting(entered: Sig, left: Sig, lane: int, source: Sig) -> Block:
    """The high lanes still serve the group that is leaving, which may have run ahead of the next one."""
    too_early = (1 << lane) - 1  # A bit for each beat of a group at which no word has reached this lane.

    @always_comb
    def steer() -> None:
        beat = modbv(0)[2:]
        beat[:] = entered[2:]
        if ((too_early >> entered[2:]) & 1) != 0:
            beat[:] = left[2:] + 3
        beat[:] = beat - lane
        source.next = beat

    return steer
