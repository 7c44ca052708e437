"""Prefixes, schedules and block scaling from `run` and `generate`."""

import json
import subprocess

import numpy as np
import pytest

from fftforge.flow.tools import program

RADIO = ["tiny8", "--set", "cyclic_prefix=yes", "--set", "scaling_schedule=yes"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bins.csv").write_text("0,0\n" * 2 + "16,0\n" + "0,0\n" * 5)


def table(path):
    return np.loadtxt(path, delimiter=",", skiprows=1, dtype=int).tolist()


@pytest.mark.parametrize("engine", ["model", "icarus"])
def test_a_prefix_is_inserted_and_removed(fftforge, engine):
    common = ["run", *RADIO, "--engine", engine, "--cyclic-prefix", "3", "--json", "--scaling-schedule"]
    status, out, _ = fftforge(*common, "0,1,0", "--inverse", "-i", "bins.csv", "-o", "air.csv")
    assert (status, json.loads(out)["gain"]) == (0, 0.5)
    assert table("air.csv") == ([[8, 0], [0, 8], [-8, 0], [0, -8]] * 3)[1:]
    assert fftforge(*common, "[1, 1, 0]", "-i", "air.csv", "-o", "back.csv")[0] == 0
    assert table("back.csv") == [[0, 0]] * 2 + [[16, 0]] + [[0, 0]] * 5


def test_the_block_exponent_is_the_last_column(fftforge, tmp_path):
    (tmp_path / "loud.csv").write_text("31,0\n" * 8)
    options = ["--set", "scaling=block", "--set", "stage_widths=null", "--engine", "icarus"]
    assert fftforge("run", "tiny8", *options, "-i", "loud.csv", "-o", "out.csv")[0] == 0
    assert table("out.csv") == [[31, 0, 3]] + [[0, 0, 3]] * 7


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["tiny8", "--cyclic-prefix", "2"], "set `cyclic_prefix: true`"),
        ([*RADIO, "--cyclic-prefix", "8"], "from 0 to 7, not 8"),
        ([*RADIO, "--cyclic-prefix", "2"], "partial, with 8 of 10"),
        ([*RADIO, "--scaling-schedule", "1,2,0"], "must be a 0 or 1 for each stage"),
        ([*RADIO, "--scaling-schedule", "1,0"], "each of the 3 stages"),
    ],
)
def test_bad_settings(fftforge, tmp_path, arguments, message):
    status, _, err = fftforge("run", *arguments, "-i", "bins.csv", "-o", "out.csv")
    assert status == 2 and message in err
    assert not (tmp_path / "out.csv").exists()


def test_the_generated_bench_and_data_sheet_cover_the_new_ports(fftforge, tmp_path):
    assert fftforge("generate", *RADIO, "--set", "bin_index=on", "--set", "input_tlast=on", "-o", ".")[0] == 0
    sheet, verilog = (tmp_path / "tiny8.md").read_text(), (tmp_path / "tiny8.v").read_text()
    for port in ("s_axis_tlast", "short_frame", "bin_index", "cyclic_prefix", "scaling_schedule"):
        assert f"| `{port}` |" in sheet
    assert "Out: 8 beats: 0, 1, 2, 3" in sheet
    outputs = []
    for design in (verilog, verilog.replace("assign sink_short_frame = ", "assign sink_short_frame = 0 && ")):
        (tmp_path / "tiny8.v").write_text(design)
        subprocess.run([program("iverilog"), "-o", "bench", "tiny8_tb.v", "tiny8.v"], check=True)
        outputs.append(subprocess.run([program("vvp"), "bench"], capture_output=True, text=True).stdout)
    assert "PASS" in outputs[0] and "differs from the model" in outputs[1]
