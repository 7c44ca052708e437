import errno
import resource
from pathlib import Path

import pytest

from fftforge.files import replacing, write_files, write_text


@pytest.fixture
def small_disk():
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)

    def fill(write):
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
        try:
            with pytest.raises(OSError) as caught:
                write()
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        return caught.value

    return fill


def test_a_full_disk_names_the_file_and_keeps_the_old_one(tmp_path, small_disk):
    (path := tmp_path / "out.csv").write_text("old")
    error = small_disk(lambda: write_text(path, "x" * 1000))
    assert (error.errno, error.filename) == (errno.EFBIG, str(path))
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_of_several_files_the_one_that_did_not_fit_is_named(tmp_path, small_disk):
    error = small_disk(lambda: write_files(tmp_path, {"a": ("a.v", b"x"), "b": ("b.v", b"x" * 1000)}))
    assert error.filename == str(tmp_path / "b.v")
    assert not list(tmp_path.iterdir())


def test_a_full_device_is_named():
    with pytest.raises(OSError, match="No space left on device: '/dev/full'"):
        write_text(Path("/dev/full"), "x")


def test_an_error_about_another_file_keeps_its_name(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"input\.csv"), replacing(tmp_path / "out.csv"):
        (tmp_path / "input.csv").read_text()
