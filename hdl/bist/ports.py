"""The self-test's top-level ports."""

from collections.abc import Sequence

from fftforge.hdl.memory.inventory import Memory
from fftforge.hdl.ports import Port

__all__ = ["bist_ports"]


def bist_ports(memories: Sequence[Memory]) -> list[Port]:
    width = max(memory.test_width for memory in memories)
    folded = f"; bit i stands for i, i + {width} and so on" * any(memory.width > width for memory in memories)
    legend = "; ".join(
        f"{index}: {memory.name}, {memory.depth} x {memory.width}" for index, memory in enumerate(memories)
    )
    return [
        Port(
            "bist_mode", "input", 1, "Hold high to test the memories; lower it and reset afterwards", "test"
        ),
        Port("bist_finish", "output", 1, "Every memory has been tested", "test"),
        Port("bist_fail", "output", 1, "A memory gave a wrong word", "test"),
        Port(
            "bist_error_map", "output", width, f"The data bits that were wrong, in any memory{folded}", "test"
        ),
        Port(
            "bist_failed_memories",
            "output",
            len(memories),
            f"A bit per memory that failed ({legend})",
            "test",
        ),
    ]
