"""Where a design divides into Verilog modules. A MyHDL simulation ignores these marks."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from myhdl import block

from fftforge.hdl.signals import Block, Sig

__all__ = ["Definition", "always_a_module", "arguments", "submodule", "walk"]

_Function = TypeVar("_Function", bound=Callable[..., Block])


def always_a_module(name: Callable[..., str]) -> Callable[[_Function], _Function]:
    """Goes under `@block`. `name` takes the block's arguments by keyword, and gives the module's name."""

    def mark(function: _Function) -> _Function:
        vars(function)["module_name"] = name
        return function

    return mark


@dataclass(frozen=True)
class Definition:
    """A module with fixed ports, elaborated once however many instances it has. With no block, it is a cell.

    Both blocks take the ports by keyword. Where there is a `model`, it stands for the `body` unless the
    Verilog macro `define` is set. `macro` is the shape of a module that is laid out on its own: a block if
    it has a body, and else a macro from elsewhere.
    """

    name: str
    body: Callable[..., Block] | None = None
    model: Callable[..., Block] | None = None
    define: str = "SYNTHESIS"
    macro: object = None


@block
def submodule(
    label: str,
    definition: Definition,
    inputs: Mapping[str, Sig],
    outputs: Mapping[str, Sig],
    *,
    simulated: bool = False,
) -> Block:
    """An instance of `definition`. In a MyHDL simulation it is the model if `simulated`, and else nothing."""
    return definition.model(**inputs, **outputs) if simulated and definition.model else []


def walk(hardware: Block) -> Iterator[Block]:
    """A block and all the blocks inside it."""
    yield hardware
    for child in hardware.subs:
        if hasattr(child, "subs"):
            yield from walk(child)


def arguments(hardware: Block) -> dict[str, Any]:
    """What a block was built from, by name."""
    return inspect.signature(hardware.func).bind(*hardware.args, **hardware.kwargs).arguments
