"""Finding the RAMs and the tested rings of an elaborated design."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from fftforge.hdl.memory.latches.ring_bank import RingBank
from fftforge.hdl.memory.latches.tested_ring import tested_ring
from fftforge.hdl.memory.ports import LinePorts, RamPorts
from fftforge.hdl.memory.ram import ram, share_ports
from fftforge.hdl.signals import Block

__all__ = ["Memory", "find_memories"]


@dataclass(frozen=True)
class Memory:
    """`name` comes from the blocks around it. `tester` is the self-test's side of its wrapper.

    A delay line without addresses is made of banks of the shape `ring`.
    With `slice_width`, the self-test treats every slice of so many bits alike. With `is_slow`, its
    wrong bits pass a register on their way to the verdict, which then comes a cycle later.
    """

    name: str
    kind: str
    depth: int
    width: int
    tester: RamPorts | LinePorts | None
    ring: RingBank | None = None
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
    name, function = ".".join(path[1:] or path) or "memory", getattr(instance, "func", None)
    if function is tested_ring.func:
        _, ports, bank = instance.args
        yield Memory(name, "latches", ports.depth, ports.width, instance.subs[0].args[2], bank)
    elif function is ram.func:
        front, store = instance.subs
        _, ports, kind = store.args
        tester = front.args[2] if front.func is share_ports.func else None
        yield Memory(name, kind, ports.depth, ports.width, tester)
    else:
        for child in getattr(instance, "subs", ()):
            yield from _below(child, path)
