"""The hardware of hdl/framing against its model, around every architecture."""

import re

import pytest

from fftforge.errors import InputError
from fftforge.flow.tools import program
from fftforge.hdl.emit.resources import count_resources
from fftforge.hdl.emit.verilog import to_verilog
from fftforge.hdl.framing.core import FramedCore
from fftforge.hdl.registry import make_core, make_spec
from fftforge.hdl.spec import ARCHITECTURES, Mode
from fftforge.hdl.top import memories, port_list
from fftforge.sim.benches.scenario import Scenario
from fftforge.sim.engines import open_simulator
from fftforge.sim.stimulus import noise
from fftforge.sim.verify import verify

NATURAL, BLOCK = {"output_order": "natural"}, {"scaling": "block"}
PORTS = {"bin_index": True, "input_tlast": True}
RADIO = {"cyclic_prefix": True, "scaling_schedule": True}


def build(architecture, size, **values):
    narrow = {"data_width": 8, "twiddle_width": 7}
    return make_core(make_spec({"architecture": architecture, "size": size, **narrow, **values}))


def differences(scenario):
    scenario.script.wait()
    with open_simulator("icarus", scenario.core, program) as simulate:
        return scenario.differences(simulate(scenario.script))


CASES = [
    ("sdf", 8, NATURAL | {"inverse": False}),
    ("sdf", 32, RADIO | PORTS | {"min_size": 8, "scaling": "sqrt", "rounding": "half_odd"}),
    ("sdf", 16, PORTS | {"min_size": 8, "streams": 2, "scaling_schedule": True, "radix": 2}),
    ("sdf", 8, {"cyclic_prefix": True, "inverse": False}),
    ("sdf", 8, BLOCK | {"data_width": 32, "twiddle_width": 32, "bin_index": True}),
    ("sdf", 16, BLOCK | {"cyclic_prefix": True, "data_width": 4, "rounding": "half_up", "bist": True}),
    ("sdf", 16, RADIO | {"optimize": "area", "input_tlast": True}),
    ("mdc", 16, NATURAL | PORTS | {"min_size": 8, "streams": 2}),
    ("mdc", 16, BLOCK | PORTS | {"min_size": 8, "rounding": "truncate"}),
    ("mrmdf", 8, NATURAL | BLOCK | {"inverse": False, "memory": "flops"}),
    ("mrmdf", 16, RADIO | PORTS | {"min_size": 8, "memory": "openram"}),
    ("mrmdf", 16, RADIO | {"min_size": 8, "streams": 2, "scaling": "sqrt"}),
    ("mrmdf", 16, BLOCK | PORTS | {"streams": 3, "inverse": False}),
    ("multistream", 32, NATURAL | BLOCK | PORTS | {"min_size": 8, "streams": 4}),
    ("multistream", 32, PORTS | {"min_size": 8, "streams": 2, "inverse": False}),
    ("banked", 64, PORTS | {"inverse": False}),
    ("inplace", 16, BLOCK | PORTS | {"min_size": 8}),
    ("fewbins", 16, PORTS | {"bins": 6}),
    ("fewbins", 8, PORTS | {"bins": 1}),
]


@pytest.mark.parametrize(
    ("architecture", "size", "values"), CASES, ids=lambda v: "-".join(v) if isinstance(v, dict) else None
)
def test_verilog_equals_model(architecture, size, values):
    assert verify(build(architecture, size, **values), program).failures == []


@pytest.mark.long
@pytest.mark.parametrize(
    ("preset", "values"),
    [("mimo128", RADIO | PORTS), ("sdf1024", NATURAL), ("multistream2048", NATURAL | BLOCK | PORTS)],
)
def test_presets_with_framing(build_core, preset, values):
    assert verify(build_core(preset, **values), program).failures == []


def test_myhdl_simulation_equals_model():
    core = build("sdf", 8, **BLOCK | PORTS | {"cyclic_prefix": True})
    assert verify(core, program, engine="myhdl").failures == []


@pytest.mark.parametrize("architecture", ["sdf", "mrmdf"])
def test_every_prefix_and_every_early_end(architecture):
    scenario = Scenario(core := build(architecture, 8, cyclic_prefix=True, **PORTS))
    for prefix in range(8):
        scenario.script.pause(0.2 * (prefix % 2), 0.3 * (prefix % 3))
        for inverse in (True, True, False):
            mode = Mode(8, inverse, core.spec.streams, cyclic_prefix=prefix)
            scenario.send(mode, noise(core, mode, 1, scenario.rng))
    for mode in (Mode(8, inverse, core.spec.streams, cyclic_prefix=3) for inverse in (False, True)):
        for beats in range(1, mode.input_points):
            scenario.send_short(mode, noise(core, mode, 1, scenario.rng), beats)
    assert differences(scenario) == []


@pytest.mark.parametrize(
    ("architecture", "values", "driven", "meant"),
    [
        ("sdf", NATURAL | {"min_size": 8}, {"log2_size": 7}, Mode(16)),
        ("sdf", {"cyclic_prefix": True, "min_size": 8}, {"cyclic_prefix": 11}, Mode(8, cyclic_prefix=3)),
        ("sdf", {"cyclic_prefix": True, "min_size": 8}, {"cyclic_prefix": 8}, Mode(8, inverse=True)),
        ("multistream", NATURAL | {"min_size": 8, "streams": 2}, {"log2_streams": 1}, Mode(16)),
        ("inplace", {"min_size": 8}, {"log2_size": 0}, Mode(16, inverse=True, real=True)),
        ("fewbins", {"bins": 5}, {"bin_count": 0}, Mode(16, inverse=True, bins=5)),
        ("fewbins", {"bins": 5}, {"bin_count": 7}, Mode(16, inverse=True, bins=5)),
    ],
)
def test_mode_inputs_out_of_range(monkeypatch, architecture, values, driven, meant):
    scenario = Scenario(core := build(architecture, 16, **values, **PORTS))
    monkeypatch.setattr(core, "mode_values", lambda mode, right=core.mode_values: right(mode) | driven)
    scenario.send_short(meant, noise(core, meant, 1, scenario.rng), 2)
    scenario.send(meant, noise(core, meant, 2, scenario.rng))
    assert differences(scenario) == []


def test_changing_prefix_and_schedule_costs_no_cycle():
    scenario = Scenario(core := build("sdf", 16, **RADIO))
    for prefix, schedule in ((4, (1, 1, 1, 1)), (2, (0, 1, 0, 1)), (0, (1, 0, 0, 0)), (5, (1, 1, 0, 1))):
        mode = Mode(16, inverse=True, cyclic_prefix=prefix, scaling_schedule=schedule)
        scenario.send(mode, noise(core, mode, 1, scenario.rng))
    scenario.script.wait()
    with open_simulator("icarus", core, program) as simulate:
        trace = simulate(scenario.script)
    assert scenario.differences(trace) == []
    assert trace.delivered_cycles[-1] - trace.delivered_cycles[0] + 1 == 4 * 16 + 4 + 2 + 0 + 5


@pytest.fixture(scope="module")
def radio():
    # A macro's model is wrong wherever the contract of a RAM leaves the result open.
    core = build("sdf", 16, scaling="sqrt", memory="openram", **RADIO | PORTS)
    return core, to_verilog(core)


FAULTS = {
    "no short-frame flag": (r"(assign \w*short_frame = ).*", r"\g<1>0;"),
    "short frames are not filled with zeros": (r"(wire is_sample = ).*", r"\g<1>1'b1;"),
    "a stage ignores the schedule": (r"(wire halve = ).*", r"\g<1>1'b0;"),
    "reads the row that is being written": (r"(wire clashes = ).*", r"\g<1>1'b0;"),
    "wrong bin index": (r"(assign \w*bin_index = .*);", r"\1 | 4'd1;"),
}


def test_the_buffer_keeps_to_what_a_macro_allows(radio):
    assert "openram" in {memory.kind for memory in memories(radio[0]) if "buffer" in memory.name}
    assert verify(radio[0], program, verilog=radio[1]).failures == []


@pytest.mark.parametrize("fault", FAULTS)
def test_verify_catches(radio, fault):
    core, verilog = radio
    faulty, planted = re.subn(*FAULTS[fault], verilog, count=1)
    assert planted
    assert not all(mode.passed for mode in verify(core, program, verilog=faulty).modes)


@pytest.mark.parametrize(
    ("architecture", "streams", "words"),
    [("sdf", 1, 16), ("sdf", 3, 48), ("mdc", 2, 32), ("mrmdf", 4, 64), ("mrmdf", 1, 16 + 12)],
)
def test_natural_order_stores_one_frame(architecture, streams, words):
    native, natural = (build(architecture, 16, streams=streams, **values) for values in ({}, NATURAL))
    assert count_resources(natural).data_words - count_resources(native).data_words == words
    assert natural.output_layout(Mode(16, streams=streams)).T.ravel().tolist() == list(range(16 * streams))


def test_interleaved_streams_share_one_frame_of_storage():
    core = build("multistream", 32, min_size=8, streams=4, **NATURAL)
    assert [(memory.depth, memory.width) for memory in memories(core) if "buffer" in memory.name] == [
        (32, 16)
    ]
    assert core.output_layout(Mode(8, streams=4))[:6, 0].tolist() == [0, 8, 16, 24, 1, 9]


@pytest.mark.parametrize("architecture", ARCHITECTURES)
def test_nothing_is_added_unless_asked(architecture):
    core = build(architecture, 64)
    assert not isinstance(core, FramedCore)
    assert not {port.name for port in port_list(core)} & {"s_axis_tlast", "short_frame", *RADIO, *PORTS}
    if not core.streaming:  # Its own order is the natural one.
        assert not isinstance(build(architecture, 64, **NATURAL), FramedCore)
        mode = core.modes()[0]
        assert core.output_layout(mode).ravel().tolist() == list(range(mode.output_points))


@pytest.mark.parametrize(
    ("architecture", "values", "message"),
    [
        (
            "sdf",
            {"cyclic_prefix": True, "output_order": "native"},
            "cyclic_prefix: .* `output_order: natural`",
        ),
        ("sdf", BLOCK | {"scaling_schedule": True}, "scaling_schedule: .* full, sqrt or a list of 0 and 1"),
        (
            "sdf",
            {"scaling": [2, 0, 1, 1], "scaling_schedule": True},
            "scaling_schedule: .* a list of 0 and 1",
        ),
        ("sdf", BLOCK | {"stage_widths": [9] * 4}, "stage_widths: cannot be set with `scaling: block`"),
        ("mrmdf", {"published_scaling": True, "scaling_schedule": True}, "published_scaling: cannot be set"),
        ("mdc", {"cyclic_prefix": True}, "cyclic_prefix: is a key of sdf, mrmdf, not of mdc"),
        ("fewbins", BLOCK, "scaling: block would need a buffer .* at 13 bits"),
    ],
)
def test_refusals(architecture, values, message):
    with pytest.raises(InputError, match=message):
        build(architecture, 16, **values)
