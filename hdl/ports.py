"""The description of a top-level port."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Literal

from fftforge.hdl.signals import Sig, bit, unsigned

__all__ = ["AXI_RESET", "CLOCK", "LOW_RESET", "RESET", "Port", "bit_fields", "reset_among", "signals_for"]


@dataclass(frozen=True)
class Port:
    """A `mode` input is read with a frame's first beat. A `test` input is idle at 0."""

    name: str
    direction: Literal["input", "output"]
    width: int
    meaning: str
    role: Literal["stream", "mode", "test"] = "stream"


CLOCK = Port("clk", "input", 1, "Clock")
RESET = Port("rst", "input", 1, "Synchronous reset, active high; one cycle is enough")
AXI_RESET = Port("aresetn", "input", 1, "Synchronous reset, active low; one cycle is enough")
LOW_RESET = replace(AXI_RESET, name="rst_n")


def reset_among(ports: Iterable[Port]) -> tuple[str, int]:
    """The reset's name, and the level at which it acts."""
    return next(((port.name, 0) for port in ports if port in (AXI_RESET, LOW_RESET)), (RESET.name, 1))


def bit_fields(widths: Mapping[str, int]) -> str:
    """In words, where fields lie that stand side by side, the first lowest."""
    texts, low = [], 0
    for name, width in widths.items():
        texts.append(f"`{name}` in bit {low}" if width == 1 else f"`{name}` in bits {low + width - 1}:{low}")
        low += width
    return ", ".join(texts)


def signals_for(ports: Iterable[Port]) -> dict[str, Sig]:
    return {port.name: bit() if port.width == 1 else unsigned(port.width) for port in ports}
