"""The description of a top-level port."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from fftforge.hdl.signals import Sig, bit, unsigned

__all__ = ["Port", "signals_for"]


@dataclass(frozen=True)
class Port:
    """A `mode` input is read with a frame's first beat. A `test` input is idle at 0."""

    name: str
    direction: Literal["input", "output"]
    width: int
    meaning: str
    role: Literal["stream", "mode", "test"] = "stream"


def signals_for(ports: Iterable[Port]) -> dict[str, Sig]:
    return {port.name: bit() if port.width == 1 else unsigned(port.width) for port in ports}
