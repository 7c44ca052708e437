"""The C driver and its example, compiled for picorv32 and run against the Verilog."""

import pytest

from fftforge.flow.handoff.firmware import BENCH, firmware_failures, write_firmware_bench
from fftforge.flow.tools import program
from fftforge.hdl.emit.verilog import to_verilog
from fftforge.sim.benches.memory_bench import run_icarus


@pytest.fixture
def failures(tmp_path):
    def run(core, change=lambda verilog: verilog):
        system = "".join(path.read_text() for path in write_firmware_bench(core, tmp_path, 20))
        return firmware_failures(run_icarus(system + change(to_verilog(core)), BENCH, tmp_path, program))

    return run


@pytest.mark.parametrize(
    ("preset", "values"),
    [
        ("tiny8", {"interface": "wishbone", "bist": True}),
        ("tiny8", {"interface": "axi_lite", "data_width": 31, "scaling": "none", "stage_widths": None}),
        ("mrmdf_small", {"interface": "axi_lite", "streams": 3}),
        ("mdc_small", {"interface": "wishbone", "data_width": 20, "stage_widths": None, "streams": 2}),
        ("fewbins_small", {"interface": "wishbone"}),
        ("tiny8", {"interface": "wishbone", "size": 12}),
        ("tiny8", {"interface": "wishbone", "parallel": 2, "cyclic_prefix": True, "scaling_schedule": True}),
        *(
            pytest.param(f"{name}_small", {"interface": "axi_lite"}, marks=pytest.mark.long)
            for name in ("banked", "multistream", "inplace")
        ),
    ],
)
def test_the_firmware_gets_the_models_bits(build_core, failures, preset, values):
    assert failures(build_core(preset, **values)) == []


@pytest.mark.parametrize(
    ("right", "wrong", "complaint"),
    [
        (".sink_re(", ".sink_re(1 ^ ", "differ from the model's"),
        ("'h46465446", "'h46465447", "error 1"),
        ("source_valid <= ", "source_valid <= 0 && ", "error 4"),
    ],
)
def test_a_wrong_core_is_caught(build_core, failures, right, wrong, complaint):
    def plant(verilog):
        assert right in verilog
        return verilog.replace(right, wrong, 1)

    (failure,) = failures(build_core("tiny8", interface="wishbone"), plant)
    assert complaint in failure
