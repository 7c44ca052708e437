"""Every interface on every architecture, under `verify`'s pauses, changes of mode and resets."""

import pytest

from fftforge import InputError
from fftforge.flow.tools import program
from fftforge.hdl.emit.verilog import to_verilog
from fftforge.hdl.spec import ARCHITECTURES
from fftforge.processes import run
from fftforge.sim.verify import verify

INTERFACES = ("axis", "wishbone", "axi_lite", "bytes")
FRAMED = {"cyclic_prefix": True, "input_tlast": True, "scaling": "block", "stage_widths": None, "bist": True}


@pytest.mark.parametrize(
    ("architecture", "interface"),
    [
        pytest.param(architecture, interface, marks=[pytest.mark.long] * bool((row + column) % 4))
        for row, architecture in enumerate(ARCHITECTURES)
        for column, interface in enumerate(INTERFACES)
    ],
)
def test_the_verilog_equals_the_model(build_core, architecture, interface):
    preset = "tiny8" if architecture == "sdf" else f"{architecture}_small"
    assert verify(build_core(preset, interface=interface), program).failures == []


@pytest.mark.parametrize("interface", INTERFACES)
def test_flags_prefixes_early_ends_and_wide_words_pass_at_a_fast_clock(build_core, interface):
    values = FRAMED | {"bin_index": interface != "bytes", "data_width": 17, "clock_mhz": 100}
    assert verify(build_core("tiny8", interface=interface, **values), program).failures == []


@pytest.mark.parametrize("interface", ["wishbone", "bytes"])
def test_verilator_runs_the_hosts_too(build_core, interface):
    assert verify(build_core("tiny8", interface=interface), program, engine="verilator").failures == []


@pytest.mark.parametrize(
    ("interface", "right", "wrong", "complaint"),
    [
        ("axis", "{2{fft__sink_re[5]}}", "2'd0", "padded with its sign"),
        ("wishbone", "wbs_ack_o <= !rst &&", "wbs_ack_o <= !rst && !wbs_we_i &&", "has stopped"),
        ("axi_lite", "s_axi_bresp <= {", "s_axi_bresp <= 2'd2 | {", "not OKAY"),
        ("bytes", ".pins_in_mode(in_mode)", ".pins_in_mode(1'b0)", "differ from the model"),
    ],
)
def test_a_fault_in_an_adapter_is_caught(build_core, interface, right, wrong, complaint):
    core = build_core("tiny8", interface=interface)
    verilog = to_verilog(core)
    assert right in verilog
    failures = verify(core, program, verilog=verilog.replace(right, wrong)).failures
    assert any(complaint in failure for failure in failures), failures


@pytest.mark.parametrize(
    ("preset", "interface", "has_path"),
    [
        ("tiny8", "plain", True),
        *((preset, "axis", False) for preset in ("tiny8", "mrmdf_small", "inplace_small", "fewbins_small")),
        *(("tiny8", interface, False) for interface in INTERFACES[1:]),
    ],
)
def test_no_path_runs_from_an_input_to_an_output(build_core, tmp_path, preset, interface, has_path):
    (tmp_path / "core.v").write_text(to_verilog(build_core(preset, interface=interface, memory="flops")))
    check = "select -assert-none i:* %co*:-$dff o:* %i"
    script = f"read_verilog core.v; hierarchy -top {preset}; proc; flatten; memory -nordff; {check}"
    done = run([program("yosys"), "-q", "-p", script], tmp_path)
    assert ("selection is not empty" in done.output, done.status) == (has_path, has_path)


def test_what_cannot_work_is_refused_by_name(build_core):
    with pytest.raises(InputError, match="bin_index: `interface: bytes` has no pins"):
        build_core("tiny8", interface="bytes", bin_index=True)
    with pytest.raises(InputError, match="engine: myhdl has no host"):
        verify(build_core("tiny8", interface="axis"), program, engine="myhdl")
