"""Patterns of many capture cycles, for latches that hand a word on to other latches.

A load leaves every such latch alike, so only data that has flowed through them shows one that is stuck open.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fftforge.flow.dft.atpg.fault_sim import Rows
from fftforge.flow.dft.atpg.faults import Fault
from fftforge.flow.dft.atpg.machine import Machine, Run
from fftforge.flow.dft.atpg.patterns import Pattern, Program
from fftforge.flow.dft.chains import ENABLE, SHIFTING

__all__ = ["Bursts"]

_TRIAL_CYCLES, _TRIAL_ROUNDS, _WORTHWHILE = 48, 2, 1.1
_FEWEST_CYCLES, _LATCHES_PER_CYCLE = 32, 20
_STRETCHES = (1, 2, *[4] * 10)
_MOST_IN_VAIN = 2
_MOST_WORK = 1e10  # A few minutes' worth.
_WORK_PER_CATCH = 2e7  # A burst that takes more for each fault that it catches was in vain.


def _text(bits: Rows) -> str:
    return (bits + ord("0")).astype(np.uint8).tobytes().decode()


class Bursts:
    def __init__(self, machine: Machine, program: Program, rng: np.random.Generator) -> None:
        self._machine, self._program, self._rng = machine, program, rng
        self._flops = [machine.stored[flop] for chain in program.chains for flop in chain.flops]

    def catch(self, remaining: dict[Fault, None]) -> tuple[list[Pattern], list[Fault]]:
        """Patterns, and the faults that they catch, which are removed from `remaining`."""
        machine, patterns, caught, in_vain = self._machine, [], [], 0
        # A word must pass a whole line, and then reach an output. The narrower it is, the longer that takes.
        length = _FEWEST_CYCLES + len(self._program.netlist.of_kind("latch")) // _LATCHES_PER_CYCLE
        densities, first = self._lively_densities(), machine.work
        for stretch in _STRETCHES:
            if not remaining or in_vain == _MOST_IN_VAIN or machine.work - first > _MOST_WORK:
                break
            before, (pattern, _) = machine.work, self._burst(densities, stretch * length)
            found = machine.caught(self._rows(pattern), list(remaining))
            is_worthwhile = len(found) * _WORK_PER_CATCH > machine.work - before
            in_vain = 0 if is_worthwhile or stretch < _STRETCHES[-1] else in_vain + 1
            patterns += [pattern] * bool(found)
            caught += found
            for fault in found:
                del remaining[fault]
        return patterns, caught

    def _rows(self, pattern: Pattern) -> Rows:
        """From the pattern's load to its unload."""
        return replace(self._program, patterns=[pattern]).rows()[self._program.length + 1 :]

    def _burst(self, densities: NDArray[np.float64], length: int) -> tuple[Pattern, Run]:
        """On random inputs, each of which is 1 as often as its density says."""
        load = _text(self._rng.integers(2, size=len(self._flops), dtype=np.uint8))
        inputs = [
            _text(row) for row in (self._rng.random((length, len(densities))) < densities).view(np.uint8)
        ]
        blind = Pattern(load, [(row, "") for row in inputs], load, pulsed=True)
        good = self._machine.run(self._rows(blind)[: -self._program.length - 1])
        cycles = list(zip(inputs, map(_text, good.outputs[-length:]), strict=True))
        return Pattern(load, cycles, _text(good.levels[self._flops]), pulsed=True), good

    def _lively_densities(self) -> NDArray[np.float64]:
        """How often each input is to be 1. One such as a reset is held, if far more then goes on."""
        names = self._machine.inputs
        densities = np.array([SHIFTING.get(name, 0.5) * (name != ENABLE) for name in names])
        single = [at for at, name in enumerate(names) if name not in SHIFTING and "[" not in name]

        def liveliness(held: dict[int, float]) -> int:
            trial = densities.copy()
            trial[list(held)] = list(held.values())
            return int(self._burst(trial, _TRIAL_CYCLES)[1].work[-_TRIAL_CYCLES // 2 :].sum())

        for at in single * _TRIAL_ROUNDS:
            best, level = max((liveliness({at: level}), level) for level in (0, 1))
            densities[at] = level if best > _WORTHWHILE * liveliness({at: 0.5}) else 0.5
        return densities
