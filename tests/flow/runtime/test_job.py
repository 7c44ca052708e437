"""The events of a job, with a stand-in for the worker."""

import os
import sys
import threading

import pytest

from fftforge.flow.runtime.job import Job, run_job
from fftforge.flow.runtime.progress import Progress

WORKER = """#!{python}
import pickle, sys
from fftforge.flow.runtime.job import Started, Synthesised
pickle.load(sys.stdin.buffer)
for event in [Synthesised(), Started("Floorplan"), *{ending}]:
    pickle.dump(event, sys.stdout.buffer)
"""


@pytest.mark.parametrize("ending", [[None], []])
def test_a_step_is_shown_while_the_caller_is_busy(tmp_path, monkeypatch, ending):
    (worker := tmp_path / "worker").write_text(WORKER.format(python=sys.executable, ending=ending))
    worker.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(worker))
    progress, shown, seen = Progress("top"), threading.Event(), []
    monkeypatch.setattr(progress, "start", lambda _: shown.set())

    def go_on(_):
        seen.append(shown.wait(60))
        return True

    with worker.open() as lock:
        job = Job("harden", tmp_path, tmp_path, {}, {})
        outcome = run_job("worker", job, dict(os.environ), progress, lock.fileno(), go_on)
    assert seen == [True]
    if ending:
        assert outcome.failure is None
    else:
        assert "Floorplan" in outcome.failure.message
        assert "the flow crashed" in outcome.failure.message
