"""Reading structural Verilog, as Yosys and OpenROAD write it."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from fftforge.errors import InputError
from fftforge.flow.netlist.library import Library
from fftforge.flow.netlist.model import Cell, Netlist, Port
from fftforge.pdk_config import TECHNOLOGY
from fftforge.text import decode

__all__ = ["read_netlist"]

_NAME = r"\\\S+|[A-Za-z_][\w$]*"
_IGNORED = re.compile(r"(\\\S+)|//[^\n]*|/\*.*?\*/|\(\*.*?\*\)|`(?:timescale|default_nettype)[^\n]*", re.S)
_SUPPLIES_ONLY = re.compile(r"`ifdef\s+USE_POWER_PINS\b[^`]*(?:`else([^`]*))?`endif")
_STATEMENT = re.compile(r"\s*(?:endmodule\b|((?:[^;\\]++|\\\S++)*+);)")
_MODULE = re.compile(rf"module\s+({_NAME})\s*(?:\((.*)\))?\s*", re.S)
_DECLARATION = re.compile(
    r"(input|output|inout|wire)\b(?:\s+(?:wire|signed)\b)*\s*(?:\[\s*(-?\d+)\s*:\s*(-?\d+)\s*\])?([^=]*)"
)
_ASSIGN = re.compile(r"assign\b((?:[^=\\]++|\\\S++)*+)=(.*)", re.S)
_INSTANCE = re.compile(rf"((?>{_NAME}))\s*(?:#\s*\(.*?\)\s*\)\s*)?((?>{_NAME}))\s*\((\s*\..*|\s*)\)\s*", re.S)
_CONNECTION = re.compile(rf"\.\s*({_NAME})\s*\(((?:[^()\\]++|\\\S++)*+)\)")
_TERM = re.compile(
    rf"(\d+)'s?([bhd])([\da-fA-FxzXZ_]+)|({_NAME})\s*(?:\[\s*(-?\d+)\s*(?::\s*(-?\d+)\s*)?\])?|([^\s{{}},])"
)
_PHYSICAL = re.compile(TECHNOLOGY.cells.physical)


@dataclass
class _Module:
    ports: list[str] = field(default_factory=list)
    directions: dict[str, str] = field(default_factory=dict)
    spans: dict[str, tuple[int, int] | None] = field(default_factory=dict)
    assigns: list[tuple[str, str]] = field(default_factory=list)
    instances: list[tuple[str, str, str]] = field(default_factory=list)

    def declare(self, found: re.Match[str]) -> list[str]:
        names = [name.removeprefix("\\") for name in re.findall(_NAME, found[4])]
        for name in names:
            self.spans[name] = (int(found[2]), int(found[3])) if found[2] else None
            if found[1] != "wire":
                self.directions[name] = found[1]
        return names


def read_netlist(path: Path, library: Library, top: str | None = None) -> Netlist:
    """Flatten the module `top`, by default the one that no other uses. A module with no body is a macro."""
    try:
        modules = _modules(decode(path.read_bytes()))
        if not modules:
            raise InputError("it has no module")
        if top is None:
            used = {kind for module in modules.values() for kind, _, _ in module.instances}
            tops = [name for name, module in modules.items() if name not in used and module.instances]
            if len(tops) != 1:
                raise InputError(f"it has {len(tops)} top modules with cells in them; name one with --top")
            top = tops[0]
        if top not in modules:
            raise InputError(f"it has no module {top}")
        return _Flattener(modules, Netlist(top, library)).run()
    except OSError as error:
        raise InputError(f"{path}: cannot read the netlist: {error.strerror}") from None
    except RecursionError:
        raise InputError(f"{path}: a module contains itself") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _modules(text: str) -> dict[str, _Module]:
    text = _SUPPLIES_ONLY.sub(r"\1", _IGNORED.sub(lambda found: found[1] or " ", text))
    modules, module, position = {}, None, 0
    while found := _STATEMENT.match(text, position):
        position, statement = found.end(), found[1]
        if statement is None:
            module = None
        elif header := _MODULE.fullmatch(statement):
            module = modules[header[1].removeprefix("\\")] = _Module()
            for part in re.split(r"(?<![^\s,])(?=(?:input|output|inout)\b)", header[2] or ""):
                declared = _DECLARATION.fullmatch(part)
                listed = (name.removeprefix("\\") for name in re.findall(_NAME, part))
                module.ports += module.declare(declared) if declared else listed
        elif module and (declared := _DECLARATION.fullmatch(statement)):
            module.declare(declared)
        elif module and (assign := _ASSIGN.fullmatch(statement)):
            module.assigns.append((assign[1], assign[2]))
        elif module and (instance := _INSTANCE.fullmatch(statement)):
            module.instances.append(
                (instance[1].removeprefix("\\"), instance[2].removeprefix("\\"), instance[3])
            )
        else:
            raise _not_structural(statement)
    if module or text[position:].strip():
        raise InputError("it ends in the middle of a module, or is not Verilog")
    return modules


def _not_structural(text: str) -> InputError:
    return InputError(f"this is not a netlist of cells with named pins: {' '.join(text.split())!r:.80}")


def _indices(left: int, right: int) -> range:
    return range(right, left + 1) if left >= right else range(right, left - 1, -1)


class _Flattener:
    def __init__(self, modules: dict[str, _Module], netlist: Netlist) -> None:
        self._modules, self._netlist = modules, netlist
        self._nets: dict[tuple[str, int | None], int] = {}
        self._same: dict[int, int] = {}

    def run(self) -> Netlist:
        netlist = self._netlist
        module = self._modules[netlist.top]
        for name in module.ports:
            if name not in module.directions:
                raise InputError(f"the port {name} has no direction")
            nets = self._bits(f"\\{name}", module, "")
            netlist.ports[name] = Port(module.directions[name], nets, module.spans[name])
        self._expand(module, "")
        for port in netlist.ports.values():
            port.nets = list(map(self._root, port.nets))
        if self._same:
            for cell in netlist.cells:
                cell.pins = {pin: self._root(net) for pin, net in cell.pins.items()}
        self._check_drivers()
        return netlist

    def _root(self, net: int) -> int:
        while net in self._same:
            net = self._same[net]
        return net

    def _join(self, targets: list[int], sources: list[int]) -> None:
        for at, target in enumerate(targets):
            low, high = sorted((self._root(target), self._root(sources[at] if at < len(sources) else 0)))
            if low != high:
                self._same[high] = low

    def _net(self, name: str, index: int | None) -> int:
        if (name, index) not in self._nets:
            self._nets[name, index] = self._netlist.new_net(name if index is None else f"{name}[{index}]")
        return self._nets[name, index]

    def _bits(self, text: str, module: _Module, prefix: str) -> list[int]:
        """The nets of an expression, rightmost first."""
        bits: list[int] = []
        for width, base, digits, name, left, right, stray in reversed(_TERM.findall(text)):
            if stray:
                raise _not_structural(text)
            if width:
                try:
                    value = int(re.sub("[xzXZ]", "0", digits), {"b": 2, "h": 16, "d": 10}[base])
                except ValueError:
                    raise _not_structural(text) from None
                bits += [value >> at & 1 for at in range(int(width))]
                continue
            name = name.removeprefix("\\")
            span = (int(left), int(right or left)) if left else module.spans.get(name)
            bits += [self._net(prefix + name, index) for index in (_indices(*span) if span else [None])]
        return bits

    def _expand(self, module: _Module, prefix: str) -> None:
        for target, source in module.assigns:
            self._join(self._bits(target, module, prefix), self._bits(source, module, prefix))
        for kind, name, connections in module.instances:
            pins = {
                pin.removeprefix("\\"): bits
                for pin, text in _CONNECTION.findall(connections)
                if (bits := self._bits(text, module, prefix))
            }
            inner = None if kind in self._netlist.library else self._modules.get(kind)
            if inner and (inner.instances or inner.assigns):
                for pin, bits in pins.items():
                    self._join(self._bits(f"\\{pin}", inner, f"{prefix}{name}/"), bits)
                self._expand(inner, f"{prefix}{name}/")
            elif not _PHYSICAL.match(kind):
                self._add(prefix + name, kind, pins)

    def _add(self, name: str, kind: str, buses: dict[str, list[int]]) -> None:
        cell_type = self._netlist.library.get(kind)
        if cell_type is None and re.match(rf"{TECHNOLOGY.name}_\w\w_sc_|\$", kind):
            raise InputError(f"{name} is a {kind}, which the timing library does not have")
        if cell_type and cell_type.kind == "unsupported":
            raise InputError(f"{name} is a {kind}; tri-state and power-gating cells are not supported")
        pins = {
            pin if len(bits) == 1 else f"{pin}[{at}]": net
            for pin, bits in buses.items()
            for at, net in enumerate(bits)
            if cell_type or pin not in TECHNOLOGY.supplies.pins
        }
        if cell_type and (loose := [pin for pin in cell_type.inputs if pin not in pins]):
            raise InputError(f"the input {loose[0]} of {name} is not connected to one net")
        self._netlist.cells.append(Cell(name, kind, cell_type, pins))

    def _check_drivers(self) -> None:
        """A macro's pins have no declared direction here, so it drives the nets that nothing else does."""
        netlist = self._netlist
        driven = {0, 1, *netlist.port_bits("input").values(), *netlist.port_bits("inout").values()}
        for cell in sorted(netlist.cells, key=lambda cell: cell.type is None):
            if cell.type is None:
                cell.macro_outputs = tuple(pin for pin, net in cell.pins.items() if net not in driven)
            for pin in cell.outputs:
                if cell.pins[pin] in driven:
                    raise InputError(f"the net {netlist.names[cell.pins[pin]]} has more than one driver")
                driven.add(cell.pins[pin])
        for cell in netlist.cells:
            for pin in cell.inputs:
                if cell.pins[pin] not in driven:
                    raise InputError(f"nothing drives the input {pin} of {cell.name}")
