import json
import os
import shutil

import filelock
import pytest

from fftforge.flow.config import load_config
from fftforge.flow.harden import harden
from fftforge.flow.layout.paths import content_digest
from fftforge.flow.record import read_record


@pytest.fixture(scope="session")
def hardened(tmp_path_factory):
    """The record of the one real layout of tiny8, which all tests share. Change only a copy: see `runs`."""
    base = tmp_path_factory.getbasetemp()
    if os.environ.get("PYTEST_XDIST_WORKER"):
        base = base.parent
    # The whole flow runs under a name that Tcl or a shell would take apart.
    folder = base / 'it\'s "my" $runs [exit 1] {é'
    with filelock.FileLock(base / "hardened.lock"):
        if not (folder / "tiny8/result.json").exists():
            harden(load_config("tiny8"), folder)
    record = read_record(folder / "tiny8")
    assert record.passed, record.failures
    return record


@pytest.fixture
def runs(hardened, tmp_path):
    """A folder of runs with a copy of the hardened tiny8, whose steps a new run will reuse."""
    shutil.copytree(hardened.path.parent, tmp_path / "runs/tiny8")
    return tmp_path / "runs"


@pytest.fixture
def plant(runs):
    """`plant(step, file, change)` calls `change(path)` and makes it look as if the step had written that."""

    def plant_fault(step, file, change):
        folder = runs / "tiny8/steps" / step
        change(folder / file)
        stamp = json.loads((folder / "done.json").read_text())
        assert stamp["digests"][file] != content_digest(folder / file)
        stamp["digests"][file] = content_digest(folder / file)
        (folder / "done.json").write_text(json.dumps(stamp))

    return plant_fault
