"""Each core equals the one bit-true model under every kind of memory, so the kinds equal each other."""

import pytest

from fftforge.flow.tools import program
from fftforge.hdl.emit.conversion import with_real_latches
from fftforge.hdl.emit.verilog import to_verilog
from fftforge.hdl.memory.macro import macros_in
from fftforge.hdl.spec import ARCHITECTURES
from fftforge.hdl.top import memories
from fftforge.sim.benches.faults import sample_faults
from fftforge.sim.benches.self_test import run_core_self_test, short_scenario
from fftforge.sim.engines import open_simulator
from fftforge.sim.verify import verify

# The smallest of each with a memory deep enough for a macro. The banks of `banked` never are.
SMALL = {
    "sdf": {"size": 32},
    "mdc": {"size": 32},
    "mrmdf": {"size": 32},
    "banked": {"size": 64},
    "multistream": {"size": 64, "min_size": 32, "streams": 2},
    "inplace": {"size": 32, "real": False},
    "fewbins": {"size": 16, "bins": 4},
}
KINDS = ["flops", "latches", "openram", "auto"]


@pytest.fixture
def small(build_core):
    def build(architecture, **values):
        narrow = {"data_width": 6, "twiddle_width": 5, "scaling": "sqrt", "product_guard_bits": 2}
        return build_core(architecture=architecture, **narrow, **SMALL[architecture], **values)

    return build


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("architecture", ARCHITECTURES)
def test_results_are_the_same_under_each_kind(small, architecture, kind):
    core = small(architecture, memory=kind)
    verilog, scenario = to_verilog(core), short_scenario(small(architecture))
    assert bool(macros_in(verilog)) == (kind == "openram" and architecture != "banked")
    if kind in ("flops", "latches"):
        assert ("_latch_word_" in verilog) == (kind == "latches")
    with open_simulator("icarus", core, program, with_real_latches(verilog)) as simulate:
        assert scenario.differences(simulate(scenario.script)) == []


@pytest.mark.parametrize("architecture", ARCHITECTURES)
def test_the_self_test_passes_and_the_core_works_afterwards(small, architecture):
    core = small(architecture, memory="openram", bist=True)
    verilog = with_real_latches(to_verilog(core))
    assert run_core_self_test(core, program, verilog=verilog).failures == []


@pytest.mark.long
@pytest.mark.parametrize("kind", KINDS[:3])
@pytest.mark.parametrize("architecture", ARCHITECTURES)
def test_every_mode_and_every_memory_under_each_kind(small, architecture, kind):
    core = small(architecture, memory=kind, bist=True)
    assert verify(core, program).failures == []
    faults = [fault for fault in sample_faults(memories(core), 1) if fault.category != "coupling"][::2]
    assert {fault.memory for fault in faults} == set(range(len(memories(core))))
    assert run_core_self_test(core, program, faults).failures == []


@pytest.mark.long
def test_macros_mix_with_flops_in_a_core_large_enough_for_verilator(build_core):
    core = build_core("sdf1024", memory="openram", bist=True)
    assert {"openram"} < {memory.kind for memory in memories(core)}
    assert run_core_self_test(core, program).failures == []
