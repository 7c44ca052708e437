"""A failure names the cause that the log has, and says "killed" only of a tool that was."""

import pytest
from librelane.steps import Step

from fftforge.flow.runtime.advice import explain
from fftforge.flow.runtime.watched import watched
from fftforge.processes import Killed

VAGUE = RuntimeError("OpenROAD.Floorplan failed with an unexpected error. Please check the log")


@pytest.mark.parametrize(
    ("log", "cause", "advice"),
    [
        ("reading\nError: a.tcl, 3 no rows\nleaving\n", "Error: a.tcl, 3 no rows", "reading the log"),
        ("reading\nthe cells need more rows\n", "the cells need more rows", "reading the log"),
        ("write: No space left on device\n", "write: No space left on device", "freeing disk space"),
        ("", "the tool failed without a message", "reading the log"),
    ],
)
def test_the_cause_comes_from_the_log(tmp_path, log, cause, advice):
    (tmp_path / "tool.log").write_text(log)
    first, _, last = explain("Floorplan", tmp_path, VAGUE).splitlines()
    assert first == f"Floorplan: {cause}"
    assert last.startswith(f"  try: {advice}")


def test_a_log_keeps_up_and_a_step_cannot_overlook_a_killed_tool(tmp_path):
    class Careless(Step):
        id = "Test.Careless"
        inputs, outputs = [], []

        def __init__(self):
            self.step_dir = str(tmp_path)

        def run(self, state_in): ...

    # The tool waits until it finds its own first line in the log.
    script = 'echo one; for i in $(seq 300); do grep -q one "$0" && kill -9 $$; sleep 0.1; done'
    with pytest.raises(Killed) as raised:
        watched(Careless)().run_subprocess(
            ["sh", "-c", script, tmp_path / "a.log"], tmp_path / "a.log", check=False
        )
    assert (tmp_path / "a.log").read_text() == "one\n"
    assert explain("LVS", tmp_path, raised.value).startswith("LVS: sh was killed\n")
