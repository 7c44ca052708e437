"""Register slices: a cycle of latency in a stream, for shorter paths on both sides."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace

from myhdl import Signal, always, always_comb, block

from fftforge.hdl.signals import Block, Context, Sig, bit, words
from fftforge.hdl.stream import Sink, Source
from fftforge.hdl.wiring import register, select

__all__ = ["sink_like", "sink_slice", "source_like", "source_slice"]

_SIDES = ("exponent", "bin_index")
_FLAGS = ("last", "overflow", "short_frame")


def _like(signal: Sig | None) -> Sig | None:
    return None if signal is None else Signal(copy(signal.val))


def source_like(source: Source) -> Source:
    lanes = words(len(source.lanes), source.lanes[0].width)
    return Source(
        bit(), bit(), lanes, {name: _like(port) for name, port in source.mode.items()}, _like(source.last)
    )


def sink_like(sink: Sink) -> Sink:
    others = {name: _like(getattr(sink, name)) for name in (*_SIDES, *_FLAGS)}
    return replace(
        sink, valid=bit(), ready=bit(), lanes=words(len(sink.lanes), sink.lanes[0].width), **others
    )


def _lane_pairs(before: Source | Sink, after: Source | Sink) -> list[tuple[Sig, Sig]]:
    pairs = zip(before.lanes, after.lanes, strict=True)
    return [pair for one, other in pairs for pair in ((one.re, other.re), (one.im, other.im))]


@block
def source_slice(ctx: Context, before: Source, after: Source, *, skid: bool) -> Block:
    pairs = [(port, after.mode[name]) for name, port in before.mode.items()]
    pairs += [(before.last, after.last)] * (before.last is not None)
    return _slice(ctx, before, after, [*_lane_pairs(before, after), *pairs], skid)


@block
def sink_slice(ctx: Context, before: Sink, after: Sink) -> Block:
    """`before.ready` comes from a register."""
    pairs, parts = _lane_pairs(before, after), []
    for name in (name for name in (*_SIDES, *_FLAGS) if getattr(after, name) is not None):
        pairs.append((getattr(before, name), bit() if name in _FLAGS else getattr(after, name)))
        if name in _FLAGS:
            parts.append(_if_valid(after.valid, pairs[-1][1], getattr(after, name)))
    return parts, _slice(ctx, before, after, pairs, skid=True)


@block
def _if_valid(valid: Sig, held: Sig, flag: Sig) -> Block:
    @always_comb
    def show() -> None:
        flag.next = valid and held

    return show


@block
def _slice(
    ctx: Context, before: Source | Sink, after: Source | Sink, pairs: Sequence[tuple[Sig, Sig]], skid: bool
) -> Block:
    """With `skid`, a second register catches the beat that is on its way when a stall begins."""
    full, load, catch, has_skid = bit(), bit(), bit(), bool(skid)

    @always_comb
    def handshake() -> None:
        has_room = after.ready or not after.valid
        before.ready.next = not full and (has_skid or has_room)
        load.next = has_room and (full or before.valid)
        catch.next = has_skid and before.valid and not full and not has_room

    @always(ctx.clk.posedge)
    def follow() -> None:
        after.valid.next = not ctx.rst and (load or (after.valid and not after.ready))
        full.next = has_skid and not ctx.rst and (catch or (full and not load))

    parts = []
    for value, shown in pairs:
        if skid:
            parts.append(register(ctx.clk, catch, value, caught := _like(value)))
            parts.append(select(full, value, caught, value := _like(value)))
        parts.append(register(ctx.clk, load, value, shown))
    return handshake, follow, parts
