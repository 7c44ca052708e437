import re

import pytest

from fftforge import InputError, harden, load_config, synth
from fftforge.flow.tools import program
from fftforge.hdl.emit.resources import count_resources
from fftforge.hdl.emit.verilog import to_verilog
from fftforge.hdl.spec import ARCHITECTURES
from fftforge.processes import run_tool
from fftforge.sim.accuracy import measure_sqnr
from fftforge.sim.verify import verify

SDF = {"architecture": "sdf", "size": 32, "radix": 4, "data_width": 10, "twiddle_width": 10}


@pytest.mark.parametrize("architecture", ARCHITECTURES)
def test_it_has_the_same_bits_and_no_latch_or_gated_clock(build_core, architecture):
    preset = None if architecture == "sdf" else f"{architecture}_small"
    values = {"memory": "auto", "product_guard_bits": 2, "clock_mhz": 80} | ({} if preset else SDF)
    chip, fpga = (build_core(preset, **values, target=target) for target in ("block", "fpga"))
    verilog = to_verilog(fpga)
    assert verify(fpga, program, verilog=verilog).failures == []
    assert measure_sqnr(fpga, fpga.modes()[0]) == measure_sqnr(chip, chip.modes()[0])
    assert "always @*" not in verilog and "clock_gate" not in verilog and "negedge" not in verilog


def test_yosys_maps_multipliers_and_block_ram(build_core, tmp_path):
    core = build_core(architecture="sdf", size=512, target="fpga")
    (tmp_path / "core.v").write_text(to_verilog(core))
    script = "read_verilog core.v; synth_ecp5 -top fft -run :map_ffram; stat"
    counts = {
        cell: int(count)
        for count, cell in re.findall(
            r"^ +(\d+) +(\w+)$", run_tool([program("yosys"), "-p", script], tmp_path), re.M
        )
    }
    assert counts["MULT18X18D"] == 4 * count_resources(core).general_multipliers
    assert counts["DP16KD"] >= 1


@pytest.mark.parametrize(
    ("key", "message"), [("memory=latches", "an FPGA has no latches"), ("scan=true", "needs no scan chains")]
)
def test_what_an_fpga_lacks_is_refused(key, message):
    with pytest.raises(InputError, match=message):
        load_config("tiny8", ["target=fpga", key])


def test_there_is_no_layout(tmp_path):
    with pytest.raises(InputError, match="use `fftforge synth`"):
        harden(load_config("tiny8", ["target=fpga"]), tmp_path)


@pytest.mark.long
def test_synth_places_and_routes_and_fails_a_clock_that_is_too_fast(tmp_path):
    passed, failed = (
        synth(
            load_config(
                "tiny8", ["target=fpga", "size=16", "radix=4", "stage_widths=null", f"clock_mhz={mhz}"]
            ),
            tmp_path / str(mhz),
        )
        for mhz in (20, 900)
    )
    assert passed.passed and passed.metrics["fpga_luts"] > 100 and passed.metrics["fpga_dsps"] == 4
    assert failed.checks["setup"] == "failed" and failed.metrics["fmax_mhz"] < 900
