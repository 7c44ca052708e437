"""Ordering scan chains by where their flip-flops lie."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from fftforge.flow.dft.chains import trace_chains
from fftforge.flow.netlist.model import Cell, Netlist, Pin
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["Ordering", "order_chains", "read_places", "short_path"]

_MOST_PASSES = 8
_Points = NDArray[np.float64]


@dataclass(frozen=True)
class Ordering:
    """Each of `links` is an input pin, and the flip-flop or the input port that is to drive it.

    The lengths, in um, add up the Manhattan distances along the chains, from port to port.
    """

    links: list[tuple[Pin, Cell | str]]
    length_before: float
    length: float


def read_places(text: str) -> dict[str, tuple[float, float]]:
    """Where a DEF file puts each instance and each port bit, in um."""
    units = re.search(r"UNITS DISTANCE MICRONS (\d+)", text)
    scale = int(units[1]) if units else 1000
    entries = re.findall(r"^\s*- (\S+) [^;]*?\+ (?:PLACED|FIXED) \( (-?\d+) (-?\d+) \)", text, re.M)
    return {name.replace("\\", ""): (int(x) / scale, int(y) / scale) for name, x, y in entries}


def _apart(some: _Points, others: _Points) -> _Points:
    distances: _Points = np.abs(some - others).sum(axis=-1)
    return distances


def short_path(points: _Points, start: _Points, end: _Points) -> list[int]:
    """An order in which to visit all `points`: always the nearest next, and then improved by 2-opt."""
    left, order = np.arange(len(points)), list[int]()
    while len(left):
        nearest = int(_apart(points[left], points[order[-1]] if order else start).argmin())
        order.append(int(left[nearest]))
        left = np.delete(left, nearest)
    path = np.vstack([start, points[order], end])
    for _ in range(_MOST_PASSES):
        before, hops = list(order), _apart(path[:-1], path[1:])
        for at in range(len(order) - 1):
            old = hops[at] + hops[at + 1 :]
            gains = old - _apart(path[at], path[at + 1 : -1]) - _apart(path[at + 1], path[at + 2 :])
            if gains.max() > 1e-6:
                last = at + 1 + int(gains.argmax())
                path[at + 1 : last + 1], order[at:last] = path[last:at:-1].copy(), order[at:last][::-1]
                hops = _apart(path[:-1], path[1:])
        if order == before:
            break
    return order


def _shares(points: _Points, members: NDArray[np.int64], sizes: list[int]) -> list[NDArray[np.int64]]:
    """Compact groups of these sizes, by cutting across the longer side again and again."""
    if len(sizes) == 1:
        return [members]
    along = points[members, np.ptp(points[members], axis=0).argmax()]
    members, half = members[along.argsort(kind="stable")], len(sizes) // 2
    cut = sum(sizes[:half])
    return _shares(points, members[:cut], sizes[:half]) + _shares(points, members[cut:], sizes[half:])


def order_chains(netlist: Netlist, clock: str, places: Mapping[str, tuple[float, float]]) -> Ordering:
    """New links for the chains that `insert_scan` made. Flip-flops may move from one chain to another."""
    chains, drivers, outputs = trace_chains(netlist, clock), netlist.drivers(), netlist.port_bits("output")
    flops = [flop for chain in chains for flop in chain.flops]
    points = np.array([places[flop.name] for flop in flops])
    groups = _shares(points, np.arange(len(flops)), [len(chain.flops) for chain in chains])

    def entrance(flop: Cell) -> Pin:
        _, data, scan_data, _ = TECHNOLOGY.cells.scan_flip_flop.inputs
        if scan_data in flop.pins:
            return flop, scan_data
        mux = drivers[flop.pins[data]][0]
        while len(mux.inputs) == 1:
            mux = drivers[mux.pins[mux.inputs[0]]][0]
        return mux, TECHNOLOGY.cells.multiplexer.inputs[1]

    def length(start: str, members: list[Cell], end: str) -> float:
        path = np.array([places[name] for name in (start, *(flop.name for flop in members), end)])
        return sum(float(_apart(here, there)) for here, there in pairwise(path))

    links: list[tuple[Pin, Cell | str]] = []
    before = after = 0.0
    for chain in chains:
        ends = np.array([places[chain.start], places[chain.end]])
        group = groups.pop(int(np.argmin([_apart(ends, points[each].mean(axis=0)).sum() for each in groups])))
        members = [flops[group[at]] for at in short_path(points[group], *ends)]
        buffer = drivers[outputs[chain.end]][0]
        sinks = [*map(entrance, members), (buffer, buffer.inputs[0])]
        links += zip(sinks, [chain.start, *members], strict=True)
        before += length(chain.start, chain.flops, chain.end)
        after += length(chain.start, members, chain.end)
    return Ordering(links, round(before, 1), round(after, 1))
