"""A floorplan for blocks whose pins are on their lower edge: they line both sides of the logic.

The blocks follow the data path from the tallest to the shortest, rightwards along the top and back along
the bottom. Those at the bottom are flipped, so every pin faces the logic, and no wire has to pass a block.
"""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise

from fftforge.flow.steps.floorplan.macro_plan import GRID_X, GRID_Y, Outline, Plan, Spot, round_up

__all__ = ["plan_blocks"]

# The power grid covers only the area that the rows span, so a strip of them runs the whole height.
_STRIP = 50 * GRID_X
_GAP = GRID_X
# The logic's least height, for the wires along it: this much, and a share of its length.
_LEAST_HEIGHT, _HEIGHT_PER_LENGTH = 40.0, 0.12


def plan_blocks(outlines: Sequence[Outline], cell_room: float, halo: float, wire_room: float = 1.0) -> Plan:
    """The smallest such plan. The rows need `cell_room` um2, and keep `halo` from each block.

    The wires along the logic get `wire_room` times their usual height.
    """
    blocks = sorted(outlines, key=lambda block: (-block.height, -block.width))
    plans = [
        _line(blocks[:count], blocks[count:], cell_room, halo, wire_room)
        for count in range(1, len(blocks) + 1)
    ]
    return min(plans, key=lambda plan: plan.width * plan.height * (1 + 0.02 * plan.width / plan.height))


def _line(
    top: Sequence[Outline], bottom: Sequence[Outline], cell_room: float, halo: float, wire_room: float
) -> Plan:
    sides = [top[::-1], bottom]  # From the right edge, where their rows end.
    ends = [list(accumulate(round_up(block.width + _GAP, GRID_X) for block in side)) for side in sides]
    lined = max(side[-1] for side in ends if side)
    width = round_up(max(lined + halo + _STRIP, math.sqrt(cell_room)), GRID_X)

    def taken_at(offset: float) -> float:
        """The height that the blocks and their halos take, this far from the right edge."""
        return sum(
            next((block.height + halo + GRID_Y for block, end in zip(*side, strict=True) if offset < end), 0)
            for side in zip(sides, ends, strict=True)
        )

    stretches = [(end - start, taken_at(start)) for start, end in pairwise(sorted({0.0, *ends[0], *ends[1]}))]
    tallest = max(taken for _, taken in stretches)
    covered = sum(length * taken for length, taken in stretches)
    # The strip beside the blocks is too narrow to count.
    usable = max(width - halo - _STRIP, lined)
    height = max(
        tallest + wire_room * (_LEAST_HEIGHT + _HEIGHT_PER_LENGTH * lined), (cell_room + covered) / usable
    )
    height = round_up(height, GRID_Y)
    spots = [
        Spot(
            block.name,
            round(width - end, 3),
            round(height - round_up(block.height + GRID_Y - 0.1, GRID_Y), 3),
        )
        for block, end in zip(top, ends[0][::-1], strict=True)
    ]
    spots += [
        Spot(block.name, round(width - end, 3), GRID_Y, True)
        for block, end in zip(bottom, ends[1], strict=True)
    ]
    return Plan(round(width, 3), round(height, 3), spots)
