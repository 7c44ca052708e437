"""Measuring setup, hold, recovery, removal and pulse width, by bisection.

A trial passes if the output does what it does with ample time, without a glitch and at most
a tenth later. The figure given is the last that passed, so it errs on the safe side.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from fftforge.errors import ToolError
from fftforge.pdk_config.characterize.storage import Levels, Storage, storage_of
from fftforge.pdk_config.characterize.transient import Bench, Change

__all__ = ["CHECK_SLEWS", "measure_checks"]

CHECK_SLEWS = (0.02, 0.5)
_ALLOWED_DELAY = 1.1
_BISECTIONS = 8
_LOAD = 0.003
_SLEW = 0.1
_PULSE_SLEW = 0.04
_OFFSETS = (-1.28, 1.6)
_WIDTHS = (0.07, 2.0)
# Times within a trial: a state is loaded, the other inputs are set, the edge under test comes, all is over.
_LOAD_STATE, _RELEASE, _SET_INPUTS, _WATCH, _EDGE, _END = 3.5, 5.5, 6.0, 8.5, 11.0, 16.0


class _Trial(NamedTuple):
    changes: list[Change]
    cause: float  # The output's delay is counted from here.


class _Behaviour(NamedTuple):
    crossings: tuple[int, ...]
    ends_high: bool
    delay: float | None


@dataclass
class _Search:
    """`trial(x)` fails at `low` and passes at `high`, which close in on the limit."""

    label: dict[str, Any]
    trial: Callable[[float], _Trial]
    low: float
    high: float


def measure_checks(bench: Bench) -> list[dict[str, Any]]:
    """One entry for each case tried; where several have the same label, the largest value counts."""
    circuit = bench.circuit
    storage = storage_of(circuit.cell)
    if storage is None:
        return []
    rest = storage.resting(circuit.inputs)
    searches = [*_data_searches(storage, rest), *_width_searches(storage, rest)]
    ample = _behave(bench, [search.trial(search.high) for search in searches])
    for _ in range(_BISECTIONS):
        middles = [(search.low + search.high) / 2 for search in searches]
        seen = _behave(
            bench, [search.trial(middle) for search, middle in zip(searches, middles, strict=True)]
        )
        for search, middle, found, wanted in zip(searches, middles, seen, ample, strict=True):
            if _passes(found, wanted):
                search.high = middle
            else:
                search.low = middle
    for search in searches:
        if search.low == _OFFSETS[0] or search.high in (_OFFSETS[1], _WIDTHS[1]):
            raise ToolError(f"no limit found for {search.label} of {circuit.cell} at {circuit.corner.name}")
    return [search.label | {"value": search.high} for search in searches]


def _passes(found: _Behaviour, wanted: _Behaviour) -> bool:
    if (found.crossings, found.ends_high) != (wanted.crossings, wanted.ends_high):
        return False
    return found.delay is None or wanted.delay is None or found.delay <= wanted.delay * _ALLOWED_DELAY


def _behave(bench: Bench, trials: Sequence[_Trial]) -> list[_Behaviour]:
    starts = [index * _END for index in range(len(trials))]
    changes = [
        change._replace(time=change.time + start)
        for start, trial in zip(starts, trials, strict=True)
        for change in trial.changes
    ]
    trace = bench.run(changes, len(trials) * _END, _LOAD)
    (output,) = bench.circuit.outputs
    behaviours = []
    for start, trial in zip(starts, trials, strict=True):
        low, middle, high = (
            trace.crossings(output, each, start + _WATCH, start + _END) for each in (0.1, 0.5, 0.9)
        )
        delay = middle[-1] - start - trial.cause if middle else None
        counts = (len(low), len(middle), len(high))
        behaviours.append(_Behaviour(counts, trace.level(output, start + _END) > 0.5, delay))
    return behaviours


def _set(time: float, levels: Levels) -> list[Change]:
    return [Change(time, pin, level, _SLEW) for pin, level in levels.items()]


def _load(storage: Storage, rest: Levels, state: bool) -> list[Change]:
    """Store `state`, and leave the clock active."""
    return _set(1.0, rest | {storage.data: state}) + _set(_LOAD_STATE, {storage.clock: storage.active})


def _data_searches(storage: Storage, rest: Levels) -> Iterator[_Search]:
    for pin, check, level in itertools.product(rest, ("setup", "hold"), (True, False)):
        forcing = storage.force is not None and pin == storage.force[0]
        if pin == storage.clock or (forcing and not level):
            continue
        name = {"setup": "recovery", "hold": "removal"}[check] if forcing else check
        for levels, state in _contexts(storage, rest, pin, level if check == "setup" else not level):
            for slews in itertools.product(CHECK_SLEWS, repeat=2):
                label = {"pin": pin, "check": name, "rising": level, "clock_slew": slews[0], "slew": slews[1]}
                trial = partial(
                    _data_trial, storage, rest, levels | {pin: not level}, state, pin, check, slews
                )
                yield _Search(label, trial, *_OFFSETS)


def _contexts(storage: Storage, rest: Levels, pin: str, sampled: bool) -> list[tuple[Levels, bool]]:
    """Other inputs and a stored state under which `pin` matters: one such for each outcome.

    Where it can, the state is the opposite of the outcome, so that the output has a delay to judge.
    """
    free = [each for each in rest if each not in (pin, storage.clock)]
    found: dict[bool, tuple[Levels, bool]] = {}
    for *bits, state in itertools.product((False, True), repeat=len(free) + 1):
        levels = dict(zip(free, bits, strict=True))
        outcome = storage.outcome(levels | {pin: sampled}, state)
        matters = outcome != storage.outcome(levels | {pin: not sampled}, state)
        if matters and (outcome not in found or found[outcome][1] == outcome != state):
            found[outcome] = (levels, state)
    return list(found.values())


def _data_trial(
    storage: Storage,
    rest: Levels,
    levels: Levels,
    state: bool,
    pin: str,
    check: str,
    slews: tuple[float, ...],
    offset: float,
) -> _Trial:
    """`pin` leaves its level `offset` before the sampling edge for setup, or after it for hold."""
    latch = storage.kind == "latch"
    sampling = storage.active != latch  # A latch samples as it closes.
    waiting = {storage.clock: not sampling}
    changes = _load(storage, rest, state) if storage.kind == "ff" else []
    changes += _set(_RELEASE, waiting) + _set(_SET_INPUTS, levels)
    moves = _EDGE - offset if check == "setup" else _EDGE + offset
    changes += [
        Change(_EDGE, storage.clock, sampling, slews[0]),
        Change(moves, pin, not levels[pin], slews[1]),
    ]
    return _Trial(changes, moves if latch else _EDGE)


def _width_searches(storage: Storage, rest: Levels) -> Iterator[_Search]:
    # An open latch needs no time closed, and a clock gate passes on any high pulse that its load can use.
    levels = {"ff": (True, False), "latch": (storage.active,), "clock_gate": (False,)}[storage.kind]
    states = (False,) if storage.kind == "clock_gate" else (False, True)
    cases = [(storage.clock, level, state) for level in levels for state in states]
    if storage.force:
        cases.append((storage.force[0], False, not storage.force[1]))
    for pin, level, state in cases:
        label = {"pin": pin, "check": "width", "rising": level}
        yield _Search(label, partial(_width_trial, storage, rest, pin, level, state), *_WIDTHS)


def _width_trial(storage: Storage, rest: Levels, pin: str, level: bool, state: bool, width: float) -> _Trial:
    """A pulse of `pin` to `level` should turn `state` over."""
    changes = _load(storage, rest, state)
    if pin == storage.clock:
        changes += _set(_RELEASE, {pin: not level}) + _set(_SET_INPUTS + 1, {storage.data: not state})
    changes += [Change(_EDGE, pin, level, _PULSE_SLEW), Change(_EDGE + width, pin, not level, _PULSE_SLEW)]
    acts_at_end = pin == storage.clock and level != storage.active
    return _Trial(changes, _EDGE + width if acts_at_end else _EDGE)
