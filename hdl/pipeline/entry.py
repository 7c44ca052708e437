"""Where a frame enters a pipeline whose size is a run-time choice: the smaller, the later."""

from collections.abc import Callable
from dataclasses import replace

from myhdl import always_comb, block

from fftforge.hdl.pipeline.link import Link, Pipeline, select_link
from fftforge.hdl.signals import Block, Sig, bit

__all__ = ["entry", "size_is"]


@block
def size_is(frame_mask: Sig, size: int, match: Sig) -> Block:
    mask = size - 1

    @always_comb
    def compare() -> None:
        match.next = frame_mask == mask

    return compare


@block
def entry(
    pipe: Pipeline,
    first: Link,
    previous: Link | None,
    link: Link,
    size: int,
    fit: Callable[[Link, Link], Block],
) -> Block:
    """Feeds `link` from `first` at this `size`, from `previous` at larger sizes, and else not at all.

    `fit` makes the block that brings the words of `first` to the width of `link`.
    """
    fitted = first.with_new_data(link.width)
    direct, starts_here = replace(fitted, valid=bit()), bit()

    @always_comb
    def admit() -> None:
        direct.valid.next = first.valid and starts_here

    return (
        admit,
        size_is(pipe.frame_mask, size, starts_here),
        fit(first, fitted),
        select_link(starts_here, previous or direct, direct, link),
    )
