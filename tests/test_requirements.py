"""The lock files, and the Python versions that the project declares."""

import re
import subprocess
import tomllib
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
PYTHONS = list(SpecifierSet(PROJECT["requires-python"]).filter(f"3.{minor}" for minor in range(30)))


def pins(name):
    return dict(re.findall(r"^([\w.-]+)==(\S+)", (ROOT / f"requirements/{name}.txt").read_text(), re.M))


def test_the_locks_meet_the_dependencies():
    for name, wanted in (
        ("install", PROJECT["dependencies"]),
        ("test", PROJECT["optional-dependencies"]["test"]),
    ):
        for each in map(Requirement, wanted):
            version = pins(name).get(canonicalize_name(each.name))
            assert version and each.specifier.contains(version, prereleases=True), f"{each}: run `make lock`"
    assert pins("install").items() <= pins("test").items()


def test_ci_runs_the_oldest_and_the_newest_python():
    job = yaml.safe_load((ROOT / ".github/workflows/test.yml").read_text())["jobs"]["test"]
    assert job["strategy"]["matrix"]["python"] == [PYTHONS[0], PYTHONS[-1]]


@pytest.mark.parametrize("version", ["2.7", "3.1", "3.10", "3.11", "3.12", "3.13", "3.14", "3.15"])
def test_make_install_takes_only_the_declared_pythons(tmp_path, version):
    for name in ("Makefile", "pyproject.toml", "requirements"):
        (tmp_path / name).symlink_to(ROOT / name)
    (python := tmp_path / "python").write_text(
        f'#!/bin/sh\n[ "$1" = --version ] && echo Python {version}.1 || {{ touch began; exit 1; }}\n'
    )
    python.chmod(0o755)
    done = subprocess.run(
        ["make", "install", f"PYTHON={python}"], cwd=tmp_path, capture_output=True, text=True
    )
    assert (tmp_path / "began").exists() == (version in PYTHONS)
    assert (f"is: Python {version}.1" in done.stderr) == (version not in PYTHONS)
