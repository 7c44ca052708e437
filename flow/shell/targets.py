"""The shell of each `target` that has one."""

from fftforge.flow.shell.base import Shell
from fftforge.flow.shell.caravel import Caravel
from fftforge.flow.shell.chip import Chip
from fftforge.flow.shell.tinytapeout import TinyTapeout

__all__ = ["SHELLS"]

SHELLS: dict[str, type[Shell]] = {"tinytapeout": TinyTapeout, "caravel": Caravel, "chip": Chip}
