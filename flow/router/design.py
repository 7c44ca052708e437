"""A placed design, as tcl/design.tcl lists it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from fftforge.flow.router.rules import Rect, Unsuitable

__all__ = ["Design", "Instance", "Net", "Shape", "read_design"]

Shape = tuple[str, Rect]
_MIRRORS = {"R0": (1, 1), "MY": (-1, 1), "MX": (1, -1), "R180": (-1, -1)}


@dataclass(frozen=True, slots=True)
class Instance:
    """A point of the master is multiplied by `mirror`, then moved by `x` and `y`."""

    master: str
    mirror: tuple[int, int]
    x: int
    y: int


@dataclass
class Net:
    """`pins` are the names of an instance and its pin. A port is its shapes.

    `earlier` has the runs and vias of a route that it had before, which it keeps where it can.
    """

    name: str = ""
    earlier: list[Shape] = field(default_factory=list)
    pins: list[tuple[str, str]] = field(default_factory=list)
    ports: list[list[Shape]] = field(default_factory=list)
    guides: list[Rect] = field(default_factory=list)
    is_clock_trunk: bool = False


@dataclass
class Design:
    """`masters` has the shapes of each pin; those of the obstructions are under the name `-`."""

    die: Rect = (0, 0, 0, 0)
    masters: dict[str, dict[str, list[Shape]]] = field(default_factory=dict)
    instances: dict[str, Instance] = field(default_factory=dict)
    nets: list[Net] = field(default_factory=list)
    obstacles: list[Shape] = field(default_factory=list)


def read_design(lines: Iterable[str]) -> Design:
    design = Design()
    for kind, *words in map(str.split, lines):
        match kind:
            case "guide":
                design.nets[-1].guides.append(_rect(words))
            case "pin":
                design.nets[-1].pins.append((words[0], words[1]))
            case "instance":
                if words[2] not in _MIRRORS:
                    raise Unsuitable(f"an instance of {words[1]} is turned on its side")
                design.instances[words[0]] = Instance(words[1], _MIRRORS[words[2]], *map(int, words[3:]))
            case "obstacle":
                design.obstacles.append((words[0], _rect(words)))
            case "net":
                design.nets.append(Net(is_clock_trunk=words == ["trunk"]))
            case "name":
                design.nets[-1].name = words[0]
            case "port":
                design.nets[-1].ports.append([])
            case "port_shape":
                design.nets[-1].ports[-1].append((words[0], _rect(words)))
            case "master":
                master = design.masters[words[0]] = defaultdict(list)
            case "master_shape":
                master[words[0]].append((words[1], _rect(words)))
            case "die":
                design.die = _rect(words)
    return design


def _rect(words: list[str]) -> Rect:
    return int(words[-4]), int(words[-3]), int(words[-2]), int(words[-1])
