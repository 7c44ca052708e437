"""Keeping a level of hierarchy: a block that is converted once, and instantiated wherever it is needed."""

from collections.abc import Mapping
from dataclasses import dataclass

from myhdl import Constant, always_comb, block

from fftforge.hdl.signals import Block, Sig, bit, named

__all__ = ["Connections", "submodule"]


@dataclass(frozen=True, eq=False)
class Connections:
    """Becomes text only during conversion, when the signals have their names."""

    pins: Mapping[str, Sig]

    def __str__(self) -> str:
        return ", ".join(f".{pin}({signal._name})" for pin, signal in self.pins.items())


@block
def submodule(module: str, inputs: Mapping[str, Sig], outputs: Mapping[str, Sig]) -> Block:
    """An instance of a Verilog module. It is for conversion only, and does nothing in a MyHDL simulation."""
    instance = _instance(module, Connections({**inputs, **outputs}))
    for pin, signal in {**inputs, **outputs}.items():
        signal._markUsed()
        if pin in outputs:
            signal.driven = "wire"
        else:
            signal.read = True
        if pin in outputs or isinstance(signal, Constant):  # Any other is named where it is driven.
            instance.sigdict[pin] = signal
    return named("u", instance)


@block
def _instance(module: str, connections: Connections) -> Block:
    cell, nothing = bit(), bit()

    # MyHDL wants a process in every block. Its signal lends the instance a unique name.
    @always_comb
    def placeholder() -> None:
        nothing.next = cell

    return placeholder


_instance.verilog_code = "$module $cell ($connections);"
