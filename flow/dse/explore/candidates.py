"""One architecture's cheapest ways to meet a goal, found with the model."""

import itertools
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fftforge.errors import InputError, ToolError
from fftforge.flow import tools
from fftforge.flow.config import config_from_values
from fftforge.flow.dse.explore.goal import Goal
from fftforge.flow.dse.sweep.names import point_names
from fftforge.hdl.core import Core
from fftforge.hdl.emit.resources import count_resources
from fftforge.hdl.registry import core_class, make_core
from fftforge.sim.accuracy import measure_sqnr
from fftforge.sim.benches.script import Script
from fftforge.sim.engines import open_simulator
from fftforge.sim.stimulus import noise

__all__ = ["Candidate", "candidates", "cycles_per_transform", "rough_area"]

_SCALINGS = ("sqrt", "block", "full", "none")
_WIDEST = 32
# The values to try for each of these keys, in any architecture that has it.
_ALTERNATIVES: dict[str, tuple[Any, ...]] = {
    "radix": (8, 4, 2),
    "twiddle_rom": ("octant", "shared"),
    "transpose": ("delays",),
    "real": (False,),
}
_MOST_ICARUS_POINTS = 512
_TIMED_FRAMES = 3

Values = dict[str, Any]


@dataclass(frozen=True)
class Candidate:
    """`values` are a whole config, with every word length spelt out."""

    values: Values = field(hash=False)
    rough_area: float

    @property
    def name(self) -> str:
        return str(self.values["name"])


def candidates(goal: Goal, architecture: str) -> list[Candidate]:
    """The cheapest config for each variant of the architecture. InputError says why there is none."""
    base: Values = {
        "architecture": architecture,
        "size": goal.size,
        "streams": 1,
        "rounding": "half_odd",
    } | goal.fixed
    variants, core = _variants(base)
    base["clock_mhz"] = goal.clock_for(_samples_per_cycle(core, goal.size, base["streams"]))

    # The variants differ in structure and little in noise, so the first one chooses the scaling for all.
    scalings = [base["scaling"]] if "scaling" in base else _SCALINGS
    sketches = (_sketch(goal, base | variants[0] | {"scaling": scaling}) for scaling in scalings)
    for sketch in sorted(filter(None, sketches), key=rough_area):
        scaling = {"scaling": sketch.spec.resolved()["scaling"]}
        if found := list(filter(None, (_cheapest(goal, base, variant | scaling) for variant in variants))):
            return found
    raise InputError(f"does not reach {goal.sqnr_db:g} dB with any word lengths that are left to choose")


def rough_area(core: Core) -> float:
    """In um2, from the count of parts. It only decides which cores are synthesised, and is never reported."""
    parts, data = count_resources(core), core.spec.data_width
    twiddle = min(core.spec.twiddle_width, data + 2)  # Products are cut off, so further bits cost little.
    return (
        19 * parts.memory_bits
        + 200 * parts.butterflies * data
        + (55 * twiddle + 90) * parts.general_multipliers * data
        + 9 * parts.constant_multipliers * data * twiddle
        + 3 * parts.rom_words * twiddle
    )


def cycles_per_transform(core: Core) -> int:
    """A streaming core takes a beat on every cycle; any other is simulated."""
    mode = core.modes()[0]
    if core.streaming:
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


def _samples_per_cycle(core: Core, size: int, streams: int) -> float:
    modes = core.modes()
    if not any((mode.size, mode.streams) == (size, streams) for mode in modes):
        raise InputError(f"has no mode with {streams} streams of {size} points")
    if modes[0].output_points < size:
        raise InputError(f"gives only {modes[0].output_points} of the {size} bins")
    return modes[0].size * modes[0].streams / cycles_per_transform(core)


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
            if measure_sqnr(generous, generous.modes()[0]) >= goal.sqnr_db:
                return core
    return None


def _cheapest(goal: Goal, base: Values, choices: Values) -> Candidate | None:
    """Of the two narrowest port widths that work: the wider leaves more of the noise to the inside."""
    tuned = (_tuned(goal, base, choices | {"data_width": width}) for width in _data_widths(goal))
    return min(itertools.islice(filter(None, tuned), 2), key=lambda found: found.rough_area, default=None)


def _tuned(goal: Goal, base: Values, choices: Values) -> Candidate | None:
    """With the cheapest inner word lengths that reach the SQNR, if any do."""
    with suppress(InputError):
        config = config_from_values(base | choices | {"sqnr_db": goal.sqnr_db})
        core, resolved = make_core(config.spec), config.resolved()
        telling = {key: value for key, value in choices.items() if len(_ALTERNATIVES.get(key, _SCALINGS)) > 1}
        name = point_names(base["architecture"], [telling])[0]
        lengths = {key: resolved[key] for key in core.word_lengths()}
        return Candidate({"name": name} | base | choices | lengths, rough_area(core))
    return None
