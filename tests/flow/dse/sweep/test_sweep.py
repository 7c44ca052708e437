"""Sweeps that run, at the model's depth: locally, on a scheduler's workers, and through a batch queue."""

import json
import os
import pickle
import signal
import socket
import subprocess
import time
from contextlib import suppress
from functools import partial
from importlib import metadata
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from fftforge.errors import ToolError
from fftforge.flow.dse.sweep import point
from fftforge.flow.runtime.cluster import Workers, local_jobs
from fftforge.flow.runtime.pool import Pool, Task
from fftforge.flow.runtime.task import Order, execute

FOLDER = Path("runs/sweep-s")
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
ON_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def write_sweep(*widths, more=""):
    base = "base: {architecture: sdf, size: 8, inverse: no}\ndepth: model\n"
    Path("s.yaml").write_text(f"{base}axes:\n  data_width: {list(widths)}\n{more}")


def eventually(condition):
    deadline = time.monotonic() + 180
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def holding_up(name):
    """An environment in which this point never ends. It takes a second, which a busy machine would miss."""
    Path("hook").mkdir()
    Path("hook/sitecustomize.py").write_text(
        "import sys, time\n"
        "def hold(event, args):\n"
        f"    if event == 'os.mkdir' and str(args[0]).endswith('{name}/model'):\n"
        "        time.sleep(600)\n"
        "sys.addaudithook(hold)\n"
    )
    return os.environ | {"PYTHONPATH": str(Path("hook").absolute())}


def tasks_of(process):
    """The processes that run its points."""
    with suppress(psutil.NoSuchProcess):
        children = psutil.Process(process.pid).children()
        return [child for child in children if "fftforge.flow.runtime.task" in child.cmdline()]
    return []


def statuses(out):
    return {run["name"]: run["status"] for run in json.loads(out)["runs"]}


def test_a_failed_point_stops_no_other_and_only_it_runs_again(fftforge):
    write_sweep(4, 11, 12, more="  sqnr_db: [35]\n")
    blocker = FOLDER / "data11_sqnr35/model"
    blocker.parent.mkdir(parents=True)
    blocker.write_text("in the way")
    done = fftforge("sweep", "s.yaml", "--json")
    assert (done.status, statuses(done.out)) == (1, {"data12_sqnr35": "passed", "data11_sqnr35": "failed"})
    assert "skipped: data4_sqnr35: sqnr_db: this config reaches at most" in done.err
    assert (FOLDER / "report.html").is_file() and (FOLDER / "report.csv").is_file()

    blocker.unlink()
    done = fftforge("sweep", "s.yaml", "--json")
    assert done.status == 0 and "1 to run, 2 reused" in done.err
    assert all(run["figures"]["sqnr_db"] >= 35 for run in json.loads(done.out)["runs"])
    assert statuses(fftforge("compare", FOLDER, "--json").out) == statuses(done.out)


def test_a_result_is_reused_only_for_the_same_keys_tools_code_and_record(monkeypatch):
    values = {"name": "a", "architecture": "sdf", "size": 8}
    same = point.Point(values, "model", Path("runs"))
    record = point.run_point(same, "tools")
    assert point.earlier_result(same, "tools").metrics == record.metrics
    assert point.earlier_result(same, "newer tools") is None
    assert point.earlier_result(point.Point(values | {"radix": 2}, "model", Path("runs")), "tools") is None
    with monkeypatch.context() as patch:
        patch.setattr(point, "code_digest", lambda _: "newer code")
        assert point.earlier_result(same, "tools") is None
    record.metrics["sqnr_db"] = 99
    record.save()
    assert point.earlier_result(same, "tools") is None


@pytest.mark.parametrize("depth", ["synth", "harden"])
def test_a_point_that_failed_a_check_is_kept_and_one_that_crashed_is_not(monkeypatch, made_up, depth):
    deep = point.Point({"name": "a", "architecture": "sdf", "size": 8}, depth, Path("runs"))
    for outcome, kept in (({"status": "failed"}, False), ({"failed": "setup"}, True)):
        monkeypatch.setattr(f"fftforge.flow.harden.run.{depth}", lambda *_, how=outcome: made_up("a", **how))
        assert not point.run_point(deep, "tools").passed
        assert (point.earlier_result(deep, "tools") is not None) == kept


def test_listing_runs_nothing(fftforge):
    write_sweep(8, 8)
    done = fftforge("sweep", "s.yaml", "--list")
    assert done.out == "data8\nskipped: data8: the same config as data8\n1 points to depth model, 1 skipped\n"
    assert fftforge("sweep", "s.yaml", "--baseline", "data9").status == 2 and not FOLDER.exists()


def test_a_crash_costs_one_task():
    calls = [partial(signal.raise_signal, signal.SIGKILL), partial(int, "x"), os.getpid, os.getpid]
    with Pool(Workers(jobs=2), 0.1) as pool:
        results = dict(pool.run([Task(call, Path(f"{index}.log")) for index, call in enumerate(calls)]))
    assert "was killed" in str(results[0]) and "ValueError" in str(results[1])
    assert "Traceback" in Path("1.log").read_text() and len({results[2], results[3], os.getpid()}) == 3


@pytest.mark.parametrize(("free", "jobs"), [(1, 1), (9, 2), (900, 8)])
def test_local_jobs_fit_the_cores_and_the_memory(monkeypatch, free, jobs):
    monkeypatch.setattr("dask.system.CPU_COUNT", 8)
    monkeypatch.setattr("distributed.system.MEMORY_LIMIT", 2**40)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=free * 2**30))
    assert local_jobs(4) == jobs


@pytest.mark.parametrize(("version", "cause"), [("0.0", "install the same one"), (None, "must share it")])
def test_a_worker_that_shares_too_little_says_so(version, cause):
    order = Order("me", b"", Path("elsewhere/a.log"), Path.cwd(), version or metadata.version("fftforge"), {})
    error = pickle.loads(execute(order))
    assert isinstance(error, ToolError) and cause in str(error)


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT], ids=["kill", "ctrl-c"])
def test_a_stopped_sweep_leaves_no_process_and_resumes(fftforge, start, how):
    write_sweep(8, 9)
    default_interrupt = partial(signal.signal, signal.SIGINT, signal.default_int_handler)
    options = {"preexec_fn": default_interrupt, "env": holding_up("data9"), **PIPES}
    sweep = start("fftforge", "sweep", "s.yaml", "--jobs", "1", **options)
    assert any(line.startswith("[1/2]") for line in sweep.stderr)
    (task,) = eventually(lambda: tasks_of(sweep))
    sweep.send_signal(how)
    assert "Traceback" not in sweep.stderr.read()
    assert sweep.wait() == (130 if how == signal.SIGINT else -how)
    eventually(lambda: has_ended(task))
    done = fftforge("sweep", "s.yaml")
    assert done.status == 0 and "1 to run, 1 reused" in done.err


def test_a_sweep_outlives_one_of_two_workers_and_ends_clearly_without_its_scheduler(start):
    write_sweep(8, 9, 10, 11)
    head = start(
        "distributed.cli.dask_scheduler", *ON_LOOPBACK, "--port", "0", "--scheduler-file", "head.json"
    )
    eventually(lambda: Path("head.json").exists() and Path("head.json").read_text().endswith("}"))
    address = json.loads(Path("head.json").read_text())["address"]
    options = [address, *ON_LOOPBACK, "--no-nanny", "--nthreads", "1"]
    doomed, survivor = (start("distributed.cli.dask_worker", *options, **PIPES) for _ in range(2))
    for worker in (doomed, survivor):
        assert any("Registered to" in line for line in worker.stderr)

    sweep = start("fftforge", "sweep", "s.yaml", "--scheduler", address, "--json", **PIPES)
    (task,) = eventually(lambda: tasks_of(doomed))
    doomed.kill()
    eventually(lambda: has_ended(task))
    out, err = sweep.communicate(timeout=120)
    assert (sweep.returncode, list(statuses(out).values())) == (0, ["passed"] * 4), err

    write_sweep(12, 13)
    sweep = start("fftforge", "sweep", "s.yaml", "--scheduler", address, **PIPES)
    eventually(lambda: tasks_of(survivor))
    head.kill()
    _, err = sweep.communicate(timeout=120)
    assert sweep.returncode == 1 and "scheduler has gone" in err and "Traceback" not in err


def test_a_scheduler_that_is_not_there(fftforge, monkeypatch):
    monkeypatch.setattr("fftforge.flow.runtime.cluster._CONNECT_SECONDS", 0.3)
    write_sweep(8)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        done = fftforge("sweep", "s.yaml", "--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert done.status == 1 and "no Dask scheduler answers at" in done.err


@pytest.fixture
def slurm(tmp_path, monkeypatch):
    """Mock commands that run each job here. A job's number is its process group."""
    commands = {
        "sbatch": 'job=$(mktemp job.XXXXXX); cp "$1" "$job"; setsid bash "$job" >"log.$job" 2>&1 &\n'
        'echo $! >>submitted; echo "Submitted batch job $!"',
        "scancel": 'echo "$1" >>cancelled; grep -qx "$1" submitted && kill -KILL "-$1"; true',
    }
    (tmp_path / "bin").mkdir()
    for name, text in commands.items():
        (tmp_path / "bin" / name).write_text(f"#!/bin/sh\n{text}\n")
        (tmp_path / "bin" / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=os.pathsep)
    return tmp_path / "bin"


def test_a_sweep_runs_as_slurm_jobs_and_cancels_them(start, slurm):
    write_sweep(8, 9)
    options = ["--queue", "slurm", "--jobs", "1", "--queue-option", "walltime=02:00:00", "--json"]
    sweep = start("fftforge", "sweep", "s.yaml", *options, "--queue-option", "queue=short", **PIPES)
    out, err = sweep.communicate(timeout=120)
    assert (sweep.returncode, statuses(out)) == (0, {"data8": "passed", "data9": "passed"}), err
    assert "listens on this host only" in err
    (script,) = (path.read_text() for path in Path().glob("job.*"))
    assert all(text in script for text in ("#SBATCH -p short", "#SBATCH -t 02:00:00", "tcp://127.0.0.1:"))
    assert set(Path("cancelled").read_text().split()) == set(Path("submitted").read_text().split())


def test_a_queue_that_refuses_or_is_missing_ends_the_sweep(start, fftforge, slurm, monkeypatch):
    write_sweep(8)
    (slurm / "sbatch").write_text("#!/bin/sh\necho 'invalid partition' >&2; exit 1\n")
    sweep = start("fftforge", "sweep", "s.yaml", "--queue", "slurm", **PIPES)
    _, err = sweep.communicate(timeout=120)
    assert sweep.returncode == 1 and "were not accepted" in err and "invalid partition" in err
    assert "Traceback" not in err

    monkeypatch.setenv("PATH", str(slurm))
    done = fftforge("sweep", "s.yaml", "--queue", "pbs")
    assert done.status == 1 and "qsub is not on PATH" in done.err
