from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pytest

from fftforge.errors import InputError
from fftforge.flow.commands import run
from fftforge.flow.commands.run import run_file
from fftforge.flow.config import config_from_values
from fftforge.hdl.registry import make_core
from fftforge.hdl.spec import Mode
from fftforge.sim.frames import Result
from fftforge.sim.samples import lines

CONFIG = config_from_values({"architecture": "sdf", "size": 16, "min_size": 8})
NOISE = np.random.default_rng(0).integers(-5000, 5000, (64, 2))


@pytest.fixture
def files(tmp_path):
    np.savetxt(tmp_path / "in.csv", NOISE, "%d", ",")
    return tmp_path / "in.csv", tmp_path / "out.csv"


def table(path):
    return np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2)


@pytest.mark.parametrize(("size", "inverse"), [(None, False), (8, False), (16, True)])
def test_results_are_numpys_in_natural_order(files, size, inverse):
    report = run_file(CONFIG, *files, size=size, inverse=inverse)
    size = size or 16
    signal = (NOISE @ [1, 1j]).reshape(-1, size)
    expected = np.fft.ifft(signal) if inverse else np.fft.fft(signal) / size
    assert np.abs(table(files[1]) @ [1, 1j] - expected.ravel()).max() < 3
    assert (report.frames, report.gain, report.overflow_count) == (64 // size, 1 / size, 0)


def test_its_own_output_reads_back(files, tmp_path):
    config = config_from_values({"architecture": "sdf", "size": 16, "scaling": "sqrt"})
    run_file(config, files[0], tmp_path / "spectrum.npy")
    run_file(config, tmp_path / "spectrum.npy", files[1], inverse=True)
    assert np.abs(table(files[1]) - NOISE).max() < 6


def test_overflows_are_counted_across_pieces(files, monkeypatch):
    monkeypatch.setattr(lines, "_BLOCK_CHARACTERS", 400)
    files[0].write_text(("1,0\n" * 8 + "32767,0\n" * 8) * 110)
    report = run_file(config_from_values({"architecture": "sdf", "size": 8, "scaling": "sqrt"}), *files)
    assert (report.frames, report.overflow_count) == (220, 110)
    assert report.overflow_frames == list(range(1, 200, 2))


def test_a_late_error_leaves_the_old_output(files, monkeypatch):
    monkeypatch.setattr(lines, "_BLOCK_CHARACTERS", 400)
    files[0].write_text("1,2\n" * 1600 + "1,x\n")
    files[1].write_text("re,im\n7,7\n")
    with pytest.raises(InputError, match="line 1601"):
        run_file(CONFIG, *files)
    assert files[1].read_text() == "re,im\n7,7\n"
    assert set(files[0].parent.iterdir()) == set(files)


def test_a_bad_file_is_refused_before_the_simulator_is_built(files, monkeypatch):
    monkeypatch.delattr(run, "open_engine")
    files[0].write_text("1,2\n" * 17)
    with pytest.raises(InputError, match="partial"):
        run_file(CONFIG, *files, engine="verilator")


def test_the_report_says_what_was_read(files):
    files[0].write_text("Time (us),CH1\n" + "5,800\n" * 16)
    report = run_file(CONFIG, *files)
    assert (report.input_format, report.input_columns) == ("csv", {"re": "column 2 'CH1'", "im": "zero"})
    assert table(files[1]).tolist() == [[800, 0]] + [[0, 0]] * 15


@pytest.mark.parametrize(
    ("name", "content", "output_format"),
    [
        ("top.v", "module top;\nendmodule\n", None),
        ("top.v", "module top;\nendmodule\n", "iq16"),
        ("core.yaml", "architecture: sdf\nsize: 16\n", None),
        ("notes.txt", "The clock, in MHz\nis at most\n40\n", None),
        ("areas.csv", "size,area\n64,0.2\n", None),
        ("a.npy", "not an array", None),
        ("a.bin", "#!/bin/sh\n", None),
        ("a.sigmf-meta", "{}", None),
        ("chip.gds", "\0\6\0\2", "iq16"),
    ],
)
def test_only_force_replaces_what_is_no_sample_file(files, name, content, output_format):
    target = files[0].with_name(name)
    target.write_text(content)
    with pytest.raises(InputError, match=f"{name}: is not a sample file.*--force"):
        run_file(CONFIG, files[0], target, output_format=output_format)
    assert target.read_text() == content
    run_file(CONFIG, files[0], target, output_format=output_format, force=True)
    assert target.read_bytes() != content.encode()


@pytest.mark.parametrize(
    ("name", "output_format"),
    [
        *[(f"a{end}", None) for end in ("", ".csv", ".tsv", ".out", ".npy", ".bin", ".sigmf", ".sigmf-data")],
        *[("a.dat", kind) for kind in ("csv", "npy", "iq16", "sigmf")],
    ],
)
def test_an_earlier_result_is_replaced(files, name, output_format):
    target = files[0].with_name(name)
    target.touch()
    run_file(CONFIG, files[0], target, output_format=output_format)
    before = [path.read_bytes() for path in sorted(target.parent.glob("a*"))]
    run_file(CONFIG, files[0], target, output_format=output_format, size=8)
    assert [path.read_bytes() for path in sorted(target.parent.glob("a*"))] != before


def test_only_force_overwrites_the_input(files):
    files[1].symlink_to(files[0])
    with pytest.raises(InputError, match="is also the input"):
        run_file(CONFIG, *files)
    run_file(CONFIG, *files, force=True)
    assert files[0].read_text().startswith("re,im")


@pytest.fixture
def stand_in(monkeypatch):
    """A core with one, two or four streams, real modes and an exponent, whose results count upwards."""
    core = make_core(replace(CONFIG.spec, size=8))
    core.exponent_width = 3

    def choose_mode(*, streams, inverse, real, **_):
        if streams not in (None, 1, 2, 4):
            raise InputError("streams")
        return Mode(8, inverse, streams or 4, real)

    def transform(mode, frames):
        assert frames.re.shape == (1, mode.streams, mode.input_points)
        re = np.arange(mode.streams * mode.output_points).reshape(1, mode.streams, -1)
        return Result(re, -re, overflow=np.array([False]), exponent=np.array([5]))

    core.choose_mode = choose_mode
    monkeypatch.setattr(run, "make_core", lambda spec: core)
    monkeypatch.setattr(run, "open_engine", contextmanager(lambda *_: (yield transform)))


@pytest.mark.parametrize(
    ("row", "rows", "options", "start", "results"),
    [
        ("1,2,3,4", 8, {}, "re0,im0,re1,im1,exponent\n0,0,8,-8,5\n", 8),
        ("1,2", 8, {"real": True}, "re0,im0,re1,im1,exponent\n0,0,5,-5,5\n", 5),
        ("1,2", 5, {"real": True, "inverse": True}, "re,exponent\n0,5\n", 8),
    ],
)
def test_the_columns_choose_the_streams(files, stand_in, row, rows, options, start, results):
    files[0].write_text(f"{row}\n" * rows)
    run_file(CONFIG, *files, **options)
    assert files[1].read_text().startswith(start)
    assert len(table(files[1])) == results


@pytest.mark.parametrize(("streams", "columns"), [(None, 8), (1, 2)])
def test_columns_that_fit_no_mode(files, stand_in, streams, columns):
    files[0].write_text("1,2,3,4,5,6\n" * 8)
    with pytest.raises(InputError, match=f"has 6 columns of samples, but this transform takes {columns}"):
        run_file(CONFIG, *files, streams=streams)
