"""Whether `memory: auto` may use OpenRAM macros on this computer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from fftforge.flow.memories.bit_cells import find_bit_cells, require_bit_cells
from fftforge.hdl.core import Core
from fftforge.hdl.memory.inventory import Memory
from fftforge.hdl.top import memories

__all__ = ["MacroPolicy", "macro_policy", "policy_for"]


@dataclass(frozen=True)
class MacroPolicy:
    """`allowed` is the `macros` argument of `to_verilog`. `note` is for the user, if there is one."""

    allowed: bool
    note: str | None = None


def macro_policy(core: Core) -> MacroPolicy:
    """For a core that is to be built. `memory: openram` without the bit cells is an InputError."""
    return policy_for(core.spec.memory, lambda: memories(core, macros=True))


def policy_for(kind: str, with_macros: Callable[[], Sequence[Memory]]) -> MacroPolicy:
    """`with_macros` gives the memories that the design would have if macros were allowed."""
    if kind == "openram":
        require_bit_cells()
    count = sum(memory.kind == "openram" for memory in with_macros()) if kind == "auto" else 0
    if not count:
        return MacroPolicy(False)
    some = "1 memory" if count == 1 else f"{count} memories"
    if find_bit_cells():
        note = f"uses OpenRAM macros for {some}; for a shuttle that rejects them, set `memory: latches`"
        return MacroPolicy(True, f"memory: auto {note}")
    note = f"uses latches for {some} that would be smaller as OpenRAM macros, which need the SRAM bit cells"
    return MacroPolicy(False, f"memory: auto {note}; `memory: openram` says how to get them")
