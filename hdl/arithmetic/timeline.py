"""Cutting logic without feedback into as few cycles as the clock allows, while it is built."""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from math import inf
from typing import Any

from myhdl import Constant, Signal, block

from fftforge.hdl.pace import Pace
from fftforge.hdl.signals import Block, Sig, Word
from fftforge.hdl.wiring import any_of, register

__all__ = ["Timeline", "any_flag", "timeline_registers"]

Value = Any  # A signal, a Word, a tuple of values, or None.


@dataclass(frozen=True, order=True)
class Time:
    cycle: int = 0
    ns: float = 0.0


class Timeline:
    """Knows when each signal is ready. One that it has not met is ready at the start of cycle 0.

    It only notes the registers that it needs; `timeline_registers` builds them. With no pace there are none.
    """

    def __init__(self, pace: Pace | None = None, *, last_cycle: float = inf) -> None:
        self._logic_ns, self._last_cycle = (pace or Pace()).logic_ns, last_cycle
        self._times: dict[int, tuple[Sig, Time]] = {}  # By id, since a signal has no hash.
        self.registers: dict[int, tuple[int, Sig, Sig]] = {}  # The cycle, and the signal before and after.

    @property
    def cuts(self) -> int:
        """How many cycles after cycle 0 the last register gives its value."""
        return max((cycle + 1 for cycle, _, _ in self.registers.values()), default=0)

    def arrives(self, value: Value, cycle: int = 0, ns: float = 0.0) -> None:
        self._times |= {id(signal): (signal, Time(cycle, ns)) for signal in _signals(value)}

    def time_of(self, *values: Value) -> Time:
        times = (self._times.get(id(signal), (signal, Time()))[1] for signal in _signals(values))
        return max(times, default=Time())

    def fits(self, ns: float, *inputs: Value) -> bool:
        """Whether such a step would end in the cycle in which its inputs are ready."""
        ready = self.time_of(*inputs)
        return ready.ns + ns <= self._logic_ns or ready.cycle >= self._last_cycle

    def step(self, ns: float, *inputs: Value, gives: Sequence[Value], then: float = 0.0) -> list[Value]:
        """Plans logic that takes `ns`, and returns its arguments: the inputs in its cycle, then `gives`.

        No register is to come within `then` after it.
        """
        start = self.time_of(*inputs)
        if ns and start.ns and not self.fits(ns + then, *inputs):
            start = Time(start.cycle + 1)
        self.arrives(tuple(gives), start.cycle, start.ns + ns)
        return [*self.at(start.cycle, inputs), *gives]

    def at(self, cycle: int, value: Value) -> Value:
        """`value`, kept until `cycle`."""
        if isinstance(value, Word):
            return Word(self.at(cycle, value.re), self.at(cycle, value.im))
        if isinstance(value, tuple | list):
            return tuple(self.at(cycle, each) for each in value)
        if not any(True for _ in _signals(value)):
            return value
        for before in range(self.time_of(value).cycle, cycle):
            if id(value) not in self.registers:
                self.registers[id(value)] = (before, value, held := Signal(copy(value.val)))
                self.arrives(held, before + 1)
            value = self.registers[id(value)][2]
        return value


def _signals(value: Value) -> Iterator[Sig]:
    if isinstance(value, Word):
        value = (value.re, value.im)
    if isinstance(value, tuple | list):
        for each in value:
            yield from _signals(each)
    elif value is not None and not isinstance(value, Constant):
        yield value


@block
def timeline_registers(clk: Sig, timeline: Timeline, enable: Callable[[int], Sig]) -> Block:
    """Comes after the last step. `enable` gives that of the registers at the end of each cycle."""
    return [register(clk, enable(cycle), value, held) for cycle, value, held in timeline.registers.values()]


@block
def any_flag(timeline: Timeline, flags: Sequence[Sig], result: Sig) -> Block:
    """It takes no time, since flags are ready before the words that saturate."""
    return any_of(*timeline.step(0, flags, gives=(result,)))
