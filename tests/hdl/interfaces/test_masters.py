"""`axis` and `axi_lite` under cocotbext-axi, which shares no code with our own hosts."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner

from fftforge.flow.tools import program
from fftforge.hdl.emit.verilog import to_verilog
from fftforge.hdl.interfaces.registers import register_map
from fftforge.sim.model import run_model
from fftforge.sim.stimulus import corner_cases


def little_endian(frames, index, layout):
    return (
        np.stack([frames.re[index, 0], frames.im[index, 0]], axis=1)[layout.ravel()]
        .astype("<i2")
        .tobytes()
        .hex()
    )


@pytest.mark.parametrize("interface", ["axis", "axi_lite"])
@pytest.mark.parametrize("architecture", ["sdf", "inplace"])
def test_frames_arrive_intact_and_no_access_hangs(build_core, tmp_path, monkeypatch, architecture, interface):
    core = build_core(architecture=architecture, size=8, data_width=10, scaling="sqrt", interface=interface)
    frames = []
    for mode in (core.choose_mode(), core.choose_mode(inverse=True)):
        result = run_model(core, mode, cases := corner_cases(core, mode, np.random.default_rng(0)))
        frames += [
            {
                "inverse": int(mode.inverse),
                "samples": little_endian(cases, index, core.input_layout(mode)),
                "results": little_endian(result, index, core.output_layout(mode)),
                "overflow": int(result.overflow[index]),
            }
            for index in range(2)
        ]
    assert {frame["overflow"] for frame in frames} == {0, 1}
    (tmp_path / "job.json").write_text(json.dumps({"frames": frames, "window": register_map(core).window}))
    (tmp_path / "core.v").write_text(to_verilog(core))
    monkeypatch.setenv(
        "PATH",
        os.pathsep.join([*(str(program(name).parent) for name in ("iverilog", "vvp")), os.environ["PATH"]]),
    )
    monkeypatch.syspath_prepend(Path(__file__).parent)
    runner = get_runner("icarus")
    runner.build(sources=[tmp_path / "core.v"], hdl_toplevel="fft", build_dir=tmp_path)
    quiet = {"COCOTB_LOG_LEVEL": "WARNING"}
    results = runner.test(
        "masters_bench", "fft", test_filter=f"{interface}$", test_dir=tmp_path, extra_env=quiet
    )
    assert get_results(results) == (1, 0)
