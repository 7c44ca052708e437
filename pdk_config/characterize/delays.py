"""Measuring a cell's function, leakage, pin capacitance, delay, slew and energy."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from fftforge.errors import ToolError
from fftforge.pdk_config.characterize.storage import Levels, Storage, storage_of
from fftforge.pdk_config.characterize.transient import SLEW_LEVELS, SUPPLY, Bench, Change, Trace

__all__ = ["QUIET_SLEWS", "SLEWS", "SLOWEST_OUTPUT", "measure_delays"]

SLEWS = (0.015, 0.06, 0.16, 0.42, 1.1)
QUIET_SLEWS = (0.06, 0.42)
SLOWEST_OUTPUT = 1.5
_LOADS = 5
_LIGHTEST_LOAD = 0.0008
_SCREENING_SLEW = 0.1
_SETTLING = 14.0
_CLOSE_ENOUGH = 0.02

_Combine = Callable[[Iterable[float]], float]


@dataclass(frozen=True)
class _Experiment:
    """After `prepare`, `cycle` can be repeated. Each of its steps that moves `pin` is measured."""

    pin: str
    prepare: tuple[Levels, ...]
    cycle: tuple[Levels, ...]


class _Response(NamedTuple):
    rising: bool
    delay: float
    slew: float


@dataclass(frozen=True)
class _Edge:
    """One measured move of an input. `energy` is what the supply gave, less what went into the loads."""

    experiment: int
    pin: str
    rising: bool
    slew: float
    capacitance: float
    energy: float
    responses: dict[str, _Response]


def measure_delays(bench: Bench) -> dict[str, Any]:
    """Everything about a cell but its timing checks, as JSON data."""
    circuit = bench.circuit
    storage = storage_of(circuit.cell)
    truth, leakage = _settled_states(bench)
    experiments = list(_storage_experiments(bench, storage) if storage else _gate_experiments(bench, truth))
    strength = int(circuit.cell.rpartition("_")[2])
    screened = _run(bench, experiments, [_SCREENING_SLEW], 0.005 * strength)
    # The fast corner is there for hold checks, for which the worst case is the quickest.
    worst = min if circuit.corner.process == "ff" else max
    chosen = [experiments[index] for index in _worst_cases(screened, worst)]
    moved = {edge.experiment for edge in screened if edge.responses}
    still = [each for index, each in enumerate(experiments) if index not in moved]
    quiet = _by_pin(_run(bench, still, QUIET_SLEWS, _LIGHTEST_LOAD), "energy", QUIET_SLEWS)
    loads = _loads(bench, chosen, 0.02 * strength) if chosen else []
    return {
        "truth": {} if storage else truth,
        "leakage_nw": leakage,
        "capacitance": _by_pin(screened, "capacitance", [_SCREENING_SLEW]),
        "quiet_energy": quiet,
        "loads": loads,
        "arcs": _arcs(
            [_run(bench, chosen, SLEWS, load) for load in loads], quiet, storage, worst, len(circuit.outputs)
        ),
    }


def _all_levels(pins: Sequence[str]) -> list[Levels]:
    return [dict(zip(pins, bits, strict=True)) for bits in itertools.product((False, True), repeat=len(pins))]


def _settled_states(bench: Bench) -> tuple[dict[str, list[bool]], float]:
    """Each output for each input pattern, counting in binary, and the mean leakage over the patterns."""
    circuit, dwell = bench.circuit, 1e5
    # The first pattern only clocks a state in, for a latch may start out balanced between two.
    patterns = [dict.fromkeys(circuit.inputs, True), *_all_levels(circuit.inputs)]
    changes = [
        Change(index * dwell + 50 * (1 + order), pin, level, 1.0)
        for index, levels in enumerate(patterns)
        for order, (pin, level) in enumerate(levels.items())
    ]
    ends = [(index + 1) * dwell for index in range(1, len(patterns))]
    trace = bench.run(changes, ends[-1], _LIGHTEST_LOAD, longest_step=dwell / 10)
    truth = {pin: [trace.level(pin, end) > 0.5 for end in ends] for pin in circuit.outputs}
    charge = fmean(trace.charge(SUPPLY, end - dwell / 2, end) for end in ends)
    return truth, max(0.0, charge * circuit.corner.volts / (dwell / 2) * 1e6)


def _toggling(pin: str, *prepare: Levels) -> _Experiment:
    return _Experiment(pin, (*prepare[:-1], prepare[-1] | {pin: False}), ({pin: True}, {pin: False}))


def _gate_experiments(bench: Bench, truth: dict[str, list[bool]]) -> Iterator[_Experiment]:
    """Each input under every state of the others that lets it through, and two states that do not."""
    inputs = bench.circuit.inputs
    for place, pin in enumerate(reversed(inputs)):
        blocked = []
        for index, levels in enumerate(_all_levels(inputs)):
            if levels[pin]:
                continue
            if any(column[index] != column[index | 1 << place] for column in truth.values()):
                yield _toggling(pin, levels)
            else:
                blocked.append(_toggling(pin, levels))
        yield from blocked if len(blocked) <= 2 else (blocked[0], blocked[-1])


def _storage_experiments(bench: Bench, storage: Storage) -> Iterator[_Experiment]:
    clock, data, rest = storage.clock, storage.data, storage.resting(bench.circuit.inputs)
    pulse = ({clock: storage.active}, {clock: not storage.active})
    yield _Experiment(clock, (rest, *pulse), pulse)
    if storage.kind == "clock_gate":
        yield _Experiment(clock, (rest | {data: True},), pulse)
    else:
        yield _Experiment(clock, (rest, *pulse), ({data: True}, *pulse, {data: False}, *pulse))
    for pin in bench.circuit.inputs:
        if storage.force and pin == storage.force[0]:
            forced = rest | {data: storage.force[1]}
            yield _toggling(pin, forced)
            yield _Experiment(
                pin, (rest | {data: not storage.force[1]},), (*pulse, {pin: False}, {pin: True})
            )
        elif pin != clock:
            # A flip-flop's data moves just after the edge, so that is where its energy counts.
            if storage.kind != "ff":
                yield _toggling(pin, rest)
            yield _toggling(pin, rest, {clock: storage.active})


def _run(
    bench: Bench, experiments: Sequence[_Experiment], slews: Sequence[float], load: float
) -> list[_Edge]:
    """All the experiments, one after another in a single transient."""
    changes: list[Change] = []
    measured: list[tuple[int, Change]] = []
    steps = itertools.count(1)
    for index, experiment in enumerate(experiments):
        for levels in experiment.prepare:
            time = next(steps) * _SETTLING
            changes += [Change(time, pin, level, _SCREENING_SLEW) for pin, level in levels.items()]
        for slew, levels in itertools.product(slews, experiment.cycle):
            time = next(steps) * _SETTLING
            for pin, level in levels.items():
                changes.append(Change(time, pin, level, slew if pin == experiment.pin else _SCREENING_SLEW))
                if pin == experiment.pin:
                    measured.append((index, changes[-1]))
    if not measured:
        return []
    trace = bench.run(changes, next(steps) * _SETTLING, load)
    return [_read_edge(bench, trace, index, change, load) for index, change in measured]


def _read_edge(bench: Bench, trace: Trace, experiment: int, change: Change, load: float) -> _Edge:
    circuit, volts = bench.circuit, bench.circuit.corner.volts
    start = change.time - 2
    end = start + _SETTLING
    responses = {}
    for pin in circuit.outputs:
        before, after = trace.level(pin, start), trace.level(pin, end)
        if any(0.03 < level < 0.97 for level in (before, after)):
            raise ToolError(f"{circuit.cell}/{pin} does not settle at {circuit.corner.name} with {load} pF")
        if abs(after - before) > 0.5:
            low, middle, high = (
                trace.crossings(pin, each, start, end)[-1] for each in sorted((*SLEW_LEVELS, 0.5))
            )
            responses[pin] = _Response(after > before, middle - change.time, abs(high - low))
    charged = sum(response.rising for response in responses.values())
    energy = (trace.charge(SUPPLY, start, end) - charged * load * volts) * volts
    # Charge that the pin takes after its ramp, as later stages switch, no longer slows its driver.
    capacitance = abs(trace.charge(change.pin, start, change.time + change.ramp / 2)) / volts
    return _Edge(experiment, change.pin, change.level, change.slew, capacitance, energy, responses)


def _worst_cases(edges: Sequence[_Edge], worst: _Combine) -> list[int]:
    """Few experiments that between them hold the worst case of every path through the cell."""
    delays: dict[tuple[object, ...], dict[int, float]] = defaultdict(dict)
    for edge in edges:
        for output, response in edge.responses.items():
            delays[edge.pin, edge.rising, output, response.rising][edge.experiment] = response.delay
    open_paths = [
        {index for index, delay in path.items() if abs(delay / worst(path.values()) - 1) <= _CLOSE_ENOUGH}
        for path in delays.values()
    ]
    chosen = []
    while open_paths:
        best = max(
            sorted(set().union(*open_paths)), key=lambda index: sum(index in each for each in open_paths)
        )
        chosen.append(best)
        open_paths = [each for each in open_paths if best not in each]
    return sorted(chosen)


def _loads(bench: Bench, experiments: Sequence[_Experiment], trial_load: float) -> list[float]:
    """Loads up to the one that makes the slowest output edge about as slow as the library allows."""
    edges = _run(bench, experiments, [_SCREENING_SLEW], trial_load)
    slew = max(response.slew for edge in edges for response in edge.responses.values())
    loads = np.geomspace(_LIGHTEST_LOAD, trial_load * SLOWEST_OUTPUT / slew, _LOADS)
    return [float(f"{load:.3g}") for load in loads]


def _by_pin(edges: Sequence[_Edge], figure: str, slews: Sequence[float]) -> dict[str, dict[str, list[float]]]:
    """The mean of a figure, as pin -> rise or fall -> one value for each slew."""
    samples = defaultdict(list)
    for edge in edges:
        samples[edge.pin, edge.rising, edge.slew].append(getattr(edge, figure))
    return {
        pin: {_direction(up): [fmean(samples[pin, up, slew]) for slew in slews] for up in (True, False)}
        for pin in sorted({edge.pin for edge in edges})
    }


def _direction(rising: bool) -> str:
    return "rise" if rising else "fall"


def _arcs(
    by_load: Sequence[Sequence[_Edge]],
    quiet: dict[str, dict[str, list[float]]],
    storage: Storage | None,
    worst: _Combine,
    outputs: int,
) -> list[dict[str, Any]]:
    """Tables over slew and load: the worst delay and slew of the cases run, and their mean energy.

    As in the foundry's tables, each of a cell's `outputs` has an equal share of the energy.
    """
    samples: dict[tuple[str, str, str], Any] = defaultdict(lambda: defaultdict(lambda: defaultdict(list)))
    for column, edges in enumerate(by_load):
        for edge in edges:
            # Power analysis charges a pin's quiet energy on each of its edges, so that part is not the arc's.
            spent = quiet[edge.pin][_direction(edge.rising)] if edge.pin in quiet else [0.0, 0.0]
            energy = edge.energy - float(np.polyval(np.polyfit(QUIET_SLEWS, spent, 1), edge.slew))
            for output, response in edge.responses.items():
                sense = "positive_unate" if response.rising == edge.rising else "negative_unate"
                if storage and storage.kind != "clock_gate" and edge.pin == storage.clock:
                    sense = "non_unate"
                tables, way = samples[edge.pin, output, sense], _direction(response.rising)
                tables[f"cell_{way}"][edge.slew, column].append(response.delay)
                tables[f"{way}_transition"][edge.slew, column].append(response.slew)
                tables[f"{way}_power"][edge.slew, column].append(energy / outputs)

    def table(name: str, points: dict[tuple[float, int], list[float]]) -> list[list[float]]:
        combine: _Combine = fmean if name.endswith("power") else worst
        return [[combine(points[slew, column]) for column in range(len(by_load))] for slew in SLEWS]

    return [
        {
            "pin": pin,
            "output": output,
            "sense": sense,
            "tables": {name: table(name, each) for name, each in tables.items()},
        }
        for (pin, output, sense), tables in sorted(samples.items())
    ]
