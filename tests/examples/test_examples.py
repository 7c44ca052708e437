import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from matplotlib.image import imread

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(scope="module")
def wifi():
    return runpy.run_path(str(EXAMPLES / "wifi_signal.py"))


@pytest.fixture(scope="module")
def ofdm():
    return runpy.run_path(str(EXAMPLES / "ofdm_loop.py"))


def run(example, *arguments):
    return CliRunner().invoke(example["main"], list(map(str, arguments)), catch_exceptions=False)


def test_the_real_capture_decodes_through_the_verilog(wifi, shared):
    done = run(wifi, shared / "vectors/wifi_6mbps.csv")
    assert done.exit_code == 0
    assert "decoded  rate bits 1101 (6 Mb/s), length 138" in done.stdout
    assert "0 of 48 coded bits corrected; engine icarus" in done.stdout


def test_with_no_capture_it_decodes_its_own(wifi):
    done = run(wifi)
    assert done.exit_code == 0
    assert "decoded  rate bits 1011 (36 Mb/s), length 1500" in done.stdout


@pytest.mark.parametrize(("rate_bits", "length", "level"), [("0011", 4095, 1e-3), ("1111", 1, 9e4)])
def test_a_whole_packet_at_any_level(wifi, tmp_path, rate_bits, length, level):
    np.save(tmp_path / "packet.npy", level * wifi["own_capture"](wifi["SignalField"](rate_bits, length), 7))
    done = run(wifi, tmp_path / "packet.npy", "--engine", "model")
    assert re.search(rf"decoded  rate bits {rate_bits} .*, length {length}\n", done.stdout)


def test_the_decoder_corrects_errors(wifi):
    bits = wifi["SignalField"]("0101", 1234).bits()
    soft = np.array(wifi["encode"](bits), dtype=float)
    soft[[3, 17, 30]] *= -1
    assert wifi["viterbi"](soft) == bits


@pytest.mark.parametrize(
    ("rows", "status", "message"),
    [
        (np.random.default_rng(0).integers(-999, 999, (192, 2)), 1, "no valid SIGNAL field"),
        (np.ones((100, 2)), 2, "has 100 samples"),
        (np.zeros((192, 2)), 2, "not all zero"),
        (None, 2, "cannot be read"),
    ],
)
def test_a_capture_with_no_packet(wifi, tmp_path, rows, status, message):
    if rows is not None:
        np.savetxt(tmp_path / "capture.csv", rows, "%d", ",")
    done = run(wifi, tmp_path / "capture.csv", "--engine", "model")
    assert (done.exit_code, done.stdout) == (status, "")
    assert message in done.stderr


def evms(done):
    return [float(figure) for figure in re.findall(r"EVM (\S+) dB", done.stdout)]


def test_the_loop_on_the_model(ofdm, tmp_path):
    done = run(ofdm, "--plot", tmp_path / "plot.png")
    assert done.exit_code == 0
    assert len(evms(done)) == 4 and all(-70 < evm < -65 for evm in evms(done))
    assert "0 of 26880 points wrong, 0 overflows" in done.stdout
    assert imread(tmp_path / "plot.png").std() > 0.1


def test_the_loop_fails_with_too_few_bits(ofdm, tmp_path):
    done = run(ofdm, "--plot", tmp_path / "plot.png", "--symbols", 1, "--set", "data_width=8")
    assert done.exit_code == 1
    assert all(evm > -22 for evm in evms(done))


@pytest.mark.parametrize(
    "options",
    [
        pytest.param(["--engine", "icarus", "--set", "size=16", "--set", "min_size=16"], id="small"),
        pytest.param(["--engine", "verilator"], id="wimax2048", marks=pytest.mark.long),
    ],
)
def test_the_loop_on_the_verilog_equals_the_model(ofdm, tmp_path, options):
    simulated = run(ofdm, "--plot", tmp_path / "verilog.png", *options)
    modelled = run(ofdm, "--plot", tmp_path / "model.png", *options, "--engine", "model")
    assert simulated.exit_code == 0
    assert len(evms(simulated)) == 4 and evms(simulated) == evms(modelled)
    assert (tmp_path / "verilog.png").read_bytes() == (tmp_path / "model.png").read_bytes()


@pytest.mark.parametrize("engine", ["model", pytest.param("verilator", marks=pytest.mark.long)])
def test_the_lte_subframe(engine):
    lte, fixed = (
        runpy.run_path(str(EXAMPLES / "lte_subframe.py")),
        ("--engine", engine, "--set", "sqnr_db=null"),
    )
    done = run(lte, *fixed)
    assert done.exit_code == 0 and -64 < evms(done)[0] < -55
    assert "14 symbols, 23040 samples, 0 overflows" in done.stdout
    assert run(lte, *fixed, "--set", "data_width=6").exit_code == 1
