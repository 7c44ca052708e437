"""One architecture's cheapest ways to meet a goal, found with the model."""

import itertools
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from fftforge.errors import InputError, ToolError
from fftforge.flow import tools
from fftforge.flow.config import config_from_values, load_preset, presets
from fftforge.flow.dse.explore.goal import Goal
from fftforge.flow.dse.sweep.names import point_names
from fftforge.hdl.core import Core
from fftforge.hdl.emit.resources import count_resources
from fftforge.hdl.registry import core_class, make_core
from fftforge.sim.accuracy import measure_sfdr, measure_sqnr
from fftforge.sim.benches.script import Script
from fftforge.sim.engines import open_simulator
from fftforge.sim.stimulus import noise

__all__ = ["Candidate", "cycles_per_transform", "rough_area", "sketches", "tuned"]

_SCALINGS = ("sqrt", "block", "full", "none")
_WIDEST = 32
# The values to try for each of these keys, in any architecture that has it.
_ALTERNATIVES: dict[str, tuple[Any, ...]] = {
    "radix": (8, 4, 2),
    "twiddle_rom": ("octant", "shared"),
    "real": (False,),
}
_MOST_ICARUS_POINTS = 512
_ESTIMATE_ERROR = 0.02
_TIMED_FRAMES = 3
_LATENCY_DOUBT = 1.02  # Behind a bus or bytes, the latency counts in the rate, and follows the word lengths.
_MOST_SFDR_TRIES = 5
_EASY_CLOCK_MHZ = 80  # Above it, more lanes at half the clock are worth a try.
_ARITHMETIC = ("data_width", "twiddle_width", "stage_widths", "product_guard_bits", "scaling", "rounding")

Values = dict[str, Any]


@dataclass(frozen=True)
class Candidate:
    """`values` are a whole config. A sketch has no word lengths; any other has every one spelt out."""

    values: Values = field(hash=False)
    rough_area: float

    @property
    def name(self) -> str:
        return str(self.values["name"])


def sketches(goal: Goal, architecture: str) -> list[Candidate]:
    """One for each variant of the architecture. InputError says why there is none."""
    base: Values = {"architecture": architecture, "size": goal.size, "streams": 1, "rounding": "half_odd"}
    if core_class(architecture).streaming:
        base["optimize"] = goal.minimize
    base |= goal.fixed
    # Narrow words may take fewer cycles. `tuned` makes up for wider ones.
    narrowest = dict.fromkeys(("data_width", "twiddle_width"), _data_widths(goal)[0]) | base
    variants, core = _variants(narrowest)
    paces = _paces(goal, narrowest, core)

    # The variants differ in structure and little in noise, so the first one chooses the scaling for all.
    scalings = [base["scaling"]] if "scaling" in base else _SCALINGS
    cores = filter(None, (_sketch(goal, base | variants[0] | {"scaling": scaling}) for scaling in scalings))
    if not (best := min(cores, key=rough_area, default=None)):
        raise InputError(f"does not reach {goal.sqnr_db:g} dB with any word lengths that are left to choose")
    found, widths = [], {"data_width": best.spec.data_width, "twiddle_width": best.spec.twiddle_width}
    for pace, variant in itertools.product(paces, variants):
        choices = variant | {"scaling": best.spec.resolved()["scaling"]} | pace
        telling = {key: value for key, value in choices.items() if key != "clock_mhz" and value}
        values = {"name": point_names(architecture, [telling])[0]} | base | choices
        found.append(Candidate(values, rough_area(_core(widths | values))))
    return found


def tuned(goal: Goal, sketch: Candidate) -> Candidate:
    """With the cheapest word lengths that reach the goal. A preset's win where the estimate cannot tell."""
    # Of the two narrowest port widths that work, the wider leaves more of the noise to the inside.
    searched = (_searched(goal, sketch.values | {"data_width": width}) for width in _data_widths(goal))
    shares = dict.fromkeys(itertools.islice(filter(None, searched), 2), 1.0)
    shares |= dict.fromkeys(_like_presets(goal, sketch.values), 1 - _ESTIMATE_ERROR)
    clocks = {core: clock for core in shares if (clock := _clock_for(goal, core))}
    if not clocks:
        raise InputError("does not reach the goal with any word lengths that are left to choose")
    is_sdf = sketch.values["architecture"] == "sdf"
    core = min(clocks, key=lambda each: shares[each] * (each.area_estimate() if is_sdf else rough_area(each)))
    chosen = {key: value for key, value in core.spec.resolved().items() if key in _ARITHMETIC}
    return Candidate(sketch.values | chosen | {"clock_mhz": clocks[core]}, rough_area(core))


def _clock_for(goal: Goal, core: Core) -> float | None:
    """Its own, unless its words need more cycles than the narrowest. None if no clock will do."""
    spec = core.spec
    if core.streaming and spec.has_streams:
        return spec.clock_mhz
    with suppress(InputError):
        return max(spec.clock_mhz, goal.clock_for(_samples_per_cycle(core, goal, spec.streams)))
    return None


def _paces(goal: Goal, base: Values, core: Core) -> list[Values]:
    """The fewest lanes that give the rate, each at the slowest clock that does."""
    per_lane, paces = _samples_per_cycle(core, goal, base["streams"]), []
    may_widen = "parallel" in core.spec.options and "parallel" not in base and core.spec.has_streams
    for lanes in (2, 4, 8, 16) * may_widen:
        with suppress(InputError):
            _core(base | {"parallel": lanes})
            paces.append({"parallel": lanes, "clock_mhz": goal.clock_for(lanes * per_lane)})
    try:
        pace = {"clock_mhz": goal.clock_for(per_lane * (1 if core.spec.has_streams else _LATENCY_DOUBT))}
        if not core.streaming:  # The registers that this clock needs make each transform longer.
            pace = {
                "clock_mhz": goal.clock_for(_samples_per_cycle(_core(base | pace), goal, base["streams"]))
            }
        paces.insert(0, pace)
    except InputError:
        if not paces:
            raise
    return paces[: 1 + (paces[0]["clock_mhz"] > _EASY_CLOCK_MHZ)]


def rough_area(core: Core) -> float:
    """In um2, from the count of parts. It only decides which cores are synthesised, and is never reported."""
    parts, data = count_resources(core), core.spec.data_width
    twiddle = min(core.spec.twiddle_width, data + 2)  # Products are cut off, so further bits cost little.
    for_speed = 1 + 0.3 * (core.spec.clock_mhz / 100) ** 2  # Registers, and faster adders.
    # The counts miss its banks' switches and its choice of constants; synthesis shows a fifth more.
    uncounted = 1.2 if core.spec.architecture == "banked" else 1
    return (
        for_speed
        * uncounted
        * (
            19 * parts.memory_bits
            + 200 * parts.butterflies * data
            + (55 * twiddle + 90) * parts.general_multipliers * data
            + 9 * parts.constant_multipliers * data * twiddle
            + 3 * parts.rom_words * twiddle
        )
    )


def cycles_per_transform(core: Core) -> int:
    """A streaming core takes a beat on every cycle; any other is simulated."""
    mode = core.modes()[0]
    if core.streaming and core.spec.has_streams:
        return len(core.input_layout(mode))
    script = Script(core)
    script.send(mode, noise(core, mode, _TIMED_FRAMES, np.random.default_rng(0)))
    script.wait()
    engine = "icarus" if mode.size <= _MOST_ICARUS_POINTS else "verilator"
    with open_simulator(engine, core, tools.program) as simulate:
        trace = simulate(script)
    starts = trace.delivered_cycles[:: len(core.output_layout(mode))]
    if trace.errors or len(starts) != _TIMED_FRAMES:
        raise ToolError(f"its simulation did not deliver {_TIMED_FRAMES} frames: {'; '.join(trace.errors)}")
    return int(starts[-1] - starts[-2])


def _variants(base: Values) -> tuple[list[Values], Core]:
    """The valid choices of the architecture's own keys, and a core with the first."""
    own = [key.name for key in core_class(base["architecture"]).keys]
    names = [name for name in own if name in _ALTERNATIVES and name not in base]
    valid, refusals = [], []
    for choice in itertools.product(*(_ALTERNATIVES[name] for name in names)):
        variant = dict(zip(names, choice, strict=True))
        try:
            valid.append((variant, _core(base | variant)))
        except InputError as error:
            refusals.append(error)
    if not valid:
        raise refusals[0]
    return [variant for variant, _ in valid], valid[0][1]


def _samples_per_cycle(core: Core, goal: Goal, streams: int) -> float:
    modes, size = core.modes(), goal.size
    if goal.is_real and not modes[0].real:
        raise InputError("is measured in its complex mode")
    if not any((mode.size, mode.streams) == (size, streams) for mode in modes):
        raise InputError(f"has no mode with {streams} streams of {size} points")
    if modes[0].output_points < size and not goal.is_real:
        raise InputError(f"gives only {modes[0].output_points} of the {size} bins")
    return modes[0].size * modes[0].streams / cycles_per_transform(core) if goal.rate_msps else 1


def _core(values: Values) -> Core:
    return make_core(config_from_values(values).spec)


def _data_widths(goal: Goal) -> Sequence[int]:
    fixed = goal.fixed.get("data_width")
    return [fixed] if fixed else range(goal.least_data_width, _WIDEST + 1)


def _sketch(goal: Goal, values: Values) -> Core | None:
    """A core with the narrowest ports that can reach the SQNR. Its inner word lengths are not yet chosen."""
    for width in _data_widths(goal):
        with suppress(InputError):
            core = _core({"data_width": width, "twiddle_width": width} | values)
            generous = _core({"data_width": width} | core.word_lengths() | values)
            if measure_sqnr(generous, generous.modes()[0]) >= (goal.sqnr_db or 0):
                return core
    return None


def _searched(goal: Goal, values: Values) -> Core | None:
    """With the cheapest inner word lengths that reach the goal, if any do."""
    sqnr_db = goal.sqnr_db or 0
    with suppress(InputError):
        for _ in range(_MOST_SFDR_TRIES):
            core = _core(values | {"sqnr_db": sqnr_db})
            if (lack := _sfdr_lack(goal, core)) <= 0:
                return core
            sqnr_db += max(1, lack / 2)
    return None


def _sfdr_lack(goal: Goal, core: Core) -> float:
    return goal.sfdr_db - measure_sfdr(core, core.modes()[0]) if goal.sfdr_db else 0


def _like_presets(goal: Goal, values: Values) -> Iterator[Core]:
    """With the word lengths of a preset. Those have no margin for other seeds, which the search keeps."""
    for name in presets():
        spec = load_preset(name, {"sqnr_db": None}).spec  # Its own search can wait.
        if (spec.architecture, spec.size) == (values["architecture"], goal.size):
            lengths = _arithmetic_of(name)
            with suppress(InputError):
                core = _core(values | lengths | goal.fixed)
                is_accurate = measure_sqnr(core, core.modes()[0]) >= (goal.sqnr_db or 0)
                if is_accurate and _sfdr_lack(goal, core) <= 0 and core.spec.data_width in _data_widths(goal):
                    yield core


@cache
def _arithmetic_of(preset: str) -> Values:
    return {key: value for key, value in load_preset(preset).spec.resolved().items() if key in _ARITHMETIC}
