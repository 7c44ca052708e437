import pytest

from fftforge.flow.tools import program
from fftforge.hdl.arithmetic.twiddle import twiddles
from fftforge.hdl.emit.resources import count_resources
from fftforge.hdl.registry import make_core, make_spec
from fftforge.hdl.spec import Mode
from fftforge.sim.accuracy import check_accuracy, measure_sqnr
from fftforge.sim.benches.scenario import Scenario
from fftforge.sim.engines import open_simulator
from fftforge.sim.stimulus import noise
from fftforge.sim.verify import verify


def mdc(**values):
    return make_core(make_spec({"architecture": "mdc", **values}))


NARROW = {"data_width": 8, "twiddle_width": 7}
CASES = [
    {"size": 8, "data_width": 4, "twiddle_width": 4, "rounding": "truncate", "inverse": False},
    {"size": 16, "data_width": 32, "twiddle_width": 32, "scaling": "none", "inverse": False},
    {"size": 16, "min_size": 8, "streams": 2, "scaling": [0, 3, 0, 2], "rounding": "half_up", **NARROW},
    {"size": 32, "min_size": 8, "scaling": "sqrt", "stage_widths": [6, 9, 7, 11, 10], **NARROW},
    {"size": 128, "inverse": False, "memory": "flops", "product_guard_bits": 2, **NARROW},
]


@pytest.mark.parametrize("values", CASES, ids=lambda values: "-".join(map(str, values.values())))
def test_verilog_equals_model(values):
    assert verify(mdc(**values), program).failures == []


@pytest.mark.parametrize(
    ("preset", "least_db", "latency", "cycles"), [("mdc64", 64.0, 69, 64), ("mdc_small", 20.0, 20, 16)]
)
def test_presets(build_core, preset, least_db, latency, cycles):
    outcome = verify(build_core(preset), program)
    assert outcome.failures == []
    assert (outcome.latency_cycles, outcome.cycles_per_transform) == (latency, cycles)
    assert outcome.sqnr_db >= least_db


@pytest.mark.long
def test_myhdl_simulation_equals_model(build_core):
    assert verify(build_core("mdc_small"), program, engine="myhdl").failures == []


def test_a_size_that_is_not_offered_means_the_largest(build_core, monkeypatch):
    core = build_core("mdc_small")
    scenario = Scenario(core)
    for log2_size in (0, 2, 5, 7):
        monkeypatch.setattr(core, "mode_values", lambda _, size=log2_size: {"inverse": 0, "log2_size": size})
        scenario.send(Mode(16), noise(core, Mode(16), 1, scenario.rng))
    scenario.script.wait()
    with open_simulator("icarus", core, program) as simulate:
        assert scenario.differences(simulate(scenario.script)) == []


def test_each_beat_carries_two_bins_of_each_stream():
    assert mdc(size=8).output_layout(Mode(8)).tolist() == [[0, 4], [2, 6], [1, 5], [3, 7]]
    core = mdc(size=8, streams=2)
    assert core.output_layout(Mode(8, streams=2))[1].tolist() == [2, 6, 10, 14]
    assert core.output_layout(Mode(8, streams=1))[1].tolist() == [2, 6, -1, -1]


@pytest.mark.parametrize("min_size", [64, 8])
def test_parts_are_the_textbook_ones(min_size):
    found = count_resources(mdc(size=64, min_size=min_size, stage_widths=[16] * 6))
    assert found.memory_bits == (3 * 64 // 2 - 2) * 32
    # The fourth multiplier is the constant W_8, which makes two real outputs.
    assert (found.butterflies, found.general_multipliers, found.constant_multipliers) == (6, 3, 2)


def test_model_is_close_to_numpy(assert_models_are_accurate):
    assert_models_are_accurate("mdc", 20)


def test_a_wrong_twiddle_is_caught(build_core, monkeypatch):
    def planted(order, width):
        cosine, sine = (part.copy() for part in twiddles(order, width))
        cosine[3] += 100
        return cosine, sine

    monkeypatch.setattr("fftforge.sim.models.pipeline.twiddles", planted)
    assert check_accuracy(build_core("mdc64"), Mode(64))


def test_sqrt_scaling_keeps_the_signal_large():
    assert measure_sqnr(mdc(size=1024, scaling="sqrt"), Mode(1024)) >= 74
