"""Runs one of LibreLane's Tcl scripts from a script of ours, which prepares for it or adds to it."""

from pathlib import Path
from typing import Any, ClassVar

from librelane.state import State
from librelane.steps import TclStep

from fftforge.hdl.memory.latch_bank import LatchBank

__all__ = ["TCL", "Wrapped"]

TCL = Path(__file__).with_name("tcl")


class Wrapped(TclStep):
    """Goes before a LibreLane step among the bases. `sources[0]` runs, and sources $_WRAPPED_SCRIPT."""

    sources: ClassVar[tuple[Path, ...]]

    def get_script_path(self) -> str:
        return str(self.sources[0])

    def blocks(self) -> list[str]:
        """The macros that this flow has hardened. Scripts find them in $_BLOCKS."""
        return [name for name in self.config.get("MACROS") or () if name.startswith(LatchBank.PREFIX)]

    def prepare_env(self, env: dict[str, Any], state: State) -> dict[str, Any]:
        script = super().get_script_path()  # type: ignore[safe-super]
        return {
            **super().prepare_env(env, state),
            "_WRAPPED_SCRIPT": script,
            "_BLOCKS": " ".join(self.blocks()),
        }
