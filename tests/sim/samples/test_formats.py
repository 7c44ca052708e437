import json
import tarfile
import tracemalloc
import wave

import numpy as np
import pytest
import sigmf
from hypothesis import given, settings
from hypothesis import strategies as st

from fftforge.errors import InputError
from fftforge.sim.frames import Frames, Result
from fftforge.sim.samples import lines, npy, raw
from fftforge.sim.samples.base import EXPONENT_NOTE, Shape
from fftforge.sim.samples.formats import open_reader, open_writer
from fftforge.sim.samples.framing import read_frames

SUFFIXES = [".csv", ".tsv", ".npy", ".iq16", ".sigmf-meta", ".sigmf"]
# One frame of two streams, and the rows that hold it.
FRAME = Frames(np.array([[[1, 5], [3, -32768]]]), np.array([[[2, 6], [4, 32767]]]))
ROWS = [[1, 2, 3, 4], [5, 6, -32768, 32767]]
COMPLEX = [[1 + 2j, 3 + 4j], [5 + 6j, -32768 + 32767j]]


def write(path, frames=FRAME, **shape):
    with open_writer(path, Shape(**{"points": 2, "width": 16, "streams": 2} | shape)) as append:
        append(frames)
    return path


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(npy, "BLOCK_VALUES", 6)
    monkeypatch.setattr(raw, "BLOCK_VALUES", 6)


def test_written_files_as_other_programs_see_them(tmp_path):
    assert write(tmp_path / "a.csv").read_text() == "re0,im0,re1,im1\n1,2,3,4\n5,6,-32768,32767\n"
    assert np.load(write(tmp_path / "a.npy")).tolist() == COMPLEX
    assert np.fromfile(write(tmp_path / "a.iq16"), "<i2").reshape(2, 4).tolist() == ROWS


@pytest.mark.parametrize("suffix", [".sigmf-meta", ".sigmf"])
@pytest.mark.parametrize("width", [16, 24, 40])
def test_the_sigmf_library_reads_what_is_written(tmp_path, suffix, width):
    recording = sigmf.fromfile(write(tmp_path / f"a{suffix}", width=width), autoscale=False)
    recording.validate()
    assert recording.read_samples().tolist() == COMPLEX


@pytest.mark.parametrize(("datatype", "dtype"), [("ci16_le", "<i2"), ("ci32_be", ">i4"), ("cf32_le", "<f4")])
def test_reads_what_the_sigmf_library_writes(tmp_path, read_rows, datatype, dtype):
    np.array(ROWS, dtype).tofile(tmp_path / "a.sigmf-data")
    fields = {"core:datatype": datatype, "core:num_channels": 2}
    recording = sigmf.SigMFFile(data_file=tmp_path / "a.sigmf-data", global_info=fields)
    recording.add_capture(0)
    recording.tofile(tmp_path / "a.sigmf-meta")
    recording.archive(tmp_path / "b.sigmf")
    packed = [f"c.sigmf.{kind}" for kind in ("gz", "xz", "zip")]
    for name in packed:
        recording.archive(tmp_path / name)
    for name in ("a.sigmf-meta", "a.sigmf-data", "b.sigmf", *packed):
        assert read_rows(tmp_path / name, streams=2) == ROWS


@settings(max_examples=80, derandomize=True, deadline=None)
@given(st.sampled_from(SUFFIXES), st.integers(1, 12), st.booleans(), st.integers(1, 9), st.integers(4, 48))
def test_every_format_reads_back_exactly(tmp_path_factory, suffix, streams, real, points, width):
    width = min(width, 16) if suffix == ".iq16" else width
    shape = Shape(points=points, width=width, streams=streams, real=real)
    re, im = np.random.default_rng(width).integers(-(1 << width - 1), 1 << width - 1, (2, 3, streams, points))
    im *= not real
    path = tmp_path_factory.mktemp("files") / f"a{suffix}"
    with open_writer(path, shape) as append:
        append(Frames(re[:1], im[:1]))
        append(Frames(re[1:], im[1:]))
    with open_reader(path) as reader:
        assert reader.streams(real) == (None if suffix == ".iq16" else streams)
        [frames] = read_frames(reader, shape)
    assert np.array_equal(frames.re, re) and np.array_equal(frames.im, im)


def test_block_exponents_are_written_and_read_past(tmp_path, read_rows):
    result = Result(FRAME.re, FRAME.im, overflow=np.array([False]), exponent=np.array([3]))
    lines = write(tmp_path / "a.csv", result, exponent=True).read_text().splitlines()
    assert lines[:2] == ["re0,im0,re1,im1,exponent", "1,2,3,4,3"]
    array = np.load(write(tmp_path / "a.npy", result, exponent=True))
    assert (array["samples"].tolist(), array["exponent"].tolist()) == (COMPLEX, [3, 3])
    for name in ("a.csv", "a.npy"):
        notes = []
        assert read_rows(tmp_path / name, streams=2, notes=notes) == ROWS
        assert notes == [EXPONENT_NOTE]


PAIRS = np.arange(32).reshape(16, 2)
SIGNAL = PAIRS @ [1, 1j]


@pytest.mark.parametrize(
    "array",
    [
        PAIRS.astype(">i2"),
        PAIRS.astype(np.uint8),
        PAIRS.astype(np.float16),
        np.asfortranarray(PAIRS),
        SIGNAL.astype(np.complex64),
        SIGNAL[:, None],
        SIGNAL.reshape(2, 8),
        np.asfortranarray(SIGNAL.reshape(2, 8)),
    ],
)
def test_arrays_as_people_save_them(tmp_path, read_rows, small_blocks, array):
    np.save(tmp_path / "a.npy", array)
    assert read_rows(tmp_path / "a.npy", points=8) == PAIRS.tolist()


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.array([{}, {}]), "holds object"),
        (np.zeros((2, 2, 2)), r"has shape \(2, 2, 2\)"),
        (np.zeros((2, 3)), "has 3 columns of samples"),
        (np.zeros((0, 2)), "holds no samples"),
        (np.array([0] * 9 + [0.5j]), r"sample 9 \(counting from 0\): 0.5 is not a whole number"),
        (np.full((2, 2), 2**64 - 1, np.uint64), "18446744073709551615 is out of range"),
        (np.full((2, 2), 32768, np.float16), "32768 is out of range"),
    ],
)
def test_bad_arrays(tmp_path, read_rows, small_blocks, array, message):
    np.save(tmp_path / "a.npy", array)
    with pytest.raises(InputError, match=message):
        read_rows(tmp_path / "a.npy")


@pytest.mark.parametrize(
    ("name", "damage", "message"),
    [
        ("a.npy", lambda data: data[:-32], "has 32 bytes of data, but its header promises 64"),
        ("a.npy", lambda data: data[:20], "is not a .npy file"),
        ("a.iq16", lambda data: data[:-1], "ends 7 bytes into sample 1"),
        ("a.iq16", lambda data: data[:-8], "the last frame is partial"),
        ("a.sigmf", lambda data: data[:700], "is not a whole, valid SigMF recording"),
        ("a.sigmf-data", lambda data: data[::-1], "hash does not match"),
        ("a.sigmf-data", lambda data: data[:-1], "integer number of samples"),
        ("a.sigmf-meta", lambda data: data[:30], "line 3 of its metadata is not JSON"),
        ("a.sigmf-meta", lambda data: b"[]", "with a `global` object"),
        ("a.sigmf-meta", lambda data: data.replace(b"ci16", b"cq16"), "must be a type such as"),
        ("a.sigmf-meta", lambda data: data.replace(b"ci16_le", b"ci16"), "lacks _le or _be"),
        (
            "a.sigmf-meta",
            lambda data: data.replace(b'sample_start": 0', b'header_bytes": 8'),
            "core:header_bytes is read only",
        ),
    ],
)
def test_damaged_files(tmp_path, read_rows, name, damage, message):
    path = write(tmp_path / name)
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(InputError, match=message):
        read_rows(path, streams=2)


def recording(folder, data, captures=(), **fields):
    (folder / fields.get("dataset", "a.sigmf-data")).write_bytes(data)
    fields = {f"core:{key}": value for key, value in fields.items()}
    (folder / "a.sigmf-meta").write_text(json.dumps({"global": fields, "captures": captures}), "utf-8-sig")
    return folder / "a.sigmf-meta"


@pytest.mark.parametrize(
    ("datatype", "stored", "rows"),
    [
        ("cu8", np.array([0, 128, 255, 127], "u1"), [[-128, 0], [127, -1]]),
        ("cu16_be", np.array([0, 32768, 65535, 1], ">u2"), [[-32768, 0], [32767, -32767]]),
        ("ci32_le", np.array([2**31 - 1, 1, 2**24 + 1, 0], "<i4"), [[2**31 - 1, 1], [2**24 + 1, 0]]),
        ("rf64_le", np.array([3.0, -4]), [[3, 0], [-4, 0]]),
    ],
)
def test_sigmf_types_are_read_exactly(tmp_path, read_rows, datatype, stored, rows):
    assert read_rows(recording(tmp_path, stored.tobytes(), datatype=datatype), width=32) == rows


def test_a_sigmf_dataset_inside_another_file(tmp_path, read_rows):
    captures = [{"core:sample_start": 0, "core:header_bytes": 3}]
    path = recording(
        tmp_path, b"top\1\2\3\4tail", captures, datatype="ci8", dataset="x.bin", trailing_bytes=4
    )
    assert read_rows(path) == [[1, 2], [3, 4]]


def test_an_archive_of_two_recordings(tmp_path, read_rows):
    write(tmp_path / "a.sigmf-meta"), write(tmp_path / "b.sigmf-meta")
    with tarfile.open(tmp_path / "c.sigmf", "w") as archive:
        archive.add(tmp_path, "c")
    with pytest.raises(InputError, match="exactly one recording"):
        read_rows(tmp_path / "c.sigmf", streams=2)


@pytest.mark.parametrize(
    ("kind", "dtype", "zero"), [("iq16", "<i2", 0), ("cf32", "<f4", 0), ("ci8", "i1", 0), ("cu8", "u1", 128)]
)
def test_raw_files_go_by_their_name_or_the_option(tmp_path, read_rows, kind, dtype, zero):
    rows = [[-128, 127], [0, -1]]
    for name in (f"a.{kind}", "a.bin", "a.raw", "a.iq", "a.dat", "a"):
        (np.array(rows) + zero).astype(dtype).tofile(tmp_path / name)
        assert read_rows(tmp_path / name, file_format=kind) == rows
        if name != f"a.{kind}":
            with pytest.raises(InputError, match=r"does not say what type .* --input-format"):
                read_rows(tmp_path / name)
    assert read_rows(tmp_path / f"a.{kind}") == rows
    with pytest.raises(InputError, match="--columns is for csv and hex"):
        read_rows(tmp_path / f"a.{kind}", columns=["2", "1"])


def test_a_complex_capture_is_no_real_signal(tmp_path, read_rows):
    (tmp_path / "a.cu8").write_bytes(bytes(4))
    with pytest.raises(InputError, match="holds complex samples"):
        read_rows(tmp_path / "a.cu8", real=True)


def wav(path, values, size=2, channels=2):
    with wave.open(str(path), "wb") as output:
        output.setparams((channels, size, 48000, 0, "NONE", ""))
        for value in values:
            output.writeframes(
                bytes([value + 128]) if size == 1 else value.to_bytes(size, "little", signed=True)
            )
    return path


@pytest.mark.parametrize("size", [1, 2, 3, 4])
def test_wav(tmp_path, read_rows, small_blocks, size):
    top = 1 << 8 * size - 1
    values = [-top, top - 1, -1, 0, 1, 2, 3, -4]
    assert read_rows(wav(tmp_path / "a.wav", values, size), width=32) == np.reshape(values, (4, 2)).tolist()
    assert read_rows(wav(tmp_path / "a.wav", values, size, 1), width=32) == [[value, 0] for value in values]


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: data[:-8], "has 2 samples, but its header promises 4"),
        (lambda data: data[:20] + b"\3" + data[21:], "plain integer PCM .unknown format: 3"),
        (lambda data: data[:6], "is not a WAV file"),
    ],
)
def test_bad_wav(tmp_path, read_rows, damage, message):
    path = wav(tmp_path / "a.wav", range(8))
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(InputError, match=message):
        read_rows(path)


def test_half_a_sigmf_pair(tmp_path, read_rows):
    (tmp_path / "a.sigmf-meta").write_text(json.dumps({"global": {"core:datatype": "ci8"}}))
    with pytest.raises(InputError, match=r"a\.sigmf-data: cannot be read"):
        read_rows(tmp_path / "a.sigmf-meta")


@pytest.mark.parametrize(
    ("name", "shape", "message"),
    [
        ("a.iq16", {"width": 17}, "output has 17 bits"),
        ("a.npy", {"width": 55}, "cannot hold 55-bit"),
        ("a.iq16", {"exponent": True}, "no place for a block exponent"),
        ("a.sigmf", {"exponent": True}, "no place for a block exponent"),
        ("a.sigmf.gz", {}, "is not a sample format"),
        ("a.mat", {}, "is not a sample format"),
        ("a.cf32", {}, "is not a sample format"),
    ],
)
def test_a_format_that_would_lose_something_is_refused(tmp_path, name, shape, message):
    with pytest.raises(InputError, match=message):
        write(tmp_path / name, **shape)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_failure_leaves_the_old_files(tmp_path, suffix):
    path = write(tmp_path / f"a{suffix}")
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    with pytest.raises(KeyboardInterrupt), open_writer(path, Shape(points=2, width=16, streams=2)) as append:
        append(Frames(FRAME.im, FRAME.re))
        raise KeyboardInterrupt
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_a_replaced_file_keeps_its_permissions(tmp_path):
    write(tmp_path / "a.csv").chmod(0o600)
    assert write(tmp_path / "a.csv").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("suffix", [".csv", ".npy", ".iq16", ".sigmf"])
def test_memory_does_not_grow_with_the_file(tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(lines, "_BLOCK_CHARACTERS", 2048)
    monkeypatch.setattr(npy, "BLOCK_VALUES", 512)
    monkeypatch.setattr(raw, "BLOCK_VALUES", 512)
    shape = Shape(points=64, width=16)

    def peak(count):
        zeros = np.zeros((count, 1, 64), np.int64)
        source = write(tmp_path / f"in{suffix}", Frames(zeros, zeros), points=64, streams=1)
        tracemalloc.start()
        try:
            with open_reader(source) as reader, open_writer(tmp_path / f"out{suffix}", shape) as append:
                for frames in read_frames(reader, shape):
                    append(frames)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(1000) < 1.5 * peak(100)
