import errno
import json
import signal
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from fftforge.flow.config import load_config, presets
from fftforge.hdl.spec import Mode
from fftforge.scripts._options import print_json

RUN = ["run", "a.yaml", "--input", "in.csv", "--output", "out.csv"]
PROCESS = [sys.executable, "-c", "from fftforge.scripts.main import main; main()", "run", "a.yaml"]
SPECTRUM = "re,im\n" + "100,-1\n" * 8


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.yaml").write_text("architecture: sdf\nsize: 8\n")
    Path("in.csv").write_text("800,-8\n" + "0,0\n" * 7)


def test_run_reports_gain_and_overflow(fftforge):
    done = fftforge(*RUN)
    assert (done.status, Path("out.csv").read_text()) == (0, SPECTRUM)
    assert "gain      1/8\noverflow  none" in done.out

    Path("in.csv").write_text("Title\n" + "32767,0\n" * 8)
    done = fftforge(*RUN, "--set", "scaling=sqrt", "--json")
    assert (done.status, json.loads(done.out)["overflow_frames"]) == (0, [0])
    assert "overflowed" in done.err and "skipped 1 line" in done.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["verify", "a.yaml", "--set", "size=100"], "--set size: must be a power of two"),
        (["generate", "nothing.yaml"], "no such file or preset"),
        (["generate", "a.yaml", "-o", "in.csv"], "is a file"),
        (["generate", "a.yaml", "-o", "in.csv/below"], "in.csv"),
        (["run", "a.yaml"], "Missing option"),
        (["presets", "wifi"], "Did you mean wifi64?"),
        ([*RUN, "--size", "16"], "size: a takes 8, not 16"),
        ([*RUN, "--scale", "nan"], "scale: must be a finite number"),
        ([*RUN, "--input", "nothing.csv"], "nothing.csv: cannot be read: No such file"),
        ([*RUN, "--input", "."], "cannot be read: Is a directory"),
        ([*RUN, "--output", "."], "is a folder"),
        ([*RUN, "--output", "in.csv/out.csv"], "a file stands where its folder should be"),
        ([*RUN, "--output", "-"], "--json needs standard output"),
    ],
)
def test_bad_input_exits_2_with_one_json_document(fftforge, arguments, message):
    done = fftforge(*arguments, "--json")
    document = json.loads(done.out)
    assert (done.status, document["status"], document["exit_status"]) == (2, "failed", 2)
    assert message in document["error"] and message in done.err


@pytest.mark.parametrize(
    ("error", "status", "message"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), 1, "error: No space left on device\n"),
        (OSError(errno.EACCES, "Permission denied", ".x", None, "a.v"), 2, "error: a.v: Permission denied\n"),
        (KeyboardInterrupt(), 130, "interrupted\n"),
    ],
)
@pytest.mark.parametrize("printed", [False, True])
def test_system_errors_never_add_a_second_document(fftforge, monkeypatch, error, status, message, printed):
    def fail(*_, **__):
        if printed:
            print_json({"status": "incomplete"})
        raise error

    monkeypatch.setattr("fftforge.flow.commands.generate.write_files", fail)
    done = fftforge("generate", "a.yaml", "--json")
    assert done.status == status and done.err.endswith(message)
    assert json.loads(done.out)["status"] == ("incomplete" if printed else "failed")


def test_json_is_strict(capsys):
    print_json({"a": [float("inf"), np.float32("nan"), np.arange(2)], "b": Path("c")})
    assert json.loads(capsys.readouterr().out) == {"a": [None, None, [0, 1]], "b": "c"}


def test_generate_lists_its_files(fftforge):
    files = json.loads(fftforge("generate", "a.yaml", "-o", "out", "--json").out)["files"]
    assert "out/a.v" in files.values() and all(Path(path).exists() for path in files.values())


def test_verify_passes_a_sound_core(fftforge):
    done = fftforge("verify", "a.yaml")
    assert done.status == 0 and "8-point IFFT" in done.out and done.out.endswith("a: passed\n")


def test_verify_exits_1_when_a_check_fails(fftforge, monkeypatch):
    mode = SimpleNamespace(
        mode=Mode(8), sqnr_db=3.0, latency_cycles=None, cycles_per_transform=8, passed=False
    )
    failed = SimpleNamespace(passed=False, failures=["bin 3 differs"], modes=[mode])
    monkeypatch.setattr("fftforge.scripts.cores.verify.verify", lambda *_, **__: failed)
    done = fftforge("verify", "a.yaml")
    assert done.status == 1 and "a: FAILED" in done.out and "bin 3 differs" in done.err


def test_presets(fftforge):
    assert [line.split()[0] for line in fftforge("presets").out.splitlines()] == presets()
    assert json.loads(fftforge("presets", "--json").out)["tiny8"]["config"]["size"] == 8
    Path("tiny8.yaml").write_text(fftforge("presets", "tiny8").out)
    assert load_config("tiny8.yaml") == load_config("tiny8")


def test_pipes_carry_only_samples():
    samples = Path("in.csv").read_text()
    done = subprocess.run([*PROCESS, "-i", "-", "-o", "-"], input=samples, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, SPECTRUM)
    assert "gain" in done.stderr


def test_a_closed_pipe_gives_one_line():
    command = [*PROCESS, "-i", "in.csv", "-o", "-"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        process.stdout.close()
        [line] = process.stderr.readlines()
    assert process.returncode == 1 and line.startswith("error: broken pipe")


def test_a_terminated_run_leaves_only_the_old_output():
    Path("out.csv").write_text("1,2")
    before = set(Path().iterdir())
    command = [*PROCESS, "-i", "-", "--input-format", "iq16", "-o", "out.csv"]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as process:
        process.stdin.write(bytes(2 << 20))
        process.stdin.flush()
        while set(Path().iterdir()) == before and process.poll() is None:
            time.sleep(0.01)
        process.terminate()
    assert process.returncode == 128 + signal.SIGTERM
    assert (set(Path().iterdir()), Path("out.csv").read_text()) == (before, "1,2")


def test_help_lists_the_commands(fftforge):
    done = fftforge("--help")
    assert done.status == 0
    assert all(f"\n  {name} " in done.out for name in ("generate", "presets", "run", "verify"))
