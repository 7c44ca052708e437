"""Checking a macro's metal for what a router can get wrong. It sees no transistors, so it is not LVS."""

from collections import defaultdict
from pathlib import Path

import klayout.db as kdb

from fftforge.pdk_config import openram

__all__ = ["wiring_faults"]

# The names of the supplies inside the macro, and at its edge.
_SUPPLIES = {"vdd": openram.POWER_PIN, "gnd": openram.GROUND_PIN}


def wiring_faults(gds: Path) -> list[str]:
    """Each supply must be one net, each pin must reach a cell, and no two of them may touch."""
    layout = kdb.Layout()
    layout.read(str(gds))
    top, labels = layout.top_cell(), _labels(layout)
    nets = kdb.LayoutToNetlist(kdb.RecursiveShapeIterator(layout, top, []))
    metal = {
        layer: nets.make_polygon_layer(layout.layer(layer, openram.DRAWING), f"m{layer}")
        for layer in openram.CONDUCTORS
    }
    for layer in openram.CONDUCTORS:
        nets.connect(metal[layer])
    for layer in openram.CONDUCTORS[:-1]:
        vias = nets.make_polygon_layer(layout.layer(layer, openram.VIA_ABOVE), f"v{layer}")
        nets.connect(metal[layer], vias)
        nets.connect(vias, metal[layer + 1])
    nets.extract_netlist()

    faults = [f"{name} is missing" for name in _SUPPLIES.values() if name not in labels]
    owners: dict[object, str] = {}
    for name, places in sorted(labels.items()):
        probed = (nets.probe_net(metal[layer], kdb.Point(x, y)) for layer, x, y in places)
        pieces = {net and (net.circuit().name, net.cluster_id): net for net in probed}
        if len(pieces) > 1:
            faults.append(f"{name} is in {len(pieces)} pieces")
        elif not all(
            net and nets.shapes_of_net(net, metal[openram.CONDUCTORS[0]]).count() for net in pieces.values()
        ):
            faults.append(f"{name} reaches no cell")
        faults += [f"{name} touches {owners[piece]}" for piece in pieces if piece in owners]
        owners |= {piece: name for piece in pieces if piece}
    return faults


def _labels(layout: kdb.Layout) -> dict[str, set[tuple[int, int, int]]]:
    """The layer and the place of each label of the top cell, and of the supply pins of its parts."""
    top, found = layout.top_cell(), defaultdict(set)
    for info in layout.layer_infos():
        if info.layer not in openram.CONDUCTORS:
            continue
        shapes = top.begin_shapes_rec(layout.layer(info))
        shapes.shape_flags, shapes.max_depth = kdb.Shapes.STexts, 1
        for each in shapes.each():
            text = each.shape().text.transformed(each.trans())
            supply = _SUPPLIES.get(text.string.lower())
            if supply or each.cell_index() == top.cell_index():
                found[supply or text.string].add((info.layer, text.x, text.y))
    return found
