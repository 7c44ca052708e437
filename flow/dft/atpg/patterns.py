"""Test patterns, and the tester cycles that apply them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from fftforge.flow.dft.atpg.fault_sim import Rows
from fftforge.flow.dft.atpg.frames import Frames
from fftforge.flow.dft.chains import SHIFTING, Chain, looped_latches
from fftforge.flow.netlist.model import Cell, Netlist

__all__ = ["Pattern", "Program", "Step", "read_patterns"]

_SHORTEST_PERIOD_NS = 200
_LATCH_NS = 3  # Of the period, for each latch that a value must pass in one high phase.


@dataclass(frozen=True)
class Pattern:
    """Strings of 0 and 1. `load` and `unload` have each flip-flop, chain after chain. `cycles` has the inputs
    and the outputs of each cycle between them; unless `pulsed`, the clock is still."""

    load: str
    cycles: list[tuple[str, str]]
    unload: str
    pulsed: bool


class Step(NamedTuple):
    """`inputs` and `outputs` are for every port bit but the clock, X where nothing is expected.

    A `shift` is a cycle with `inputs` and no clock, and then a clock pulse for each character that `sent` and
    `received` have for each chain. `pattern` counts from 0, which is the test of the chains.
    """

    kind: Literal["shift", "capture", "reset"]
    pattern: int
    inputs: str
    outputs: str
    sent: Sequence[str] = ()
    received: Sequence[str] = ()


def read_patterns(frames: Frames, read: Callable[[Sequence[int]], Rows]) -> list[Pattern]:
    def texts(nodes: Sequence[int]) -> list[str]:
        return [(row + ord("0")).tobytes().decode() for row in read(nodes)]

    cycles = [
        list(zip(texts(list(inputs.values())), texts(list(outputs.values())), strict=True))
        for inputs, outputs in zip(frames.inputs, frames.outputs, strict=True)
    ]
    return [
        Pattern(load, [cycle[number] for cycle in cycles], unload, frames.captures > 0)
        for number, (load, unload) in enumerate(
            zip(texts(frames.loaded), texts(frames.unloaded), strict=True)
        )
    ]


def _flipped(bits: str, flips: Sequence[int]) -> str:
    return (np.frombuffer(bits.encode(), dtype=np.uint8) ^ np.array(flips, dtype=np.uint8)).tobytes().decode()


@dataclass(frozen=True)
class Program:
    """All that a tester needs. In a cycle, inputs change at 0, outputs are read at 45% and the clock is high
    from 50% to 95%."""

    netlist: Netlist
    clock: str
    chains: list[Chain]
    patterns: list[Pattern]
    period_ns: int

    @classmethod
    def of(cls, netlist: Netlist, clock: str, chains: list[Chain], patterns: list[Pattern]) -> "Program":
        """With a period in which shifting flushes the latches, on any netlist that runs at 12 MHz."""
        looped, depths = set(looped_latches(netlist)), [0] * len(netlist.names)
        cells: list[Cell] = [cell for cell in netlist.of_kind("logic", "latch") if cell not in looped]
        for cell in netlist.in_order(cells):
            depth = max((depths[cell.pins[pin]] for pin in cell.inputs), default=0) + (cell.kind == "latch")
            for pin in cell.outputs:
                depths[cell.pins[pin]] = depth
        period = _SHORTEST_PERIOD_NS + 20 * (_LATCH_NS * max(depths) // 20)
        return cls(netlist, clock, chains, patterns, period)

    @property
    def inputs(self) -> list[str]:
        return [name for name in self.netlist.port_bits("input") if name != self.clock]

    @property
    def outputs(self) -> list[str]:
        return list(self.netlist.port_bits("output"))

    @property
    def length(self) -> int:
        return max(len(chain.flops) for chain in self.chains)

    @property
    def cycles(self) -> int:
        return (len(self.patterns) + 2) * (self.length + 1) + sum(len(each.cycles) for each in self.patterns)

    def sample(self, count: int) -> "Program":
        """With at most `count` patterns of each shape. Bursts of any length are one shape."""
        shapes: dict[tuple[int, bool], list[Pattern]] = {}
        for pattern in self.patterns:
            shapes.setdefault((min(len(pattern.cycles), 3), pattern.pulsed), []).append(pattern)
        return replace(self, patterns=[pattern for some in shapes.values() for pattern in some[:count]])

    def steps(self) -> Iterator[Step]:
        """Each load also unloads the pattern before, and holds its own pattern's inputs for the latches."""
        names, length, unknown = self.inputs, self.length, "X" * len(self.outputs)
        flush = "".join(("0011" * length)[: len(chain.flops)] for chain in self.chains)
        blank = Pattern("0" * len(flush), [], "", False)
        fixed = SHIFTING | {chain.start: 0 for chain in self.chains}
        received = ["X" * length] * len(self.chains)
        for number, pattern in enumerate([Pattern(flush, [], flush, False), *self.patterns, blank]):
            given = pattern.cycles[0][0] if pattern.cycles else "0" * len(names)
            held = "".join(str(fixed.get(name, bit)) for name, bit in zip(names, given, strict=True))
            sent = [bits.rjust(length, "0") for bits in self._serial(pattern.load, at_end=False)]
            yield Step("shift", number, held, unknown, sent, received)
            for inputs, outputs in pattern.cycles:
                yield Step("capture" if pattern.pulsed else "reset", number, inputs, outputs or unknown)
            if pattern is not blank:
                received = [bits.ljust(length, "X") for bits in self._serial(pattern.unload, at_end=True)]

    def rows(self) -> Rows:
        """A row for each cycle: whether the clock pulses, each input, and whether each output is read."""
        starts = [1 + self.inputs.index(chain.start) for chain in self.chains]
        ends = [1 + len(self.inputs) + self.outputs.index(chain.end) for chain in self.chains]

        def codes(texts: Sequence[str]) -> Rows:
            return np.frombuffer("".join(texts).encode(), np.uint8).reshape(len(texts), -1)

        parts = []
        for step in self.steps():
            read = step.outputs.replace("0", "1").replace("X", "0")
            parts.append(codes([f"{step.kind == 'capture':d}{step.inputs}{read}"]) - ord("0"))
            if step.kind == "shift":
                parts.append(shifts := np.repeat(parts[-1], self.length, axis=0))
                shifts[:, 0], shifts[:, starts] = 1, codes(step.sent).T - ord("0")
                shifts[:, ends] = ord("X") != codes(step.received).T
        return np.vstack(parts)

    def _serial(self, stored: str, *, at_end: bool) -> Iterator[str]:
        """For each chain, the bits at one of its ports, in the order of time."""
        for chain in self.chains:
            bits, stored = stored[: len(chain.flops)], stored[len(chain.flops) :]
            *flips, last = chain.inverted
            yield _flipped(bits, [flip ^ (last if at_end else 0) for flip in flips])[::-1]
