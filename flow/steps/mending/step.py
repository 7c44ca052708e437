"""The step that repairs a routed design by its extracted wires."""

from pathlib import Path
from typing import Any

from librelane.state import DesignFormat, State

from fftforge.flow.steps.repair.steps import TimingRepair

__all__ = ["Mending"]


class Mending(TimingRepair):
    """The first of `RSZ_CORNERS` is the tuner's."""

    id = "Fftforge.Mending"
    script = Path(__file__).with_name("mending.tcl")
    inputs = [*TimingRepair.inputs, DesignFormat.SPEF]  # noqa: RUF012

    def prepare_env(self, env: dict[str, Any], state: State) -> dict[str, Any]:
        return super().prepare_env(env, state) | {"_REPAIR": str(TimingRepair.script.parent)}
