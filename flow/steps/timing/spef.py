"""Joins the parasitics of a top and of its blocks, for timing with the blocks' cells in place.

OpenSTA in OpenROAD flattens a netlist as it links it, and then cannot read a SPEF for one instance.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from fftforge.errors import ToolError

__all__ = ["write_joined"]

_FIRST_SPARE_NODE = 1_000_000


@dataclass
class _Net:
    """Names are as in the file, so mostly `*NUMBER`. `pins` holds the words of each line of *CONN."""

    name: str
    pins: list[list[str]] = field(default_factory=list)
    capacitors: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    resistors: list[list[str]] = field(default_factory=list)

    def add(self, other: "_Net", rename: Callable[[str], str]) -> None:
        self.pins += [[kind, rename(pin), *rest] for kind, pin, *rest in other.pins if kind != "*P"]
        for node, value in other.capacitors.items():
            self.capacitors[rename(node)] += value
        self.resistors += [[rename(one), rename(two), ohms] for one, two, ohms in other.resistors]

    def without(self, instances: Collection[str]) -> "_Net":
        """Their pins become ends of the wire."""
        gone = [pin[1] for pin in self.pins if pin[1].partition(":")[0] in instances]
        if not gone:
            return self
        ends = {pin: f"{self.name}:{_FIRST_SPARE_NODE + at}" for at, pin in enumerate(gone)}
        rest = _Net(self.name, [pin for pin in self.pins if pin[1] not in ends])
        if len(rest.pins) > 1:
            rest.add(replace(self, pins=[]), lambda node: ends.get(node, node))
        return rest

    def text(self) -> str:
        lines = [f"*D_NET {self.name} {sum(self.capacitors.values()):.6g}", "*CONN"]
        lines += [" ".join(pin[:3]) for pin in self.pins]
        if self.capacitors:
            lines += ["*CAP", *(f"{n} {at} {c:.6g}" for n, (at, c) in enumerate(self.capacitors.items(), 1))]
        if self.resistors:
            lines += ["*RES", *(f"{n} {' '.join(words)}" for n, words in enumerate(self.resistors, 1))]
        return "\n".join([*lines, "*END\n"])


class _File:
    def __init__(self, path: Path, miller: float) -> None:
        self._miller = miller
        head, *self._nets = path.read_text(encoding="utf-8").split("\n*D_NET ")
        self.heading, _, rest = head.partition("*NAME_MAP")
        self.names = dict(re.findall(r"^(\*\d+) (\S+)$", rest, re.M))
        self.units = re.findall(r"^\*[CR]_UNIT .*", self.heading, re.M)

    def nets(self) -> Iterator[_Net]:
        return (_parse(text, self._miller) for text in self._nets)


class _Block:
    """`inner` is the text of the nets that reach no port. `at_port` has the others."""

    def __init__(self, path: Path, miller: float, left_out: Collection[str]) -> None:
        self.file, inner = _File(path, miller), []
        gone = {key for key, name in self.file.names.items() if name.replace("\\", "") in left_out}
        self.at_port: dict[str, _Net] = {}
        for net in self.file.nets():
            if ports := [pin[1] for pin in net.pins if pin[0] == "*P"]:
                self.at_port |= dict.fromkeys(ports, net)
            elif (rest := net.without(gone)) is net or len(rest.pins) > 1:
                inner.append(rest.text())
        self.inner = "".join(inner)


def write_joined(
    top: Path,
    blocks: Mapping[str, Path],
    instances: Mapping[str, str],
    folder: Path,
    miller: float,
    left_out: Mapping[str, Collection[str]],
) -> None:
    """Write SPEF files that together cover every net. `instances` gives the block of each, by its name.

    A coupling capacitor goes to ground, as `miller` times its value.
    The cells that are `left_out` of a block must reach none of its ports.
    """
    outer = _File(top, miller)
    inner = {name: _Block(path, miller, left_out.get(name, ())) for name, path in blocks.items()}
    if differing := [name for name, block in inner.items() if block.file.units != outer.units]:
        raise ToolError(f"the parasitics of {differing[0]} are in other units than those of the top")
    placed = {
        number: inner[instances[plain]]
        for number, name in outer.names.items()
        if (plain := name.replace("\\", "")) in instances
    }
    with (folder / "top.spef").open("w", encoding="utf-8") as file:
        file.write(_head(outer.heading, outer.names))
        file.writelines(_through_ports(net, outer.names, placed).text() for net in outer.nets())
    for count, (number, block) in enumerate(placed.items()):
        names = {key: f"{outer.names[number]}/{name}" for key, name in block.file.names.items()}
        (folder / f"block{count}.spef").write_text(
            _head(outer.heading, names) + block.inner, encoding="utf-8"
        )


def _head(heading: str, names: Mapping[str, str]) -> str:
    return f"{heading}*NAME_MAP\n" + "".join(f"{key} {name}\n" for key, name in names.items()) + "\n"


def _parse(text: str, miller: float) -> _Net:
    head, _, resistors = text.partition("*END")[0].partition("*RES\n")
    head, _, capacitors = head.partition("*CAP\n")
    first, *pins = map(str.split, head.splitlines())
    net = _Net(first[0], [pin for pin in pins if pin and pin[0] in ("*P", "*I")])
    net.resistors = [line.split()[1:] for line in resistors.splitlines()]
    own = {node for words in net.resistors for node in words[:2]} | {pin[1] for pin in net.pins}
    for words in map(str.split, capacitors.splitlines()):
        if len(words) == 3:
            net.capacitors[words[1]] += float(words[2])
        else:  # OpenSTA grounds a coupling capacitor too. Doing so here leaves it far less to read.
            net.capacitors[words[1] if words[1] in own else words[2]] += miller * float(words[3])
    return net


def _through_ports(net: _Net, names: Mapping[str, str], placed: Mapping[str, _Block]) -> _Net:
    """A net of the top with its part in each block. A block's pin becomes the node where the two meet."""
    entries = [pin[1] for pin in net.pins if pin[1].partition(":")[0] in placed]
    if not entries:
        return net
    numbers: dict[tuple[str, str], int] = {}

    def node(scope: str, name: str) -> str:
        return f"{net.name}:{numbers.setdefault((scope, name), len(numbers) + 1)}"

    def outside(name: str) -> str:
        return node("", name) if name in entries or name.startswith(f"{net.name}:") else name

    joined = _Net(net.name)
    joined.add(net, outside)
    joined.pins = [pin for pin in net.pins if pin[1] not in entries]
    for entry in entries:
        instance, _, port = entry.partition(":")
        if (part := placed[instance].at_port.get(port)) is None:
            continue  # Nothing in the block uses this pin.

        def inside(name: str, entry: str = entry, part: _Net = part) -> str:
            instance, _, port = entry.partition(":")
            owner, colon, pin = name.partition(":")
            if name == port:
                return node("", entry)
            if owner == part.name or not colon:
                return node(entry, name)
            return f"{names[instance]}/{placed[instance].file.names[owner]}:{pin}"

        joined.add(part, inside)
    return joined
