"""Takes out of each hardened block all that nothing around it comes near. Its own run has checked that.

What stays is whole polygons, and with a via the metal on both sides, so the cut itself breaks no rule.
"""

from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

from klayout.db import Cell, Layout, LayoutDiff, Region

from fftforge.flow.steps.drc.tiles import read_layout
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["trim_blocks"]

_LEVELS = {metal.gds: 2 * index for index, metal in enumerate(TECHNOLOGY.metals)}
_BELOW_METALS = -1


def trim_blocks(layout: Layout, name: str, blocks: Mapping[str, Path]) -> None:
    """`blocks` gives the GDS that was checked for each. One that differs from it here stays whole."""
    own = {block: read_layout(gds) for block, gds in blocks.items() if layout.has_cell(block)}
    own = {block: each for block, each in own.items() if _same(each.cell(block), layout.cell(block))}
    top = layout.cell(name)
    placed = [
        (each.cell.name, each.cell.bbox(), place)
        for index in top.each_child_cell()
        if layout.cell_name(index) in own
        for parent in layout.cell(index).each_parent_inst()
        for each in [parent.child_inst()]
        for place in each.cell_inst.each_cplx_trans()
    ]
    for block in own:
        layout.cell(block).clear()
    reach = round(TECHNOLOGY.rules.block_reach_um / layout.dbu)
    near: dict[str, dict[int, Region]] = {block: defaultdict(Region) for block in own}
    for number, (block, outline, place) in enumerate(placed):
        around = (place * outline).enlarged(reach)
        # Another block counts as a slab of every layer.
        found = [(_BELOW_METALS, Region(there * other)) for _, other, there in placed]
        del found[number]
        found += [
            (level, Region(top.begin_shapes_rec_touching(layer, around)))
            for layer, level in _levels(layout).items()
        ]
        for level, shapes in found:
            near[block][level] += (shapes & Region(around)).transformed(place.inverted()).sized(reach)
    for block, source in own.items():
        for layer, level in _levels(source).items():
            zone = sum((near[block][other] for other in _meets(level)), Region())
            if not zone.is_empty():
                kept = Region(source.cell(block).begin_shapes_rec(layer)).interacting(zone)
                layout.cell(block).shapes(layout.layer(source.get_info(layer))).insert(kept)


def _same(one: Cell, other: Cell) -> bool:
    for layer in other.layout().layer_infos():
        one.layout().layer(layer)  # A layer that only one has would count as a difference, even if empty.
    return LayoutDiff().compare(one, other, LayoutDiff.Silent | LayoutDiff.NoProperties)


def _levels(layout: Layout) -> dict[int, int]:
    """For each layer: 0 for the lowest metal, 1 for the via above it, and so on. The rest count as one."""
    return {
        index: _LEVELS[layer.layer] + (layer.datatype == TECHNOLOGY.gds.via)
        if layer.layer in _LEVELS
        else _BELOW_METALS
        for index, layer in zip(layout.layer_indexes(), layout.layer_infos(), strict=True)
        if layer.layer != TECHNOLOGY.gds.outline[0]
    }


def _meets(level: int) -> set[int]:
    """The levels outside a block that call for its shapes on this one."""
    is_metal = level % 2 == 0
    return {_BELOW_METALS, level, *((level - 1, level + 1) if is_metal else ())}
