import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from typing import NamedTuple

import filelock
import pytest
from hypothesis import settings

from fftforge.scripts.main import main

# Tests reach package registries and nothing else.
os.environ.setdefault("FFTFORGE_PDK", "kit")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


class Ended(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def fftforge(capsys):
    """`fftforge(*arguments)` runs a command in this process."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(list(map(str, arguments)))
        return Ended(stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def shared():
    """The folder of outside data that may lie beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs the outside data in ../shared")
    return folder


@pytest.fixture(scope="session")
def made_once(tmp_path_factory):
    """`made_once(name, make)` gives a folder that `make(folder)` has filled, once for all the workers."""
    base = tmp_path_factory.getbasetemp()
    if os.environ.get("PYTEST_XDIST_WORKER"):
        base = base.parent

    def folder_for(name, make):
        with filelock.FileLock(base / f"{name}.lock"):
            if not (base / name).exists():
                (base / name).mkdir()
                make(base / name)
        return base / name

    return folder_for


@pytest.fixture(scope="session")
def wheel(made_once):
    def build(folder):
        # From a copy, because a build leaves files behind that the next one would pick up.
        leftovers = shutil.ignore_patterns(".*", "runs", "build", "*.egg-info", "__pycache__")
        shutil.copytree(Path(__file__).parents[1], folder / "source", symlinks=True, ignore=leftovers)
        pip = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps"]
        subprocess.run([*pip, "./source"], cwd=folder, check=True)

    (path,) = made_once("wheel", build).glob("*.whl")
    return path


@pytest.fixture(scope="session")
def installed_wheel(made_once, wheel):
    """A folder for PYTHONPATH, with the wheel's files and nothing of the checkout."""
    return made_once("installed", lambda folder: zipfile.ZipFile(wheel).extractall(folder))


@pytest.fixture(scope="session")
def build_core():
    """`build_core("wifi64", radix=2)`, or `build_core(architecture="sdf", size=8)`."""
    from fftforge.flow.config import config_from_values, load_config
    from fftforge.hdl.registry import make_core

    def build(preset=None, **values):
        return make_core((load_config(preset, values) if preset else config_from_values(values)).spec)

    return build
