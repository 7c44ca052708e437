"""Packs a design into the numbers that engine/main.c reads."""

from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence

from klayout.db import Box, Region

from fftforge.flow.router.access import Access, approaches, contacts, landings
from fftforge.flow.router.design import Design, Instance, Shape
from fftforge.flow.router.rules import METALS, ORIGIN, PITCH, PinAreas, Rect, Rules, Unsuitable
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["pack"]

_MOST_POINTS = 32_000
_NO_NET = _CONTACT = -1


def pack(design: Design, rules: Rules, areas: Mapping[tuple[str, str], PinAreas], metals: int) -> bytes:
    """`areas` are the pins' antenna areas. The router may use the lowest `metals` layers."""
    if design.die[:2] != (0, 0) or any(design.die[2 + axis] > _MOST_POINTS * PITCH[axis] for axis in (0, 1)):
        raise Unsuitable("the die does not start at the origin, or is too large")
    packer = _Packer(design, rules, metals)
    numbers = packer.numbers
    numbers.extend([*design.die, *ORIGIN, *PITCH, rules.contact_pitch, metals])
    for layer in rules.metals[:metals]:
        numbers.extend(layer)
    numbers.extend([*rules.contact_pad, len(design.nets)])
    net_of = {}
    for index, net in enumerate(design.nets):
        numbers.extend([len(net.pins) + len(net.ports), net.is_clock_trunk])
        for name, pin in net.pins:
            instance, net_of[name, pin] = design.instances[name], index
            packer.add_pin(
                f"{instance.master}/{pin}", packer.ways_in(instance, pin), areas.get((instance.master, pin))
            )
        for shapes in net.ports:
            packer.add_pin("a port", packer.ways_to_port(shapes), None)
            packer.fix(shapes, index)
        numbers.extend([len(net.guides), *(side for guide in net.guides for side in guide), len(net.earlier)])
        for metal, ends in net.earlier:
            numbers.extend([METALS.index(metal) if metal in METALS else _CONTACT, *ends])
    packer.fix(design.obstacles, _NO_NET)
    on_metal = {
        kind: [
            (pin, [*kept, *_wide_parts(kept)])
            for pin, shapes in master.items()
            if (kept := [each for each in shapes if each[0] in METALS])
        ]
        for kind, master in design.masters.items()
    }
    for name, instance in design.instances.items():
        for pin, shapes in on_metal[instance.master]:
            packer.fix(_placed(shapes, instance), net_of.get((name, pin), _NO_NET))
    return (numbers + array("i", [len(packer.fixed) // 6]) + packer.fixed).tobytes()


class _Packer:
    def __init__(self, design: Design, rules: Rules, metals: int) -> None:
        self.numbers, self.fixed = array("i"), array("i")
        self._design, self._rules = design, rules
        self._layers = {name: index for index, name in enumerate(METALS[:metals])}
        self._known: dict[tuple[Instance, str], list[Access]] = {}

    def fix(self, shapes: Iterable[Shape], net: int) -> None:
        for layer, rect in shapes:
            if layer in self._layers:
                self.fixed.extend((net, self._layers[layer], *rect))

    def add_pin(self, name: str, ways: Sequence[Sequence[int]], areas: PinAreas | None) -> None:
        if not ways:
            raise Unsuitable(f"no track reaches {name}")
        gate, diffusion, metals = areas or PinAreas()
        self.numbers.extend((gate, diffusion, *metals, len(ways)))
        for way in ways:
            self.numbers.extend(way)

    def landings(self, shapes: Iterable[Shape]) -> list[Access]:
        usable = ((self._layers[layer], rect) for layer, rect in shapes if layer in self._layers)
        return list(dict.fromkeys(access for shape in usable for access in landings(*shape)))

    def ways_to_port(self, shapes: Sequence[Shape]) -> list[Access]:
        """The die need not end on the grid, so a short pin may hold no point at which a wire can end."""

        def fits(way: Access) -> bool:
            half = self._rules.metals[way.layer][0] // 2
            return all(
                ORIGIN[axis] + way[axis] * PITCH[axis] + half <= self._design.die[2 + axis] and way[axis] >= 0
                for axis in (0, 1)
            )

        upper = [(self._layers[layer], rect) for layer, rect in shapes if self._layers.get(layer)]
        return [*filter(fits, self.landings(shapes))] or [
            way for shape in upper for way in approaches(*shape) if fits(way)
        ]

    def ways_in(self, instance: Instance, pin: str) -> list[tuple[int, ...]]:
        # Instances that lie alike against the tracks share the work. All tracks repeat after two points.
        columns, rows = instance.x // (2 * PITCH[0]) * 2, instance.y // (2 * PITCH[1]) * 2
        home = Instance(
            instance.master, instance.mirror, instance.x - columns * PITCH[0], instance.y - rows * PITCH[1]
        )
        if (home, pin) not in self._known:
            shapes = _placed(self._design.masters[home.master][pin], home)
            local = [rect for layer, rect in shapes if layer == TECHNOLOGY.layers[0].name]
            self._known[home, pin] = self.landings(shapes) or (
                contacts(local, self._rules.contact_size) if local else []
            )
        return [(way[0] + columns, way[1] + rows, *way[2:]) for way in self._known[home, pin]]


def _wide_parts(shapes: Sequence[Shape]) -> Iterator[Shape]:
    """Wide metal needs more spacing, and a LEF may give it in narrow strips."""
    half = TECHNOLOGY.rules.wide_metal // 2
    for layer in dict.fromkeys(layer for layer, _ in shapes):
        metal = Region()
        for rect in (rect for each, rect in shapes if each == layer):
            metal.insert(Box(*rect))
        for core in metal.sized(-half).decompose_trapezoids_to_region().each():
            box = core.bbox().enlarged(half)
            yield layer, (box.left, box.bottom, box.right, box.top)


def _placed(shapes: Iterable[Shape], instance: Instance) -> list[Shape]:
    def place(rect: Rect) -> Rect:
        x0, x1 = (rect[0], rect[2]) if instance.mirror[0] > 0 else (-rect[2], -rect[0])
        y0, y1 = (rect[1], rect[3]) if instance.mirror[1] > 0 else (-rect[3], -rect[1])
        return x0 + instance.x, y0 + instance.y, x1 + instance.x, y1 + instance.y

    return [(layer, place(rect)) for layer, rect in shapes]
