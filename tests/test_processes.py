"""Children that fail, are killed, or would outlive their parent."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

from fftforge.errors import ToolError
from fftforge.processes import Killed, run, run_tool

# A thread's child starts a grandchild, as Verilator starts make.
PARENT = """
import sys, tempfile
from concurrent.futures import ThreadPoolExecutor
import click
from fftforge.processes import run
from fftforge.scripts import main

@click.command()
def build():
    with tempfile.TemporaryDirectory(dir=sys.argv[1]) as folder, ThreadPoolExecutor() as pool:
        pool.submit(run, ["sh", "-c", 'touch "$TMPDIR/part"; sleep 600 & wait'], folder).result()

main.cli = build
main.main([])
"""


def soon(condition):
    for _ in range(3000):
        with suppress(psutil.Error):
            if found := condition():
                return found
        time.sleep(0.02)
    pytest.fail("it never happened")


def is_gone(process):
    return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE


def test_a_failed_tool_gives_its_status_and_both_streams():
    command = ["sh", "-c", "echo out; echo err >&2; exit 3"]
    assert run(command) == ("sh", 3, "out\nerr\n")
    with pytest.raises(ToolError, match="sh stopped with status 3:\nout\nerr") as raised:
        run_tool(command)
    assert not isinstance(raised.value, Killed)


@pytest.mark.parametrize(
    "script",
    [
        "kill -KILL $$",
        "kill -TERM $$",
        "sh -c 'kill -KILL $$'; exit $?",
        "echo 'g++: fatal error: Killed signal terminated program cc1plus'; exit 2",
    ],
)
def test_a_killed_tool_is_not_a_failed_one(script):
    with pytest.raises(Killed, match="was killed; run the same command"):
        run(["sh", "-c", script])


def test_a_crash_and_a_timeout_are_named():
    with pytest.raises(ToolError, match="sh crashed: Segmentation fault"):
        run(["sh", "-c", "ulimit -c 0; kill -SEGV $$"])
    with pytest.raises(ToolError, match="sleep did not end"):
        run(["sleep", "600"], timeout=0.01)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGKILL])
def test_no_child_or_temporary_folder_outlives_a_stopped_command(tmp_path, stop):
    own, scratch = tmp_path / "own", tmp_path / "scratch"
    own.mkdir(), scratch.mkdir()
    parent = psutil.Popen(
        [sys.executable, "-c", PARENT, own],
        env=os.environ | {"TMPDIR": str(scratch)},
        stderr=subprocess.PIPE,
        preexec_fn=lambda: stop == signal.SIGKILL or signal.signal(stop, signal.SIG_DFL),
    )
    soon(lambda: any(child.name() == "sleep" for child in parent.children(recursive=True)))
    children = parent.children(recursive=True)
    parent.send_signal(stop)
    messages = parent.communicate()[1]
    soon(lambda: all(map(is_gone, children)))
    assert not list(scratch.iterdir())
    if stop != signal.SIGKILL:
        assert (parent.returncode, messages) == (128 + stop, b"interrupted\n")
        assert not list(own.iterdir())
