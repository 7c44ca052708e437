"""The real tools, started with next to no environment."""

import json
import subprocess

import pytest

from fftforge.flow import tools
from fftforge.flow.tools.own import try_out


@pytest.fixture(autouse=True)
def pinned(monkeypatch):
    monkeypatch.setenv("FFTFORGE_TOOLS", "pinned")


def run(name, *arguments, **variables):
    command = [tools.program(name), *arguments]
    return subprocess.run(command, env={"PATH": "/usr/bin:/bin", **variables}, capture_output=True, text=True)


@pytest.mark.parametrize("name", tools.NAMES)
def test_each_tool_starts_and_is_the_version_recorded(name):
    tried = try_out(name, tools.program(name))
    assert tried.problem is None
    assert tools.versions(name)[name].startswith(tried.version)


@pytest.mark.parametrize(("ending", "status"), [("", 0), ("exit 3", 3), ("error oops", 1)])
def test_openroad_gives_its_status_and_metrics(tmp_path, ending, status):
    script, metrics = tmp_path / "a [b] $c.tcl", tmp_path / "the metrics.json"
    script.write_text(f"utl::metric_int threads [thread_count]\nputs -nonewline last\n{ending}\n")
    done = run("openroad", "-exit", "-no_splash", "-threads", "1", "-metrics", metrics, script)
    assert done.returncode == status
    assert "last" in done.stdout
    assert ("oops" in done.stdout + done.stderr) == (status == 1)
    assert json.loads(metrics.read_text()) == {"threads": 1}


def test_openroad_runs_python_scripts(tmp_path):
    script, metrics = tmp_path / "script.py", tmp_path / "metrics.json"
    script.write_text("import sys, odb, utl\nutl.metric_integer(sys.argv[2], 7)\n")
    assert run("openroad", "-exit", "-metrics", metrics, "-python", script, "--name", "cells").returncode == 0
    assert json.loads(metrics.read_text()) == {"cells": 7}


def test_sta_hides_that_it_is_openroad(tmp_path):
    (tmp_path / "script.tcl").write_text("foreach name {::ord utl sta} {puts [namespace exists $name]}\n")
    assert run("sta", "-no_splash", "-exit", tmp_path / "script.tcl").stdout.split() == ["0", "0", "1"]


def test_klayout_has_its_drc_language(tmp_path):
    (tmp_path / "rule.drc").write_text(
        "dbu(0.001)\nwire = polygon_layer\n"
        "wire.insert(box(0.0, 0.0, 0.1, 1.0))\nputs wire.width(0.14).count\n"
    )
    assert run("klayout", "-b", "-r", tmp_path / "rule.drc", HOME=str(tmp_path)).stdout == "1\n"
