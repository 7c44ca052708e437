"""When a layout is made again, with a stand-in for the tools."""

from collections import defaultdict
from types import SimpleNamespace

import pytest

from fftforge.flow.harden import worker
from fftforge.flow.steps.settings import CROWDED, MAY_GROW


class Tools:
    """The placer finds the given crowding for each size of the die."""

    def __init__(self, crowdings, may_grow):
        self.config = defaultdict(bool, {"CLOCK_PERIOD": 25, MAY_GROW: may_grow})
        self.metrics, self.routed, self._crowdings = {}, [], crowdings

    def forget(self):
        self.metrics = {}

    def run(self, stage, variant="", **changes):
        self.metrics = {}
        if stage.name == "placement":
            self.metrics = {"fftforge__crowding": self._crowdings[changes[CROWDED]]}
        if stage.name == "routing":
            self.routed.append(changes[CROWDED])


@pytest.mark.parametrize(
    ("crowdings", "may_grow", "growths"),
    [([0.9], True, 0), ([1.59, 1.11, 0.99, 0.85], True, 3), ([2] * 9, True, 4), ([2], False, 0)],
)
def test_the_die_grows_until_the_wires_fit(monkeypatch, tmp_path, crowdings, may_grow, growths):
    tools = Tools(crowdings, may_grow)
    monkeypatch.setattr(worker, "Runner", lambda *_: tools)
    monkeypatch.setattr(worker, "run_side_by_side", lambda *_: None)
    monkeypatch.setattr(worker, "near_misses", lambda *_: set())
    monkeypatch.setenv("_OPENLANE_MAX_CORES", "1")
    worker._work(SimpleNamespace(depth="harden"), tmp_path, lambda _: None)
    assert set(tools.routed) == {growths}
