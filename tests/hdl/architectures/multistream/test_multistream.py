import numpy as np
import pytest

from fftforge.errors import InputError
from fftforge.flow.tools import program
from fftforge.hdl.arithmetic.twiddle import twiddles
from fftforge.hdl.emit.resources import count_resources
from fftforge.hdl.registry import make_core, make_spec
from fftforge.hdl.spec import Mode
from fftforge.sim.accuracy import check_accuracy, measure_sqnr
from fftforge.sim.benches.scenario import Scenario
from fftforge.sim.engines import open_simulator
from fftforge.sim.frames import Frames
from fftforge.sim.model import run_model
from fftforge.sim.stimulus import noise
from fftforge.sim.verify import verify


def multistream(**values):
    return make_core(make_spec({"architecture": "multistream", **values}))


NARROW = {"data_width": 8, "twiddle_width": 7}
CASES = [
    {"size": 32, "min_size": 8, "streams": 4, "scaling": "sqrt", "product_guard_bits": 2, **NARROW},
    {"size": 8, "data_width": 4, "twiddle_width": 4, "rounding": "truncate", "inverse": False},
    {"size": 8, "data_width": 4, "twiddle_width": 32, "product_guard_bits": 1, "inverse": False},
    {"size": 16, "min_size": 8, "data_width": 32, "twiddle_width": 31, "scaling": "none", "inverse": False},
    {"size": 16, "min_size": 8, "streams": 2, "scaling": [0, 3, 0, 2], "rounding": "half_up", **NARROW},
    {"size": 128, "min_size": 64, "inverse": False, "memory": "flops", "data_width": 8, "twiddle_width": 6},
]


@pytest.mark.parametrize("values", CASES, ids=lambda values: "-".join(map(str, values.values())))
def test_verilog_equals_model(values):
    assert verify(multistream(**values), program).failures == []


@pytest.mark.parametrize(
    ("preset", "least_db"),
    [("multistream_small", 20.0), pytest.param("multistream2048", 70.0, marks=pytest.mark.long)],
)
def test_presets(build_core, preset, least_db):
    outcome = verify(build_core(preset), program)
    assert outcome.failures == []
    for report in outcome.modes:
        beats, stages = report.mode.size * report.mode.streams, report.mode.log2_size
        assert report.cycles_per_transform == beats
        assert report.latency_cycles == beats - report.mode.streams + 2 * stages - 1
        assert report.sqnr_db >= least_db


@pytest.mark.long
def test_myhdl_simulation_equals_model(build_core):
    assert verify(build_core("multistream_small"), program, engine="myhdl").failures == []


def test_the_six_published_modes(build_core):
    core = build_core("multistream2048")
    shapes = [(mode.size, mode.streams) for mode in core.modes() if not mode.inverse]
    assert shapes == [(2048, 1), (1024, 2), (512, 4), (1024, 1), (512, 2), (512, 1)]
    assert core.mode_values(Mode(512, True, 4)) == {"inverse": 1, "log2_size": 9, "log2_streams": 2}
    for mode in core.modes()[::2]:
        assert check_accuracy(core, mode) == []
        assert measure_sqnr(core, mode) >= 70


def test_parts_are_the_published_ones(build_core):
    found = count_resources(build_core("multistream2048"))
    assert (found.butterflies, found.general_multipliers, found.memory_bits) == (11, 9, 2047 * 32)


def test_streams_take_turns():
    core, mode = multistream(size=16, min_size=8, streams=2), Mode(8, streams=2)
    assert core.input_layout(mode)[:6, 0].tolist() == [0, 8, 1, 9, 2, 10]
    assert core.output_layout(mode)[:6, 0].tolist() == [0, 8, 4, 12, 2, 10]


@pytest.mark.parametrize(
    ("asked", "size", "streams"),
    [({}, 2048, 1), ({"streams": 4}, 512, 4), ({"size": 512}, 512, 1), ({"size": 512, "streams": 2}, 512, 2)],
)
def test_default_modes(build_core, asked, size, streams):
    assert build_core("multistream2048").choose_mode(**asked) == Mode(size, streams=streams)


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"streams": 3}, "streams: multistream2048 takes 1, 2, 4, not 3"),
        ({"streams": 0}, "streams: multistream2048 takes 1, 2, 4, not 0"),
        ({"size": 256}, "size: multistream2048 takes 2048, 1024, 512, not 256"),
        ({"size": 1024, "streams": 4}, "size: with 4 streams multistream2048 takes at most 512 points"),
    ],
)
def test_modes_that_are_not_offered(build_core, asked, message):
    with pytest.raises(InputError, match=message):
        build_core("multistream2048").choose_mode(**asked)


def test_mode_inputs_that_are_not_offered_mean_the_first_mode(build_core, monkeypatch):
    core = build_core("multistream_small")
    scenario = Scenario(core)
    for log2_size, log2_streams in ((4, 1), (0, 0), (2, 1), (7, 1)):
        values = {"inverse": 0, "log2_size": log2_size, "log2_streams": log2_streams}
        monkeypatch.setattr(core, "mode_values", lambda _, values=values: values)
        scenario.send(Mode(16), noise(core, Mode(16), 1, scenario.rng))
    scenario.script.wait()
    with open_simulator("icarus", core, program) as simulate:
        assert scenario.differences(simulate(scenario.script)) == []


def test_a_smaller_size_takes_the_start_of_a_scaling_list():
    core, level = multistream(size=16, min_size=8, scaling=[1, 0, 0, 2]), np.full((1, 1, 8), 100)
    assert (core.gain(Mode(8)), core.gain(Mode(16))) == (1 / 2, 1 / 8)
    assert run_model(core, Mode(8), Frames(level, -level)).values[0, 0, 0] == 400 - 400j


def test_model_is_close_to_numpy(assert_models_are_accurate):
    assert_models_are_accurate("multistream", 20, log2_sizes=(4, 10), smaller_sizes=(1,), streams=(1, 2))


def test_a_wrong_twiddle_is_caught(build_core, monkeypatch):
    def planted(order, width):
        cosine, sine = (part.copy() for part in twiddles(order, width))
        if order == 256:
            cosine[3], sine[3] = cosine[4], sine[4]
        return cosine, sine

    monkeypatch.setattr("fftforge.sim.models.multistream.twiddles", planted)
    assert check_accuracy(build_core("multistream2048"), Mode(2048))


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"min_size": 8, "streams": 3}, "streams: multistream takes a power of two, not 3"),
        ({"min_size": 32, "streams": 4}, "streams: must be at most size / min_size = 2, not 4"),
    ],
)
def test_refusals(values, message):
    with pytest.raises(InputError, match=message):
        multistream(size=64, **values)
