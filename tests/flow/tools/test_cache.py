import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fftforge.errors import ToolError
from fftforge.flow.tools import cache_dir, cached_folder, digest

BUILDER = """
import sys
from fftforge.flow.tools import cached_folder

def build(folder):
    (folder / sys.argv[1]).touch()
    print("building", flush=True)
    sys.stdin.readline()

print(*sorted(path.name for path in cached_folder("kind/thing", build).glob("[a-z]*")))
"""


def start_builder(name):
    pipe = subprocess.PIPE
    return subprocess.Popen(
        [sys.executable, "-c", BUILDER, name], stdin=pipe, stdout=pipe, stderr=pipe, text=True
    )


def test_cache_follows_the_environment(tmp_path, monkeypatch):
    monkeypatch.delenv("FFTFORGE_CACHE", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert cache_dir() == tmp_path / "fftforge"
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FFTFORGE_CACHE", "here")
    assert cache_dir() == tmp_path / "here"


def test_a_killed_build_is_thrown_away(cache):
    with start_builder("half") as killed:
        assert killed.stdout.readline() == "building\n"
        killed.kill()
    with start_builder("whole") as second:
        assert second.communicate("\n")[0] == "building\nwhole\n"


def test_two_at_once_build_once(cache):
    with start_builder("first") as first:
        assert first.stdout.readline() == "building\n"
        with start_builder("second") as second:
            assert "Waiting for another process" in second.stderr.readline()
            assert first.communicate("\n")[0] == "first\n"
            assert second.communicate("\n")[0] == "first\n"


def test_an_unwritable_cache_is_explained(cache):
    cache.write_text("a file")
    with pytest.raises(ToolError, match="FFTFORGE_CACHE"):
        cached_folder("kind/thing", print)


@given(st.lists(st.binary(max_size=3), max_size=3), st.lists(st.binary(max_size=3), max_size=3))
def test_digest_tells_parts_apart(first, second):
    assert (digest(*first) == digest(*second)) == (first == second)
