"""Replacements for the hot spots of OpenRAM's router. Each gives the same answer as the code it replaces.

Left alone, the router builds a whole grid for every wire, and searches lists from end to end for every shape.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from openram.base.vector3d import vector3d
from openram.gdsMill.gdsMill import VlsiLayout
from openram.router.graph import graph
from openram.router.graph_node import graph_node
from openram.router.graph_shape import graph_shape
from openram.router.router import router
from openram.router.supply_router import supply_router

__all__ = ["install"]

Shape = Any
_FEW_TARGETS = 8


def _corners(shape: Shape) -> tuple[float, float, float, float]:
    low, high = shape._rect
    return low.x, low.y, high.x, high.y


def _touching(shapes: Iterable[Shape], window: Shape) -> list[Shape]:
    left, bottom, right, top = _corners(window)
    return [
        shape
        for shape in shapes
        if (rect := shape._rect)[0].x <= right
        and rect[1].x >= left
        and rect[0].y <= top
        and rect[1].y >= bottom
    ]


class _AtMost(dict[float, int]):
    """For each limit that is asked for, a bit mask of the values that do not exceed it."""

    def __init__(self, values: Any) -> None:
        self._values = values

    def __missing__(self, limit: float) -> int:
        self[limit] = int.from_bytes(
            np.packbits(self._values <= limit, bitorder="little").tobytes(), "little"
        )
        return self[limit]


class _Boxes:
    """Answers the queries of OpenRAM's tree of bounding boxes, which is slow to build and badly balanced."""

    def __init__(self, shapes: Sequence[Shape]) -> None:
        self._shapes = list(shapes)
        sides = np.array([_corners(shape) for shape in shapes]).reshape(-1, 4) * [1, 1, -1, -1]
        self._left, self._bottom, self._right, self._top = map(_AtMost, sides.T)

    def _within(self, low: Any, high: Any) -> Iterator[Shape]:
        hits = self._left[high.x] & self._bottom[high.y] & self._right[-low.x] & self._top[-low.y]
        while hits:
            index = hits.bit_length() - 1
            hits ^= 1 << index
            yield self._shapes[index]

    def iterate_point(self, point: Any) -> Iterator[Shape]:
        return self._within(point, point)

    def iterate_shape(self, shape: Shape) -> Iterator[Shape]:
        return self._within(*shape.rect)


class _Node(graph_node):  # type: ignore[misc]
    """A grid point that finds its neighbours when the search first reaches it."""

    def __init__(self, grid: "_Grid", column: int, row: int, layer: int) -> None:
        self.id = (column * len(grid.ys) + row) * 2 + layer  # Breaks ties as OpenRAM's numbering does.
        self.center = vector3d(grid.xs[column], grid.ys[row], layer)
        self._grid, self._place = grid, (column, row, layer)

    @cached_property
    def neighbors(self) -> list["_Node"]:
        return list(self._grid.neighbours(self, *self._place))


class _Grid:
    def __init__(self, owner: Any, xs: list[float], ys: list[float]) -> None:
        self._owner, self.xs, self.ys = owner, xs, ys
        self._nodes: dict[tuple[int, int, int], _Node | None] = {}

    def node(self, *place: int) -> _Node | None:
        """None where the point is blocked."""
        column, row, layer = place
        if place not in self._nodes:
            node = _Node(self, *place)
            self._nodes[column, row, layer] = None if self._owner.is_node_blocked(node) else node
        return self._nodes[column, row, layer]

    def neighbours(self, node: _Node, column: int, row: int, layer: int) -> Iterator[_Node]:
        rays = (
            ((column, each) for each in range(row - 1, -1, -1)),
            ((column, each) for each in range(row + 1, len(self.ys))),
            ((each, row) for each in range(column - 1, -1, -1)),
            ((each, row) for each in range(column + 1, len(self.xs))),
        )
        for ray in rays:
            for place in ray:
                if nearest := self.node(*place, layer):
                    if not self._owner.is_probe_blocked(node.center, nearest.center):
                        yield nearest
                    break
        other = self.node(column, row, 1 - layer)
        if other and not self._owner.is_via_blocked([other, node] if layer else [node, other]):
            yield other

    def inside(self, shape: Shape) -> list[_Node]:
        left, bottom, right, top = _corners(shape)
        columns = [index for index, x in enumerate(self.xs) if left <= x <= right]
        rows = [index for index, y in enumerate(self.ys) if bottom <= y <= top]
        layer = self._owner.router.get_zindex(shape.lpp)
        return [node for column in columns for row in rows if (node := self.node(column, row, layer))]


def _generate_graph_nodes(self: Any, xs: list[float], ys: list[float]) -> None:
    grid = _Grid(self, xs, ys)
    self.nodes = list(dict.fromkeys([*grid.inside(self.source), *grid.inside(self.target)]))


def _build_bbox_trees(self: Any) -> None:
    self.blockage_bbox_tree, self.via_bbox_tree = _Boxes(self.graph_blockages), _Boxes(self.graph_vias)


def _add_touching(found: list[Shape], shapes: list[Shape], region: Shape) -> None:
    known = {(shape.lpp, _corners(shape)) for shape in found}
    for shape in _touching(shapes, region):
        if (key := (shape.lpp, _corners(shape))) not in known:
            known.add(key)
            found.append(shape)


def _find_graph_blockages(self: Any, region: Shape) -> None:
    _add_touching(self.graph_blockages, self.router.blockages, region)
    for end in (self.source, self.target):
        if not any(end == shape.get_core() for shape in _touching(self.graph_blockages, end)):
            self.graph_blockages.append(end)


def _find_graph_vias(self: Any, region: Shape) -> None:
    _add_touching(self.graph_vias, self.router.vias, region)


class _Targets:
    """The many points of a long pin. To the search's estimate they look like one, which is the nearest."""

    def __init__(self, nodes: list[_Node]) -> None:
        self._nodes, self.center = set(nodes), self
        self._xs, self._ys = np.array([(node.center.x, node.center.y) for node in nodes]).T
        self.z = nodes[0].center.z

    def __contains__(self, node: _Node) -> bool:
        return node in self._nodes

    def __iter__(self) -> Iterator["_Targets"]:
        yield self

    def distance(self, point: Any) -> float:
        return float((abs(self._xs - point.x) + abs(self._ys - point.y)).min())


def _with_one_target(search: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def quick(self: Any) -> Any:
        if len(self.target_nodes) > _FEW_TARGETS:
            self.target_nodes = _Targets(self.target_nodes)
        return search(self)

    return quick


def _spanning_tree(self: Any, pins: list[Shape]) -> list[tuple[Shape, Shape]]:
    """Prim's algorithm, with ties going to the lowest pair of indices."""
    fake = [pin in self.fake_pins for pin in pins]
    waiting = dict.fromkeys(range(1, len(pins)), (float("inf"), 0))
    pairs, newest = [], 0
    while waiting:
        for index, best in waiting.items():
            if not (fake[newest] and fake[index]) and (length := pins[newest].distance(pins[index])):
                waiting[index] = min(best, (length, newest))
        newest = min(waiting, key=waiting.__getitem__)
        pairs.append((pins[waiting.pop(newest)[1]], pins[newest]))
    return pairs


def _only_touching(method: Callable[[Shape, list[Shape]], bool]) -> Callable[[Shape, list[Shape]], bool]:
    return lambda self, shapes: method(self, _touching(shapes, self))


def _merge_shapes(self: Any, merger: Shape, shapes: list[Shape] | set[Shape]) -> None:
    core = merger.get_core()
    left, bottom, right, top = _corners(core)
    # The core only grows along a shape that shares two of its sides, so it stays within this cross.
    crossing = [
        shape
        for shape in shapes
        if ((rect := shape._rect)[0].x <= right and rect[1].x >= left)
        or (rect[0].y <= top and rect[1].y >= bottom)
    ]
    for shape in crossing:
        other = shape.get_core()
        if not core.contains(other):
            if not core.aligns(other):
                continue
            merger.bbox([shape])
            core.bbox([other])
        shapes.remove(shape)


class _Coordinate(float):
    """A plain number that also answers `item()`, as the one-element array that it replaces does."""

    def item(self) -> float:
        return float(self)


def _with_plain_numbers(populate: Callable[[Any], None]) -> Callable[[Any], None]:
    """The GDS reader would do each shape's arithmetic on NumPy arrays of one element."""

    def plain(layout: Any) -> None:
        known = len(layout.xyTree)
        populate(layout)
        layout.xyTree[known:] = [
            (name, [_Coordinate(value) for value in origin.flat], across.tolist(), up.tolist())
            for name, origin, across, up in layout.xyTree[known:]
        ]

    return plain


def install() -> None:
    graph.generate_graph_nodes = _generate_graph_nodes
    graph.build_bbox_trees = _build_bbox_trees
    graph.find_graph_blockages = _find_graph_blockages
    graph.find_graph_vias = _find_graph_vias
    graph.find_shortest_path = _with_one_target(graph.find_shortest_path)
    supply_router.get_mst_pairs = _spanning_tree
    router.merge_shapes = _merge_shapes
    graph_shape.core_contained_by_any = _only_touching(graph_shape.core_contained_by_any)
    graph_shape.contained_by_any = _only_touching(graph_shape.contained_by_any)

    VlsiLayout.populateCoordinateMap = _with_plain_numbers(VlsiLayout.populateCoordinateMap)
    # The GDS reader would flatten every layer to look for pins, though few layers have a label.
    find_pins = VlsiLayout.processLabelPins
    VlsiLayout.processLabelPins = lambda self, layer: find_pins(self, layer) if self.getTexts(layer) else None
