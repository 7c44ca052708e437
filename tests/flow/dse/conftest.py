import os
import subprocess
import sys
from pathlib import Path

import pytest

from fftforge.flow.config import config_from_values
from fftforge.flow.record import Record

# Every Python process that a test starts loads this. It notes and refuses any address but loopback.
LOOPBACK_GUARD = """
import socket, sys

def guard(event, arguments):
    if event in ("socket.bind", "socket.connect") and arguments[0].family != socket.AF_UNIX:
        if arguments[1][0] not in ("127.0.0.1", "::1", "localhost"):
            with open(__file__ + ".refused", "a") as file:
                print(event, arguments[1], file=file)
            raise PermissionError("not loopback")

sys.addaudithook(guard)
"""


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def start(tmp_path_factory, monkeypatch):
    """`start(module, ...)` starts a Python process that is held to loopback, and ends with the test."""
    guard = tmp_path_factory.mktemp("guard") / "sitecustomize.py"
    guard.write_text(LOOPBACK_GUARD)
    monkeypatch.setenv("PYTHONPATH", str(guard.parent), prepend=os.pathsep)
    started = []

    def start_process(module, *arguments, **options):
        code = "from fftforge.scripts.main import main; main()"
        how = ["-c", code] if module == "fftforge" else ["-m", module]
        started.append(subprocess.Popen([sys.executable, *how, *arguments], text=True, **options))
        return started[-1]

    yield start_process
    for process in started:
        process.kill()
        process.wait()
    refused = Path(f"{guard}.refused")
    assert not refused.exists(), refused.read_text()


@pytest.fixture(scope="session")
def made_up():
    """`made_up("a", area=10, sqnr=40)` saves a record with invented figures, as `runs/a/result.json`."""

    def save(
        name, area=100, sqnr=40, *, failed=None, library="own", path=None, config=(), metrics=(), **fields
    ):
        record = Record(
            Path(path or f"runs/{name}/result.json").absolute(),
            **{"status": "failed" if failed else "passed", "depth": "synth"} | fields,
            config=config_from_values({"architecture": "sdf", "size": 8}).resolved() | {"name": name},
            tools={"timing_library": library},
            checks={"rtl_sim": "passed", "setup": "passed", "drc": "skipped: synth makes no layout"},
            metrics={"cell_area_um2": area, "sqnr_db": sqnr, "fmax_mhz": 50, "cycles_per_transform": 8},
        )
        record.config |= dict(config)
        record.metrics |= dict(metrics)
        if failed:
            record.judge(failed, ["it went wrong"])
        record.save()
        return record

    return save
