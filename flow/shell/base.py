"""What each target's shell must say and do."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from klayout import db

from fftforge.flow.netlist.model import Port
from fftforge.flow.shell.geometry import Probe
from fftforge.flow.shell.plan import Needs, Plan, Shape

__all__ = ["Drawn", "Shell", "probe"]


def probe(shape: Shape) -> Probe:
    return shape.metal, shape.rect.middle(0), shape.rect.middle(1)


@dataclass(frozen=True, eq=False)
class Drawn:
    """`nets` has points that must be joined, beside those of the plan's links. The layout owns `top`."""

    layout: db.Layout
    top: db.Cell
    nets: dict[str, list[Probe]]


class Shell(ABC):
    """For the block `name`. Making one raises InputError if the files that it needs cannot be had."""

    settings: ClassVar[Mapping[str, Any]] = {}  # LibreLane's variables for the block.
    supplies: ClassVar[tuple[str, ...]]  # The shell's own, with those of the block first.
    constraints: ClassVar[str] = ""  # Lines for the end of its SDC file.
    scan_chains: ClassVar[int] = 2

    def __init__(self, name: str) -> None:
        self.name = name

    @abstractmethod
    def plan(self, ports: Mapping[str, Port], needs: Needs) -> Plan:
        """It is asked again after routing, with the ports in another order, and must give the same plan."""

    @abstractmethod
    def draw(self, plan: Plan, gds: Path) -> Drawn:
        """The shell, with the block from `gds` in it."""
