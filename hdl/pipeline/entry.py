"""Where a frame enters a pipeline whose size is a run-time choice: the smaller, the later."""

from dataclasses import replace

from myhdl import Constant, always_comb, block

from fftforge.hdl.arithmetic.rounding import requantize_word, rounding_ns
from fftforge.hdl.pace import SATURATION_NS, SELECT_NS
from fftforge.hdl.pipeline.link import Link, Pipeline, link_register, select_link
from fftforge.hdl.pipeline.schedule import length_is_among
from fftforge.hdl.signals import Block, Sig, bit
from fftforge.hdl.spec import Rounding
from fftforge.hdl.wiring import any_of, both

__all__ = ["entry"]


@block
def _fitted(first: Link, link: Link, drop: int, rounding: Rounding) -> Block:
    """Brings input words to the word length of `link`, which is `first.with_new_data()`."""
    flags = tuple(bit() for _ in first.lanes)
    return any_of((first.overflow, *flags), link.overflow), [
        requantize_word(word, result, flag, drop=drop, rounding=rounding)
        for word, result, flag in zip(first.lanes, link.lanes, flags, strict=True)
    ]


@block
def entry(
    pipe: Pipeline,
    first: Link,
    previous: Link | None,
    link: Link,
    beats: int,
    drop: int,
    rounding: Rounding,
    *,
    then_ns: float,
    in_thirds: bool = False,
) -> Block:
    """Feeds `link` from `first` in frames of so many `beats`, from `previous` in longer ones, or not at all.

    The words of `first` lose `drop` low bits. It ends in a register unless the `then_ns` that follow fit too.
    Where `pipe.thirds` varies, a frame enters only if that is `in_thirds`.
    """
    direct = first.with_new_data(link.width)
    is_wiring = not pipe.varies and drop <= 0
    ns = SELECT_NS * pipe.varies + (rounding_ns(drop, rounding) + SATURATION_NS) * (drop > 0)
    is_cut = not (is_wiring or pipe.pace.fits(ns + then_ns))
    chosen, starts_here = link.like(pipe) if is_cut else link, bit() if pipe.varies else Constant(True)
    parts: list[Block] = [_fitted(first, direct, drop, rounding)]
    if is_cut:
        parts.append(link_register(pipe, chosen, link))
    if pipe.varies:
        direct = replace(direct, valid=bit())
        parts += [
            _starts_here(pipe, beats, in_thirds, starts_here),
            both(first.valid, starts_here, direct.valid),
        ]
    if previous:  # It may have lanes that the input lacks, between those that it has.
        step = len(previous.lanes) // len(direct.lanes)
        lanes = [
            word if lane % step else direct.lanes[lane // step] for lane, word in enumerate(previous.lanes)
        ]
        direct = replace(direct, lanes=lanes)
    return parts, select_link(starts_here, previous or direct, direct, chosen)


@block
def _starts_here(pipe: Pipeline, beats: int, in_thirds: bool, starts_here: Sig) -> Block:
    if pipe.thirds is None:
        return length_is_among(pipe.frame_mask, [beats], starts_here)
    has_length = bit()

    @always_comb
    def decide() -> None:
        starts_here.next = has_length and pipe.thirds == in_thirds

    return decide, length_is_among(pipe.frame_mask, [beats], has_length)
