"""The bases of the steps that run a Tcl script of ours."""

import os
import sys
from pathlib import Path
from typing import Any, ClassVar, Optional

from librelane.common import Path as LibreLanePath
from librelane.config import Variable
from librelane.state import State
from librelane.steps import TclStep

from fftforge.flow import placer
from fftforge.flow.steps.settings import BLOCK_NETLISTS, OWN_ROUTER, RETRIES
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["BLOCKS", "MISSED", "ON_THE_GRID", "MagicScript", "Script", "Updates", "script_variables"]

Updates = tuple[dict[Any, Any], dict[str, Any]]

BLOCKS = Variable(
    BLOCK_NETLISTS,
    Optional[dict[str, LibreLanePath]],  # noqa: UP045
    "The routed netlist of each block: a macro that this flow has hardened and checked.",
)
ON_THE_GRID = Variable(
    OWN_ROUTER, bool, "False leaves all detailed routing to OpenROAD's router.", default=True
)
MISSED = Variable(RETRIES, int, "How many layouts have just missed. Each widens the margins.", default=0)


def script_variables() -> dict[str, str]:
    """What every script of ours reads."""
    return {
        "_COMMON": str(Path(__file__).parent),
        "_PLACER": placer.__path__[0],
        "_TECHNOLOGY": TclStep.value_to_tcl(TECHNOLOGY),
        "_PYTHON": sys.executable,
        "_PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
    }


class Script(TclStep):
    """Goes before a LibreLane step among the bases, and runs `script` in the place of that step's own.

    A step that has the variable `BLOCKS` gives the script their names in $_BLOCKS.
    """

    script: ClassVar[Path]

    def get_script_path(self) -> str:
        return str(self.script)

    def blocks(self) -> list[str]:
        return list(self.config.get(BLOCK_NETLISTS) or ())

    def prepare_env(self, env: dict[str, Any], state: State) -> dict[str, Any]:
        blocks = {"_BLOCKS": self.value_to_tcl(self.blocks())}
        return dict(super().prepare_env(env, state)) | script_variables() | blocks


class MagicScript(Script):
    """LibreLane ignores Magic's exit status, so a killed DRC would count no errors."""

    def run_subprocess(self, *args: Any, **kwargs: Any) -> Any:
        return super().run_subprocess(*args, **kwargs | {"check": True})
