"""Every architecture under cocotbext-axi's source and sink, which share no code with our own benches."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner

from fftforge.flow.tools import program
from fftforge.hdl.emit.verilog import to_verilog
from fftforge.hdl.spec import ARCHITECTURES
from fftforge.sim.frames import Frames
from fftforge.sim.model import run_model
from fftforge.sim.models.framing import cut_short
from fftforge.sim.stimulus import corner_cases, noise

FRAMING = {"cyclic_prefix": True, "scaling_schedule": True, "input_tlast": True}
CASES = {
    "sdf": ("wifi64", {}),
    **{name: (f"{name}_small", {}) for name in ARCHITECTURES if name != "sdf"},
    "sdf with framing": ("tiny8", FRAMING),
    "mrmdf with framing": ("mrmdf_small", FRAMING),
    "mdc with block scaling": ("mdc_small", {"scaling": "block", "stage_widths": None}),
}


def beats_of(frames, index, layout, width):
    """One frame as values of `tdata`, with idle lanes at zero."""
    re, im, mask = frames.re[index].ravel().tolist(), frames.im[index].ravel().tolist(), (1 << width) - 1
    return [
        sum(
            (re[at] & mask | (im[at] & mask) << width) << 2 * width * lane
            for lane, at in enumerate(row)
            if at >= 0
        )
        for row in layout.tolist()
    ]


def make_job(core):
    """The bursts to send, and the frames that must come out with a mask of the lanes in use."""
    rng, modes, bursts, wanted = np.random.default_rng(0), core.modes(), [], []
    for mode in dict.fromkeys([modes[0], modes[len(modes) // 2], *modes[-2:]]):
        cases, taken, given = corner_cases(core, mode, rng), core.input_layout(mode), core.output_layout(mode)
        sent = [(Frames(cases.re[:1], cases.im[:1]), len(taken)), (noise(core, mode, 1, rng), len(taken))]
        if core.spec.input_tlast:
            sent.insert(1, (noise(core, mode, 1, rng), int(rng.integers(1, len(taken)))))
        frames = [beats_of(frame, 0, taken[:count], core.spec.data_width) for frame, count in sent]
        bursts.append({"mode": core.mode_values(mode), "frames": frames})
        for frame, count in sent:
            result = run_model(core, mode, cut_short(core, mode, frame, count))
            flags = {"overflow": int(result.overflow[0])}
            if core.exponent_width:
                flags["exponent"] = int(result.exponent[0])
            if core.spec.input_tlast:
                flags["short_frame"] = int(count < len(taken))
            ones = np.full_like(result.re, -1)
            masks = beats_of(Frames(ones, ones), 0, given, core.output_width)
            wanted.append((flags | {"beats": beats_of(result, 0, given, core.output_width)}, masks))
    return {"bursts": bursts, "flags": list(flags)}, wanted


@pytest.fixture
def wrong_frames(tmp_path, monkeypatch):
    tools = [str(program(name).parent) for name in ("iverilog", "vvp")]
    monkeypatch.setenv("PATH", os.pathsep.join([*tools, os.environ["PATH"]]))
    monkeypatch.syspath_prepend(Path(__file__).parent)

    def simulate(core, verilog):
        job, wanted = make_job(core)
        (tmp_path / "job.json").write_text(json.dumps(job))
        (tmp_path / "core.v").write_text(verilog)
        runner, top = get_runner("icarus"), core.spec.name
        runner.build(sources=[tmp_path / "core.v"], hdl_toplevel=top, build_dir=tmp_path)
        quiet = {"COCOTB_LOG_LEVEL": "WARNING"}
        results = runner.test(test_module="axi_bench", hdl_toplevel=top, test_dir=tmp_path, extra_env=quiet)
        assert get_results(results) == (1, 0)
        seen = json.loads((tmp_path / "received.json").read_text())
        assert seen["gaps"] > 10 and seen["stalls"] > 10
        wrong = []
        for number, (frame, (right, masks)) in enumerate(zip(seen["frames"], wanted, strict=True)):
            frame["beats"] = [beat & mask for beat, mask in zip(frame["beats"], masks, strict=True)]
            wrong += [number] * (frame != right)
        return wrong

    return simulate


@pytest.mark.parametrize("case", CASES)
def test_frames_arrive_intact_under_random_pauses(build_core, wrong_frames, case):
    preset, values = CASES[case]
    core = build_core(preset, **values)
    assert wrong_frames(core, to_verilog(core)) == []


def test_a_wrong_flag_is_caught(build_core, wrong_frames):
    core = build_core("tiny8")
    assert wrong_frames(core, to_verilog(core).replace("assign sink_overflow = ", "assign sink_overflow = !"))


def test_a_core_that_ignores_back_pressure_is_caught(build_core, wrong_frames):
    core = build_core("tiny8")
    with pytest.raises(SystemExit):
        wrong_frames(core, to_verilog(core).replace("= sink_ready || ", "= 1'b1 || "))
