import errno
import resource
from pathlib import Path

import pytest

from fftforge import InputError
from fftforge.files import LEDGER, check_outputs, replacing, write_files, write_output, write_text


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
    error = small_disk(
        lambda: write_files(tmp_path, {"a": ("a.v", b"x"), "b": ("b.v", b"x" * 1000)}, force=False)
    )
    assert error.filename == str(tmp_path / "b.v")
    assert not list(tmp_path.iterdir())


def test_a_full_device_is_named():
    with pytest.raises(OSError, match="No space left on device: '/dev/full'"):
        write_text(Path("/dev/full"), "x")


def test_an_error_about_another_file_keeps_its_name(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"input\.csv"), replacing(tmp_path / "out.csv"):
        (tmp_path / "input.csv").read_text()


def test_an_output_stays_ours_when_its_folder_moves_but_not_under_another_name(tmp_path):
    write_output(tmp_path / "a" / "odd\n\udcff name.v", "one", force=False)
    (ours,) = (tmp_path / "a").rename(tmp_path / "b").glob("*.v")
    (copy := ours.with_name("copy.v")).write_text("one")
    write_output(ours, "two", force=False)
    with pytest.raises(InputError, match=r"copy\.v: exists"):
        write_output(copy, "two", force=False)
    assert (ours.read_text(), copy.read_text()) == ("two", "one")


def test_links_lead_to_the_file_that_counts(tmp_path):
    (mine := tmp_path / "mine.v").write_text("mine")
    (link := tmp_path / "link.v").symlink_to(mine)
    with pytest.raises(InputError, match="exists"):
        write_output(link, "new", force=False)
    write_output(link, "new", force=True)
    assert (link.is_symlink(), mine.read_text()) == (True, "new")
    with pytest.raises(InputError, match="is also an input"):
        check_outputs([link], force=False, inputs=[mine])
    with pytest.raises(InputError, match="two outputs"):
        check_outputs([link, mine], force=True)


def test_an_empty_file_and_a_device_have_nothing_to_lose(tmp_path):
    (path := tmp_path / "tmp.csv").touch()
    for output in (path, Path("/dev/null"), path):
        write_output(output, "new", force=False)
    assert path.read_text() == "new"
    assert len((tmp_path / LEDGER).read_text().splitlines()) == 1
