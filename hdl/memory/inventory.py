"""Finding the RAMs of an elaborated design."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from fftforge.hdl.memory.ports import RamPorts
from fftforge.hdl.memory.ram import ram, share_ports
from fftforge.hdl.signals import Block

__all__ = ["Memory", "find_memories"]


@dataclass(frozen=True)
class Memory:
    """`name` comes from the blocks around it. `tester` is the self-test's side of its wrapper.

    With `slice_width`, the self-test treats every slice of so many bits alike. With `is_slow`, its
    wrong bits pass a register on their way to the verdict, which then comes a cycle later.
    """

    name: str
    kind: str
    depth: int
    width: int
    tester: RamPorts | None
    slice_width: int | None = None
    is_slow: bool = False

    @property
    def test_width(self) -> int:
        return min(self.width, self.slice_width or self.width)


def find_memories(design: Block) -> list[Memory]:
    """In the order in which the Verilog instantiates them, each with a name of its own."""
    found = list(_below(design, ()))
    totals, seen = Counter(memory.name for memory in found), Counter[str]()
    for index, memory in enumerate(found):
        if totals[memory.name] > 1:
            found[index] = replace(memory, name=f"{memory.name}[{seen[memory.name]}]")
        seen[memory.name] += 1
    return found


def _below(instance: Block, path: tuple[str, ...]) -> Iterator[Memory]:
    if label := getattr(instance, "label", None):
        path += (label,)
    if getattr(instance, "func", None) is ram.func:
        front, store = instance.subs
        _, ports, kind = store.args
        tester = front.args[2] if front.func is share_ports.func else None
        yield Memory(".".join(path[1:] or path) or "memory", kind, ports.depth, ports.width, tester)
    else:
        for child in getattr(instance, "subs", ()):
            yield from _below(child, path)
