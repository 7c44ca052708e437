"""Cores that load, compute and unload in turn, reset on each cycle of their work."""

import re

import pytest

from fftforge.flow.tools import program
from fftforge.hdl.emit.verilog import to_verilog
from fftforge.sim.benches.scenario import Scenario
from fftforge.sim.engines import open_simulator
from fftforge.sim.stimulus import noise

TINY_INPLACE = {"size": 8, "data_width": 5, "twiddle_width": 4, "scaling": "block"}


def differences_after_resets(core, cycles, engine, verilog=None):
    """Each reset is followed by a frame of another mode, which must come out right."""
    scenario, modes = Scenario(core), core.modes()
    for idle in range(cycles):
        cut, whole = (modes[(idle + step) % len(modes)] for step in (0, 1))
        loud = noise(core, cut, 1, scenario.rng, sigma=1)
        scenario.send(cut, loud, beats=cut.input_points, idle=idle)
        scenario.send(whole, noise(core, whole, 1, scenario.rng))
        scenario.script.wait()
    with open_simulator(engine, core, program, verilog) as simulate:
        return scenario.differences(simulate(scenario.script))


@pytest.mark.parametrize(
    ("preset", "values", "cycles", "engine"),
    [
        ("inplace_small", TINY_INPLACE, 48, "icarus"),
        ("fewbins_small", {}, 60, "icarus"),
        pytest.param("banked_small", {}, 250, "verilator", marks=pytest.mark.long),
        pytest.param("banked_small", {"scaling": "block"}, 250, "verilator", marks=pytest.mark.long),
    ],
)
def test_a_reset_on_any_cycle_leaves_nothing_behind(build_core, preset, values, cycles, engine):
    assert differences_after_resets(build_core(preset, **values), cycles, engine) == []


def test_a_counter_that_misses_the_reset_is_caught(build_core):
    core = build_core("fewbins_small")
    verilog = to_verilog(core)
    # The recombination's walks are cleared at power-up, and never again.
    faulty, count = re.subn(r"if \(rst\)(?= begin\s+walk0_count)", "if (rst && $time < 50)", verilog)
    assert count
    assert differences_after_resets(core, 30, "icarus", faulty)
