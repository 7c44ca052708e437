"""Patterns of many capture cycles, for latches that hand a word on to other latches.

A load leaves every such latch alike, so only data that has flowed through them shows one that is stuck open.
Here a bit of an integer is one copy of the circuit: with its own fault, or with its own input.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fftforge.flow.dft.atpg.fault_sim import as_columns, as_rows, compiled
from fftforge.flow.dft.atpg.faults import Fault
from fftforge.flow.dft.atpg.frames import OUTPUT, Frames
from fftforge.flow.dft.atpg.patterns import Pattern
from fftforge.flow.dft.chains import ENABLE

__all__ = ["Bursts"]

_TRIAL_CYCLES, _TRIAL_ROUNDS, _WORTHWHILE = 32, 2, 1.1
_MOST_BURSTS, _MOST_IN_VAIN = 12, 2
_MOST_WORK = 2e8  # Nodes evaluated, a few minutes' worth.
_WORK_PER_CATCH = 2e6  # A burst that takes more for each fault that it catches was in vain.
_FAULTS_PER_WORK = 8000  # So many copies double the time that a node takes.


class _Copies:
    """`count` copies of a repeatable cycle, loaded alike. Copy i + 1 has `faults[i]`."""

    def __init__(self, frames: Frames, load: Sequence[int], count: int, faults: Sequence[Fault] = ()) -> None:
        graph, self._frames, self.ones = frames.graph, frames, (1 << count) - 1
        # For each place with a fault: the copies in which it is forced, and those in which to 1.
        forced: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(lambda: [0, 0]))
        for copy, (cell, pin, stuck) in enumerate(faults, 1):
            for node, position in frames.sites[cell, pin]:
                forced[node][position][0] |= 1 << copy
                forced[node][position][1] |= stuck << copy
        self._nodes = [
            (node, compiled(table, len(inputs)), inputs, forced.get(node))
            for node, (table, inputs) in enumerate(zip(graph.tables, graph.inputs, strict=True))
            if table is not None
        ]
        self.values = [0] * len(graph)
        self.state = [self.ones * bit for bit in (*load, *(start for _, _, start in frames.carried))]
        self._before = [*frames.loaded, *(before for before, _, _ in frames.carried)]
        self._after = [*frames.unloaded, *(after for _, after, _ in frames.carried)]

    def step(self, inputs: dict[int, int]) -> None:
        values, ones = self.values, self.ones
        for node, value in (*zip(self._before, self.state, strict=True), *inputs.items()):
            values[node] = value
        for node, function, sources, forced in self._nodes:
            if forced is None:
                values[node] = function(values, sources, ones)
                continue
            given = [values[source] for source in sources]
            for position, (copies, high) in forced.items():
                if position != OUTPUT:
                    given[position] = (given[position] | copies) ^ copies | high
            values[node] = function(given, range(len(given)), ones)
            if OUTPUT in forced:
                values[node] = (values[node] | forced[OUTPUT][0]) ^ forced[OUTPUT][0] | forced[OUTPUT][1]
        self.state = [values[node] for node in self._after]

    def good(self, nodes: Sequence[int]) -> str:
        return "".join("01"[self.values[node] & 1] for node in nodes)

    def differing(self, nodes: Sequence[int]) -> int:
        """The copies in which any of these nodes is not as in copy 0."""
        found = 0
        for node in nodes:
            found |= self.values[node] ^ self.ones * (self.values[node] & 1)
        return found


class Bursts:
    """`frames` must be repeatable."""

    def __init__(self, frames: Frames, rng: np.random.Generator) -> None:
        self._frames, self._rng = frames, rng
        self._inputs = [node for name, node in frames.inputs[0].items() if node > 1 and name != ENABLE]
        self._work = 0.0

    def catch(self, remaining: dict[Fault, None]) -> tuple[list[Pattern], list[Fault]]:
        """Patterns, and the faults that they catch, which are removed from `remaining`."""
        patterns, caught, in_vain = [], [], 0
        densities = self._lively_densities()
        for _ in range(_MOST_BURSTS):
            if not remaining or in_vain == _MOST_IN_VAIN or self._work > _MOST_WORK:
                break
            before = self._work
            pattern, found = self._burst(list(remaining), densities)
            in_vain = 0 if len(found) * _WORK_PER_CATCH > self._work - before else in_vain + 1
            patterns += [pattern] * bool(found)
            caught += found
            for fault in found:
                del remaining[fault]
        return patterns, caught

    def _load(self) -> list[int]:
        return list(map(int, self._rng.integers(2, size=len(self._frames.loaded))))

    def _lively_densities(self) -> NDArray[np.float64]:
        """How often each input is to be 1. One such as a reset is held, if far more then goes on."""
        count = len(self._inputs)
        densities = np.full(count, 0.5)
        for _ in range(_TRIAL_ROUNDS):
            trials = np.tile(densities, (2 * count + 1, 1))
            trials[np.arange(2 * count), np.arange(2 * count) // 2] = np.arange(2 * count) % 2
            copies, changes = _Copies(self._frames, self._load(), len(trials)), np.zeros(len(trials))
            for _ in range(_TRIAL_CYCLES):
                before, rows = copies.state, (self._rng.random(count) < trials).astype(np.uint8)
                copies.step(dict(zip(self._inputs, as_columns(rows), strict=True)))
                moved = [old ^ new for old, new in zip(before, copies.state, strict=True)]
                changes += as_rows(moved, len(trials)).sum(axis=1)
            held = changes[:-1].reshape(count, 2)
            densities = np.where(held.max(axis=1) > _WORTHWHILE * changes[-1], held.argmax(axis=1), densities)
        return densities

    def _burst(self, faults: list[Fault], densities: NDArray[np.float64]) -> tuple[Pattern, list[Fault]]:
        """It runs until it has caught nothing new for about as long as a word may spend in the latches."""
        frames, load = self._frames, self._load()
        copies, outputs = _Copies(frames, load, len(faults) + 1, faults), list(frames.outputs[0].values())
        patience = _TRIAL_CYCLES + len(frames.carried) // 64
        # The model does not follow a latch that takes a port's value just before that changes.
        steady = np.isin(self._inputs, list(frames.graph.cone(frames.latch_data)))
        densities = np.where(steady, self._rng.random(len(densities)) < densities, densities)
        cycles: list[tuple[str, str]] = []
        seen = best = length = 0
        unload = ""
        while len(cycles) < length + patience and self._work <= _MOST_WORK:
            self._work += len(frames.graph) * (1 + len(faults) / _FAULTS_PER_WORK)
            bits = self._rng.random(len(densities)) < densities
            copies.step({node: copies.ones * int(bit) for node, bit in zip(self._inputs, bits, strict=True)})
            cycles.append((copies.good(list(frames.inputs[0].values())), copies.good(outputs)))
            seen |= copies.differing(outputs)
            if (found := seen | copies.differing(frames.unloaded)).bit_count() > best.bit_count():
                best, length, unload = found, len(cycles), copies.good(frames.unloaded)
        pattern = Pattern("".join(map(str, load)), cycles[:length], unload, pulsed=True)
        return pattern, [fault for copy, fault in enumerate(faults, 1) if best >> copy & 1]
