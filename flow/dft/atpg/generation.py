"""Stuck-at test generation: random patterns, then SAT for what is left, then compaction."""

import math
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace

import numpy as np

from fftforge.flow.dft.atpg.bursts import Bursts
from fftforge.flow.dft.atpg.coverage import Tests
from fftforge.flow.dft.atpg.fault_sim import FaultSimulator, Rows
from fftforge.flow.dft.atpg.faults import Fault, FaultClass, FaultList
from fftforge.flow.dft.atpg.frames import Frames, Unconstrained
from fftforge.flow.dft.atpg.machine import Machine
from fftforge.flow.dft.atpg.memory_paths import MemoryPaths
from fftforge.flow.dft.atpg.patterns import Pattern, Program, read_patterns
from fftforge.flow.dft.atpg.sat import Finder
from fftforge.flow.dft.chains import ENABLE, RESET, trace_chains
from fftforge.flow.netlist.model import Netlist

__all__ = ["generate_tests"]

_RANDOM_BATCH, _MOST_RANDOM_BATCHES = 1024, 6
_DENSITIES = (0.5, 0.5, 0.5, 0.5, 0.25, 0.75, 0.1, 0.9)  # Of ones in a pattern; wide gates need the odd ones.
_SOLUTIONS_PER_BATCH, _COPIES = 12, 48
_RARE = 32
_PATTERNS_FOR_CLOCKS = 8  # Of each shape.


class _Campaign:
    """The patterns of one shape, and the faults that they are kept for."""

    def __init__(self, frames: Frames, rng: np.random.Generator) -> None:
        self.frames, self.simulator, self._rng = frames, FaultSimulator(frames), rng
        self._enables = [frames.variables.index(inputs[ENABLE]) for inputs in frames.inputs]
        self._kept = [self.random(0)]
        self._caught: list[Fault] = []
        self.solutions: list[Rows] = []

    def random(self, count: int) -> Rows:
        density = np.tile(self._rng.choice(_DENSITIES, (count, 1)), len(self.frames.variables))
        density[:, self._enables] = 0.125
        return (self._rng.random(density.shape) < density).astype(np.uint8)

    def add_solution(self, values: dict[int, int]) -> None:
        """The solution, and near misses of it, which tend to catch the faults next door."""
        rows, columns = self.random(_COPIES), sorted(values)
        flips = self._rng.random((_COPIES, len(columns))) < np.linspace(0, 0.3, _COPIES)[:, None] ** 2
        rows[:, columns] = np.array([values[column] for column in columns], dtype=np.uint8) ^ flips
        self.solutions.append(rows)

    def _masks(self, rows: Rows, faults: Sequence[Fault]) -> list[int]:
        self.simulator.apply(rows)
        return [self.simulator.detections(self.frames.sites[cell, pin], stuck) for cell, pin, stuck in faults]

    def attempt(self, rows: Rows, remaining: dict[Fault, None]) -> int:
        """Keep those of `rows` that catch remaining faults, which are then removed. Returns how many were."""
        masks = self._masks(rows, list(remaining))
        caught = [fault for fault, mask in zip(remaining, masks, strict=True) if mask]
        for fault in caught:
            del remaining[fault]
        self._caught += caught
        self._kept.append(rows[_cover(masks)])
        return len(caught)

    def flush(self, remaining: dict[Fault, None]) -> None:
        if self.solutions:
            self.attempt(np.vstack(self.solutions), remaining)
            self.solutions = []

    def finish(self) -> tuple[list[Pattern], list[Fault]]:
        """Few of the kept patterns that between them still catch everything; and what they catch."""
        if not self._caught:
            return [], []
        rows = np.vstack(self._kept)
        self.simulator.apply(rows[_cover(self._masks(rows, self._caught))])
        return read_patterns(self.frames, self.simulator.read), self._caught


def _bits(mask: int) -> Iterator[int]:
    while mask:
        yield (lowest := mask & -mask).bit_length() - 1
        mask ^= lowest


def _cover(masks: Sequence[int]) -> list[int]:
    """Few bit positions such that every mask but 0 has one of them."""
    needs = sorted(set(masks) - {0}, key=lambda mask: (mask.bit_count(), mask))
    worth: dict[int, float] = {}
    for mask in needs:
        if (count := mask.bit_count()) <= _RARE:
            for bit in _bits(mask):
                worth[bit] = worth.get(bit, 0) + 1 / count
    chosen, order = 0, []
    for mask in needs:
        if not mask & chosen:
            order.append(max(_bits(mask), key=lambda bit: worth.get(bit, 0)))
            chosen |= 1 << order[-1]
    needs = [mask & chosen for mask in needs]
    essential = {mask for mask in needs if mask.bit_count() == 1}
    for bit in reversed(order):
        if 1 << bit not in essential and all(mask & (chosen ^ 1 << bit) for mask in needs):
            chosen ^= 1 << bit
    return list(_bits(chosen))


@contextmanager
def _deep_recursion(depth: int) -> Iterator[None]:
    """A node's visibility needs that of the next, all along the longest path."""
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(before + depth)
    try:
        yield
    finally:
        sys.setrecursionlimit(before)


def generate_tests(
    netlist: Netlist,
    clock: str = "clk",
    *,
    seed: int = 0,
    seconds: float = math.inf,
    most_large: float = math.inf,
) -> Tests:
    """Patterns for a netlist with scan chains. After `seconds`, faults that need SAT are left untried.

    So are the slowest for it, after `most_large` of them. That limit gives the same patterns on any machine.
    """
    deadline, rng = time.monotonic() + seconds, np.random.default_rng(seed)
    chains, free = trace_chains(netlist, clock), Unconstrained(netlist)
    faults = FaultList(netlist, clock, free)
    shapes = [1] + [2] * bool(netlist.of_kind("latch")) + [0] * (RESET in netlist.ports)
    campaigns = [_Campaign(Frames(netlist, chains, clock, captures), rng) for captures in shapes]
    machine, flush = Machine(netlist, clock), Program.of(netlist, clock, chains, [])
    hidden = MemoryPaths(netlist).hidden()
    faults.classes |= {fault: "blocked" for fault in faults.targets if fault in hidden}
    remaining = {fault: None for fault in faults.targets if fault not in hidden}
    patterns: list[Pattern] = []
    with _deep_recursion(8 * len(netlist.cells)):
        for campaign in campaigns:
            for _ in range(_MOST_RANDOM_BATCHES):
                if (
                    campaign.attempt(campaign.random(_RANDOM_BATCH), remaining)
                    < len(faults.targets) / 1000 + 1
                ):
                    break
        if netlist.of_kind("latch"):
            patterns, caught = Bursts(machine, flush, rng).catch(remaining)
            faults.classes |= dict.fromkeys(caught, "detected")
        _solve(campaigns, free, remaining, faults.classes, rng, deadline, most_large)
        for campaign in campaigns:
            kept, caught = campaign.finish()
            patterns += kept
            faults.classes |= dict.fromkeys(caught, "detected")
    tests = Tests(replace(flush, patterns=patterns), faults.classes)
    samples = (tests.program.sample(count).rows() for count in (0, 1, _PATTERNS_FOR_CLOCKS))
    tests.grade(machine, faults.on_clocks, list(samples))
    return tests


def _solve(
    campaigns: list[_Campaign],
    free: Unconstrained,
    remaining: dict[Fault, None],
    classes: dict[Fault, FaultClass],
    rng: np.random.Generator,
    deadline: float,
    most_large: float,
) -> None:
    with ExitStack() as stack:
        finders = [stack.enter_context(Finder(campaign.simulator, most_large)) for campaign in campaigns]
        unconstrained = FaultSimulator(free)
        prover = stack.enter_context(Finder(unconstrained, most_large))
        # What random values show is not redundant, and needs no proof of that.
        unconstrained.apply(rng.integers(2, size=(_RANDOM_BATCH, len(free.variables)), dtype=np.uint8))
        # Shuffled, because one pattern often catches a fault's neighbours in the list too.
        queue = list(remaining)
        for fault in (queue[index] for index in rng.permutation(len(queue))):
            if time.monotonic() > deadline:
                break
            if fault not in remaining:
                continue
            cell, pin, stuck = fault
            verdict: FaultClass = "blocked"
            for campaign, finder in zip(campaigns, finders, strict=True):
                found = finder.find(campaign.frames.sites[cell, pin], stuck)
                if isinstance(found, dict):
                    verdict = "aborted"  # Unless simulation confirms it.
                    campaign.add_solution(found)
                    if len(campaign.solutions) == _SOLUTIONS_PER_BATCH:
                        campaign.flush(remaining)
                    break
                if found != "none":
                    verdict = found
                elif (
                    campaign is campaigns[0]
                    and not unconstrained.detections(free.sites[cell, pin], stuck)
                    and prover.find(free.sites[cell, pin], stuck) == "none"
                ):
                    verdict = "redundant"
                    break
            classes[fault] = verdict
            if verdict not in ("aborted", "untried"):
                del remaining[fault]
    for campaign in campaigns:
        campaign.flush(remaining)
