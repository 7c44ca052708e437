"""What a test catches. A fault counts only if it was simulated, or a sample that stands for it was."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from fftforge.flow.dft.atpg.fault_sim import Rows
from fftforge.flow.dft.atpg.faults import CLASSES, Fault, FaultClass
from fftforge.flow.dft.atpg.machine import FAULTS_AT_ONCE, Machine
from fftforge.flow.dft.atpg.patterns import Program
from fftforge.flow.netlist.model import Netlist

__all__ = ["CONFIDENCE", "Sample", "Tests"]

CONFIDENCE = 0.95
_DEVIATIONS = 1.96  # One-sided at 97.5%, for each of the two samples.
_MOST_SAMPLED = 16 * FAULTS_AT_ONCE
_MOST_SELF_TESTED = 8 * FAULTS_AT_ONCE
_MISSED: tuple[FaultClass, ...] = ("blocked", "aborted", "untried")
_TESTABLE: tuple[FaultClass, ...] = ("detected", "self_tested", "unsampled", *_MISSED)


class Sample(NamedTuple):
    """Of `population` faults, `drawn` were simulated, and of those `caught` were."""

    population: int
    drawn: int
    caught: int

    @property
    def least_of_the_rest(self) -> int:
        """How many of those not drawn are caught, at the low end of Wilson's interval."""
        if self.drawn == self.population or not self.drawn:
            return 0
        square, missed = _DEVIATIONS**2, self.drawn - self.caught
        spread = _DEVIATIONS * math.sqrt(self.caught * missed / self.drawn + square / 4)
        share = (self.caught + square / 2 - spread) / (self.drawn + square)
        return max(0, math.floor(share * (self.population - self.drawn)))


@dataclass
class Tests:
    """`classes` has the top's faults, and those in blocks that were simulated. `unlisted` counts the rest."""

    program: Program
    classes: dict[Fault, FaultClass]
    samples: dict[FaultClass, Sample] = field(default_factory=dict)
    unlisted: int = 0
    _grading: tuple[Machine, Sequence[Rows]] | None = None

    @property
    def untried_share(self) -> float:
        """Of the testable faults."""
        counts = Counter(self.classes.values())
        return counts["untried"] / max(1, sum(counts[name] for name in _TESTABLE))

    def grade(self, machine: Machine, faults: Sequence[Fault], stimuli: Sequence[Rows]) -> None:
        """Simulate faults, or a sample of them, under each stimulus in turn."""
        drawn = [faults[at] for at in _draw(len(faults), _MOST_SAMPLED)]
        self.classes |= dict.fromkeys(faults, "unsampled")
        self._grading = machine, stimuli
        self.samples["detected"] = Sample(len(faults), 0, 0)
        self._grade_more(drawn)

    def add_blocks(self, flat: Netlist, self_test: tuple[Machine, Rows] | None) -> None:
        """Count the cells that only `flat` has, and run any self-test on them and on what scan has missed."""
        own = set(self.program.netlist.cells)
        pins = [
            (cell, pin) for cell in flat.cells if cell not in own for pin in (*cell.inputs, *cell.outputs)
        ]
        self.unlisted = 2 * len(pins)
        if not self_test:
            return
        left = [fault for fault, found in self.classes.items() if found in (*_MISSED, "unsampled")]
        population = self.unlisted + len(left)
        drawn = [
            Fault(*pins[at // 2], at % 2) if at < self.unlisted else left[at - self.unlisted]
            for at in _draw(population, _MOST_SELF_TESTED)
        ]
        self.unlisted -= sum(fault.cell not in own for fault in drawn)
        # Either test may catch a fault that the first sample left out, so this one stands for both.
        by_scan = self._grade_more([fault for fault in drawn if self.classes.get(fault) == "unsampled"])
        self.classes |= dict.fromkeys(set(left) - set(drawn), "unsampled")
        missed = [fault for fault in drawn if self.classes.get(fault) != "detected"]
        caught = by_scan + self._simulate("self_tested", missed, self_test[0], [self_test[1]])
        self.samples["self_tested"] = Sample(population, len(drawn), caught)

    def _grade_more(self, faults: list[Fault]) -> int:
        if not self._grading:
            return 0
        caught, first = self._simulate("detected", faults, *self._grading), self.samples["detected"]
        self.samples["detected"] = Sample(first.population, first.drawn + len(faults), first.caught + caught)
        return caught

    def _simulate(
        self, name: FaultClass, drawn: list[Fault], machine: Machine, stimuli: Sequence[Rows]
    ) -> int:
        """How many are caught."""
        self.classes |= {fault: "blocked" for fault in drawn if self.classes.get(fault) not in _MISSED}
        for cycles in stimuli:
            left = [fault for fault in drawn if self.classes[fault] != name]
            self.classes |= dict.fromkeys(machine.caught(cycles, left), name)
        return sum(self.classes[each] == name for each in drawn)

    def as_dict(self) -> dict[str, Any]:
        counts = Counter(self.classes.values()) + Counter[FaultClass](unsampled=self.unlisted)
        rest = {name: sample.least_of_the_rest for name, sample in self.samples.items()}
        by_scan = counts["detected"] + rest.get("detected", 0)
        by_both = (
            counts["detected"] + counts["self_tested"] + rest.get("self_tested", rest.get("detected", 0))
        )
        testable = sum(counts[name] for name in _TESTABLE)

        def share(part: int, whole: int) -> float:
            return math.floor(1e5 * part / max(whole, 1)) / 1e5  # So that no target is met by rounding.

        return {
            "test_coverage": share(by_both, testable),
            "fault_coverage": share(by_both, counts.total()),
            "scan_only_coverage": share(by_scan, testable),
            "faults": counts.total(),
            "classes": {name: counts[name] for name in CLASSES},
            "samples": {name: sample._asdict() for name, sample in self.samples.items()},
            "patterns": len(self.program.patterns),
            "chains": [len(chain.flops) for chain in self.program.chains],
            "tester_cycles": self.program.cycles,
        }


def _draw(population: int, most: int) -> list[int]:
    return sorted(np.random.default_rng(0).choice(population, min(population, most), replace=False).tolist())
