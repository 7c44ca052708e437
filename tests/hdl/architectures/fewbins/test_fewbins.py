from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from myhdl import always, block

from fftforge.errors import InputError
from fftforge.flow.tools import program
from fftforge.hdl.architectures.fewbins import hardware
from fftforge.hdl.emit.resources import count_resources
from fftforge.hdl.engine import engine
from fftforge.hdl.registry import make_core, make_spec
from fftforge.hdl.spec import Mode
from fftforge.hdl.top import port_list
from fftforge.scripts.main import main
from fftforge.sim.accuracy import check_accuracy, measure_sqnr
from fftforge.sim.benches.scenario import Scenario
from fftforge.sim.engines import open_simulator
from fftforge.sim.frames import Frames
from fftforge.sim.model import run_model
from fftforge.sim.models import cordic
from fftforge.sim.stimulus import corner_cases, noise
from fftforge.sim.verify import verify

NARROW = {"data_width": 6, "twiddle_width": 5}


def fewbins(**values):
    return make_core(make_spec({"architecture": "fewbins", **values}))


def differences(scenario, simulator="icarus"):
    scenario.script.wait()
    with open_simulator(simulator, scenario.core, program) as simulate:
        return scenario.differences(simulate(scenario.script))


def check_with_cycles(core):
    outcome, schedule = verify(core, program), core.plan.schedule
    assert outcome.failures == []
    for report in outcome.modes:
        bins = report.mode.bins
        assert (
            report.cycles_per_transform == schedule.cycles(bins, schedule.stages(bins)) + report.mode.inverse
        )


CASES = [
    {"size": 8, "bins": 1, "data_width": 4, "twiddle_width": 4, "rounding": "truncate"},
    {"size": 8, "bins": 4, "block_size": 4, "data_width": 32, "twiddle_width": 32, "scaling": "none"},
    {"size": 16, "bins": 3, "scaling": [0, 3, 0, 2], "rounding": "half_up", "memory": "flops", **NARROW},
    {"size": 32, "bins": 32, "inverse": False, "product_guard_bits": 1, **NARROW},
]


@pytest.mark.parametrize("values", CASES, ids=lambda values: "-".join(map(str, values.values())))
def test_verilog_equals_model(values):
    check_with_cycles(fewbins(**values))


@pytest.mark.parametrize("preset", ["fewbins_small", pytest.param("fewbins8192", marks=pytest.mark.long)])
def test_presets(build_core, preset):
    check_with_cycles(build_core(preset))


@pytest.mark.parametrize("preset", ["fewbins_small", "fewbins8192"])
@pytest.mark.parametrize("inverse", [False, True])
def test_verify_covers_the_awkward_requests(build_core, preset, inverse):
    core = build_core(preset)
    modes = [mode for mode in core.modes() if mode.inverse == inverse]
    assert any(mode.bins == 1 for mode in modes)
    assert any(mode.first_bin + mode.bins > mode.size for mode in modes)
    assert any(mode.bins > core.block_size(mode) and mode.bins % core.block_size(mode) for mode in modes)
    assert {core.block_size(mode) for mode in core.modes()} == {1 << s for _, s in core.plan.schedule.steps}


def test_every_number_of_bins_and_every_first_bin():
    scenario = Scenario(core := fewbins(size=16, bins=16, **NARROW))
    scenario.script.pause(0.2, 0.2)
    for inverse in (False, True):
        for bins, first_bin in enumerate(scenario.rng.permutation(16).tolist(), start=1):
            mode = Mode(16, inverse, first_bin=first_bin, bins=bins)
            scenario.send(mode, noise(core, mode, 1, scenario.rng))
    assert differences(scenario) == []


def test_a_count_that_is_not_offered_means_the_most(build_core, monkeypatch):
    scenario = Scenario(core := build_core("fewbins_small", bins=6))
    offered = core.mode_values
    for count in (0, 7):
        monkeypatch.setattr(core, "mode_values", lambda mode, n=count: offered(mode) | {"bin_count": n})
        for mode in core.modes()[:2]:
            scenario.send(mode, noise(core, mode, 1, scenario.rng))
    assert differences(scenario) == []


@pytest.mark.parametrize("inverse", [False, True])
def test_transforms_and_recombination_work_at_the_same_time(monkeypatch, inverse):
    seen, units, recombination = Counter(), [], hardware.recombination
    sequencer = engine.sequencer

    @block
    def noted_recombination(ctx, request, unit, plan):
        units.append(unit)
        return recombination(ctx, request, unit, plan)

    @block
    def watched_sequencer(ctx, job, odd, in_flight, running, now, operation):
        @always(ctx.clk.posedge)
        def watch():
            seen[bool(operation.valid), bool(units[-1].may_run)] += 1

        return watch, sequencer(ctx, job, odd, in_flight, running, now, operation)

    monkeypatch.setattr(hardware, "recombination", noted_recombination)
    monkeypatch.setattr(engine, "sequencer", watched_sequencer)
    scenario = Scenario(core := fewbins(size=16, bins=8, block_size=2, data_width=4, twiddle_width=4))
    mode = Mode(16, inverse, bins=8)
    scenario.send(mode, noise(core, mode, 1, scenario.rng))
    assert differences(scenario, "myhdl") == []
    # N log2 L cycles of butterflies. Only the batch at one end of the frame has no partner.
    assert (seen[True, True], seen[True, False]) == (12, 4)


def test_the_block_size_follows_the_bins_unless_it_is_set(build_core):
    chosen, fixed = build_core("fewbins8192"), build_core("fewbins8192", block_size=256)
    modes = [Mode(8192, bins=bins) for bins in (1, 4, 16, 64, 256, 1024, 2048)]
    assert [chosen.block_size(mode) for mode in modes] == [2, 2, 8, 16, 64, 128, 256]
    assert {fixed.block_size(mode) for mode in modes} == {256}


def test_parts(build_core):
    found = count_resources(build_core("fewbins_small"))
    # The butterfly's multiplier and the CORDIC; the time buffer, engine, hand-over memory and bin buffer.
    assert (found.butterflies, found.general_multipliers, found.data_words) == (1, 2, 8 + 4 + 4 + 3)


@st.composite
def requests(draw):
    stages = draw(st.integers(3, 9))
    size, shifts = 1 << stages, st.lists(st.integers(0, 2), min_size=stages, max_size=stages)
    values = {
        "size": size,
        "bins": draw(st.integers(1, size)),
        "block_size": draw(st.none() | st.integers(1, stages - 1).map(lambda bits: 1 << bits)),
        "data_width": draw(st.integers(10, 32)),
        "twiddle_width": draw(st.integers(6, 32)),
        "scaling": draw(st.sampled_from(["full", "sqrt", "none"]) | shifts),
        "rounding": draw(st.sampled_from(["convergent", "half_up", "truncate", "half_odd"])),
        "product_guard_bits": draw(st.none() | st.integers(2, 6)),
    }
    first_bin, bins = draw(st.integers(0, size - 1)), draw(st.integers(1, values["bins"]))
    return values, Mode(size, draw(st.booleans()), first_bin=first_bin, bins=bins)


@settings(max_examples=40)
@given(requests())
def test_model_is_close_to_numpy(request):
    values, mode = request
    assert check_accuracy(fewbins(**values), mode) == []


def test_a_wrong_angle_is_caught(monkeypatch):
    def planted(word, angle, angle_width, plan):
        return cordic.rotate(word, angle + (angle == 21), angle_width, plan)

    core = fewbins(size=64, scaling="sqrt")
    assert not any(check_accuracy(core, mode) for mode in core.modes()[:2])
    monkeypatch.setattr("fftforge.sim.models.fewbins.rotate", planted)
    assert check_accuracy(core, Mode(64, inverse=True, bins=16))
    assert check_accuracy(core, Mode(64, first_bin=40, bins=16))


def test_sqnr_is_what_16_bits_can_give():
    assert measure_sqnr(fewbins(size=256, scaling="sqrt"), Mode(256, bins=64)) >= 81


def test_growing_words_never_overflow():
    core = fewbins(size=64, bins=64, scaling="none")
    for mode in core.modes():
        assert not run_model(core, mode, corner_cases(core, mode, np.random.default_rng(0))).overflow.any()


def test_only_a_wanted_bin_can_overflow():
    core, level = fewbins(size=16, scaling="sqrt"), np.full((1, 1, 16), 30000)
    with_it, without = (run_model(core, Mode(16, first_bin=j, bins=2), Frames(level, level)) for j in (15, 1))
    assert (with_it.re[0, 0, 1], with_it.overflow[0], without.overflow[0]) == (32767, True, False)


def test_run_gives_the_bins_from_the_first_on(tmp_path):
    (tmp_path / "plain.yaml").write_text("architecture: fewbins\nsize: 16\n")
    (tmp_path / "in.csv").write_text("1000,-2000\n" * 16)
    files = ["--input", str(tmp_path / "in.csv"), "--output", str(tmp_path / "out.csv")]
    with pytest.raises(SystemExit) as stop:
        main(["run", str(tmp_path / "plain.yaml"), "--first-bin", "14", "--bins", "3", *files])
    assert not stop.value.code
    assert (tmp_path / "out.csv").read_text().split()[1:] == ["0,0", "0,0", "1000,-2000"]


def test_one_bin_needs_no_count():
    modes = [port.name for port in port_list(fewbins(size=16, bins=1)) if port.role == "mode"]
    assert modes == ["inverse", "first_bin"]


@pytest.mark.parametrize(
    ("values", "asked", "message"),
    [
        ({"bins": 17}, {}, r"bins: must be at most size \(16\), not 17"),
        ({"block_size": 16}, {}, r"block_size: must be at most half of size \(8\), not 16"),
        ({"min_size": 8}, {}, "min_size: fewbins has one size, so it must be 16, not 8"),
        ({"streams": 2}, {}, "streams: must be 1 for fewbins, not 2"),
        ({"scaling": "block"}, {}, "scaling: block would need a buffer .* 21 bits a component"),
        ({}, {"bins": 0}, "bins: fft takes 1 to 4, not 0"),
        ({}, {"bins": 5}, "bins: fft takes 1 to 4, not 5"),
        ({}, {"first_bin": 16}, "first_bin: fft takes 0 to 15, not 16"),
        ({}, {"first_bin": -1}, "first_bin: fft takes 0 to 15, not -1"),
    ],
)
def test_refusals(values, asked, message):
    with pytest.raises(InputError, match=message):
        fewbins(size=16, **values).choose_mode(**asked)
