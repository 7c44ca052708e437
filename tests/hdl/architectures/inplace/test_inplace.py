from collections import Counter

import numpy as np
import pytest
from myhdl import always, block

from fftforge.errors import InputError
from fftforge.flow.tools import program
from fftforge.hdl.arithmetic.twiddle import twiddles
from fftforge.hdl.engine import engine
from fftforge.hdl.memory.ram import ram
from fftforge.hdl.registry import make_core, make_spec
from fftforge.hdl.spec import Mode
from fftforge.hdl.top import port_list
from fftforge.scripts.main import main
from fftforge.sim.accuracy import check_accuracy, measure_sqnr
from fftforge.sim.benches.scenario import Scenario
from fftforge.sim.engines import open_engine, open_simulator
from fftforge.sim.frames import Frames
from fftforge.sim.model import run_model
from fftforge.sim.models import engine_passes
from fftforge.sim.stimulus import SIGMA, corner_cases, noise
from fftforge.sim.verify import verify


def inplace(**values):
    return make_core(make_spec({"architecture": "inplace", **values}))


CASES = [
    {"size": 8, "data_width": 4, "twiddle_width": 4, "rounding": "truncate", "scaling": "block"},
    {"size": 8, "data_width": 32, "twiddle_width": 32, "scaling": "none", "memory": "flops"},
    {"size": 16, "data_width": 9, "twiddle_width": 7, "inverse": False, "real": False},
    {"size": 16, "scaling": [0, 3, 0, 2], "rounding": "half_up", "min_size": 8, "product_guard_bits": 1},
    {"size": 32, "scaling": "block", "min_size": 8, "data_width": 8, "twiddle_width": 8, "memory": "flops"},
    {"size": 64, "scaling": "block", "real": False, "twiddle_width": 9, "memory": "flops", "inverse": False},
]


@pytest.mark.parametrize("values", CASES, ids=lambda values: "-".join(map(str, values.values())))
def test_verilog_equals_model(values):
    assert verify(inplace(**values), program, engine="icarus").failures == []


@pytest.mark.parametrize("preset", ["inplace_small", pytest.param("inplace8192", marks=pytest.mark.long)])
def test_presets_verify_in_n_log_n_cycles(build_core, preset):
    outcome = verify(build_core(preset), program)
    assert outcome.failures == []
    for report in outcome.modes:
        size = report.mode.size
        if size >= 16 and not report.mode.real:  # In, out, and five cycles of pipeline.
            assert report.cycles_per_transform == size * report.mode.log2_size + 2 * size + 5


def test_no_bank_is_read_and_written_in_one_cycle(monkeypatch):
    seen = Counter()

    @block
    def watched_ram(ctx, ports):
        assert ports.read_address is ports.write_address

        @always(ctx.clk.posedge)
        def watch():
            seen[id(ports), bool(ports.read), bool(ports.write)] += 1

        return watch, ram(ctx, ports)

    monkeypatch.setattr(engine, "ram", watched_ram)
    core = inplace(size=16, min_size=8, data_width=6, twiddle_width=4, scaling="block", memory="flops")
    scenario = Scenario(core)
    scenario.script.pause(0.2, 0.2)
    for mode in core.modes():
        scenario.send(mode, noise(core, mode, 1, scenario.rng))
    scenario.script.wait()
    with open_simulator("myhdl", core, program) as simulate:
        assert scenario.differences(simulate(scenario.script)) == []
    assert len({bank for bank, _, _ in seen}) == 2
    assert {(read, write) for _, read, write in seen} == {(False, False), (True, False), (False, True)}


def test_a_size_that_is_not_offered_means_the_largest(monkeypatch):
    core = inplace(size=16, min_size=8, data_width=6, twiddle_width=4, scaling="sqrt")
    scenario, offered = Scenario(core), core.mode_values
    for value in (0, 2, 5, 7):
        monkeypatch.setattr(
            core, "mode_values", lambda mode, value=value: offered(mode) | {"log2_size": value}
        )
        for mode in (Mode(16), Mode(16, real=True)):
            scenario.send(mode, noise(core, mode, 1, scenario.rng))
    scenario.script.wait()
    with open_simulator("icarus", core, program) as simulate:
        assert scenario.differences(simulate(scenario.script)) == []


def test_real_modes_ignore_the_parts_that_a_real_signal_lacks():
    core, rng = inplace(size=8, data_width=8, twiddle_width=6, scaling="block"), np.random.default_rng(1)
    with open_engine("icarus", core, program) as transform:
        for mode, unused in ((Mode(8, real=True), slice(None)), (Mode(8, True, real=True), [0, -1])):
            frames = noise(core, mode, 2, rng)
            wanted = run_model(core, mode, frames).values
            frames.im[..., unused] = -128
            assert np.array_equal(run_model(core, mode, frames).values, wanted)
            assert np.array_equal(transform(mode, frames).values, wanted)


def test_model_is_close_to_numpy(assert_models_are_accurate):
    assert_models_are_accurate("inplace", 30, scalings=("block",))


@pytest.mark.parametrize("scaling", ["full", "block"])
def test_a_wrong_twiddle_is_caught(monkeypatch, scaling):
    def planted(order, width):
        cosine, sine = twiddles(order, width)
        return cosine + 128 * np.isin(np.arange(order), (20, 44)), sine

    monkeypatch.setattr(engine_passes, "twiddles", planted)
    core = inplace(size=64, scaling=scaling)
    assert all(check_accuracy(core, mode) for mode in core.modes())


@pytest.mark.parametrize(
    ("size", "scaling", "least_db"),
    [(64, "full", 64.0), (1024, "sqrt", 74.0), (64, "block", 80.0), (8192, "block", 73.7)],
)
def test_sqnr_is_what_16_bits_can_give(size, scaling, least_db):
    assert measure_sqnr(inplace(size=size, scaling=scaling), Mode(size)) >= least_db


def test_block_scaling_never_overflows_and_keeps_weak_signals():
    core = inplace(size=1024, scaling="block")
    for mode in core.modes():
        assert not run_model(core, mode, corner_cases(core, mode, np.random.default_rng(0))).overflow.any()
    assert measure_sqnr(core, Mode(1024), sigma=SIGMA / 16) > 58
    assert measure_sqnr(inplace(size=1024), Mode(1024), sigma=SIGMA / 16) < 30


def test_overflow_saturates_and_flags_only_its_frame():
    levels = np.array([100, 32767, -32768, 100]).reshape(4, 1, 1) * np.ones(16, dtype=np.int64)
    result = run_model(inplace(size=16, scaling="sqrt"), Mode(16), Frames(levels, 0 * levels))
    assert result.re[:, 0, 0].tolist() == [400, 32767, -32768, 400]
    assert result.overflow.tolist() == [False, True, True, False]


def test_run_real_on_a_plain_config(tmp_path):
    (tmp_path / "plain.yaml").write_text("architecture: inplace\nsize: 8\n")
    (tmp_path / "in.csv").write_text("4000\n0\n-4000\n0\n" * 2)
    files = ["--input", str(tmp_path / "in.csv"), "--output", str(tmp_path / "out.csv")]
    with pytest.raises(SystemExit) as stop:
        main(["run", str(tmp_path / "plain.yaml"), "--real", *files])
    assert not stop.value.code
    assert (tmp_path / "out.csv").read_text().split()[1:] == ["0,0", "0,0", "2000,0", "0,0", "0,0"]


def test_options_that_are_off_have_no_port():
    names = {port.name for port in port_list(inplace(size=16, real=False))}
    assert not names & {"real_signal", "exponent", "log2_size"}
    with pytest.raises(InputError, match="real: fft is complex only"):
        inplace(size=16, real=False).choose_mode(real=True)


def test_refuses_streams():
    with pytest.raises(InputError, match="streams: must be 1 for inplace, not 2"):
        inplace(size=16, streams=2)
