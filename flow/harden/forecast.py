"""A rough estimate of how long a design with blocks takes to harden, from its numbers of cells."""

import os
from collections.abc import Sequence

from fftforge.flow.harden.blocks import BlockRun
from fftforge.hdl.core import Core
from fftforge.hdl.emit.resources import count_resources

__all__ = ["forecast"]

# To update these, divide the CPU time in a record's `steps` by its `cell_count`.
_SECONDS_PER_RUN = 40
_BLOCK_SECONDS_PER_CELL = 0.03
_TOP_SECONDS_PER_CELL = 0.11
_BUSY_CORES = 1.7  # Up to routing, the top's steps use one core.

_CELLS_PER_STORED_BIT = 1.6
# Before synthesis, the top's cells are guessed from its parts, for each bit of a word.
_CELLS_PER_BIT = {"general_multipliers": 165, "constant_multipliers": 75, "complex_adders": 27}
_FEWEST_CELLS = 600


def forecast(core: Core, blocks: Sequence[BlockRun], tools: dict[str, str]) -> list[str]:
    """Lines for the user. The top counts as not begun."""
    cores = len(os.sched_getaffinity(0))
    lines, to_build = [], [0.0]
    for block in blocks:
        cells = _CELLS_PER_STORED_BIT * block.bits
        if cached := block.is_cached(tools):
            state = "in the cache"
        else:
            to_build.append(_SECONDS_PER_RUN + _BLOCK_SECONDS_PER_CELL * cells)
            state = f"to build, {_about(to_build[-1])}"
        lines.append(f"Block {block.design.name}{'' if cached else f', {_count(cells)}'}: {state}")
    cells = _top_cells(core)
    top = (_SECONDS_PER_RUN + _TOP_SECONDS_PER_CELL * cells) / min(cores, _BUSY_CORES)
    total = top + max(*to_build, sum(to_build) / cores)
    return [
        *lines,
        f"Top, {_count(cells)}: {_about(top)}, less any steps that it can reuse",
        f"Estimate: {_about(total)} on {cores} core{'s' * (cores > 1)}",
    ]


def _top_cells(core: Core) -> float:
    parts = count_resources(core)
    per_bit = sum(cells * getattr(parts, kind) for kind, cells in _CELLS_PER_BIT.items())
    return float(_FEWEST_CELLS + per_bit * core.spec.data_width)


def _count(cells: float) -> str:
    return f"some {float(f'{cells:.1g}'):,.0f} cells"


def _about(seconds: float) -> str:
    return f"about {max(1, round(seconds / 60))} min"
