"""A shell as Verilog that wraps its block."""

from collections.abc import Mapping, Sequence
from itertools import groupby

from fftforge.flow.gatesim.timed import BLOCK_SUFFIX
from fftforge.flow.netlist.model import Port
from fftforge.flow.shell.chip import ChipPlan
from fftforge.flow.shell.plan import Plan
from fftforge.pdk_config import TECHNOLOGY, pads

__all__ = ["bench_shell", "pad_model", "wrapper"]


def _declared(direction: str, width: int, name: str) -> str:
    return f"{direction} {f'[{width - 1}:0] ' * (width > 1)}{name}"


def _joined(nets: Sequence[str]) -> str:
    """From bits that start at the right. Neighbours in one bus become a slice."""
    parts = []
    for _, run in groupby(enumerate(nets), lambda each: _run_of(*each)):
        first, *rest = (net for _, net in run)
        parts.append(f"{rest[-1][:-1]}:{first.rpartition('[')[2]}" if rest else first)
    return parts[0] if len(parts) == 1 else f"{{{', '.join(reversed(parts))}}}"


def _run_of(at: int, net: str) -> tuple[str, int]:
    name, _, index = net.rstrip("]").partition("[")
    return name, int(index) - at if index else at


def _pad(number: int, net: str, direction: str, cell: str) -> list[str]:
    inner, ties = f"to_pad{number}", (f"low{number}", f"high{number}")
    levels = {pin: ties[level] for pin, level in sorted(pads.controls(direction).items())}
    pins = {pads.PAD: net, pads.LOW: ties[0], pads.HIGH: ties[1]}
    pins |= {pads.TO_CORE if direction == "input" else pads.FROM_CORE: inner}
    for bus, members in groupby(levels, lambda pin: pin.partition("[")[0]):
        pins[bus] = _joined([levels[pin] for pin in members])
    connections = ", ".join(f".{pin}({net})" for pin, net in pins.items())
    return [f"wire {inner}, {', '.join(ties)};", f"{cell} pad{number} ({connections});"]


def wrapper(
    plan: Plan,
    block: str,
    ports: Mapping[str, Port],
    supplies: Sequence[str] = (),
    *,
    pad_cell: str = pads.SIGNAL,
) -> str:
    """Around the module `block`, which has `ports`. With `supplies`, that has supply pins.

    The block's Verilog lacks the ties and scan ports of its netlist. The wrapper then drives their pins.
    """
    nets, lines = {link.port: link.pin.name for link in plan.links}, []
    if isinstance(plan, ChipPlan):
        for number, bit in enumerate(nets):
            lines += _pad(number, bit, plan.ports[bit.partition("[")[0]][0], pad_cell)
            nets[bit] = f"to_pad{number}"
    own = dict(zip((TECHNOLOGY.supplies.power, TECHNOLOGY.supplies.ground), supplies, strict=False))
    connections = [f"    .{pin}({net})" for pin, net in own.items()]
    for name, port in ports.items():
        outer = [nets.pop(bit) for bit in port.bit_names(name) if bit in nets]
        connections.append(f"    .{name}({_joined(outer) if outer else ''})")
    lines += [
        f"assign {pin} = 1'b{int(bit.startswith('tie_high'))};"
        for bit, pin in nets.items()
        if plan.ports[pin.partition("[")[0]][0] == "output"
    ]
    header = [f"inout {net}" for net in supplies] + [
        _declared(*shape, name) for name, shape in plan.ports.items()
    ]
    return "\n".join(
        [
            f"module {plan.top} (",
            ",\n".join(f"    {line}" for line in header),
            ");",
            *lines,
            f"{block} core (",
            ",\n".join(connections),
            ");",
            "endmodule\n",
        ]
    )


def pad_model() -> str:
    """Only the two settings that a ring uses pass a signal."""

    def is_set(direction: str) -> str:
        return " && ".join(f"{pin} === 1'b{level}" for pin, level in pads.controls(direction).items())

    inputs = dict.fromkeys(pin.partition("[")[0] for pin in pads.controls("input"))
    declared = ", ".join(f"input {'[2:0] ' * (pin not in pads.SIGNAL_PINS)}{pin}" for pin in inputs)
    return (
        f"module {pads.SIGNAL} (inout {pads.PAD}, output {pads.TO_CORE}, {pads.LOW}, {pads.HIGH},\n"
        f"{declared});\n"
        f"assign {{{pads.HIGH}, {pads.LOW}}} = 2'b10;\n"
        f"assign {pads.TO_CORE} = {is_set('input')} ? {pads.PAD} : 1'bx;\n"
        f"assign {pads.PAD} = {is_set('output')} ? {pads.FROM_CORE} : 1'bz;\n"
        "endmodule\n"
    )


def bench_shell(plan: Plan, name: str, ports: Mapping[str, Port]) -> str:
    """A module with the block's name and ports, which reaches the block only through the shell's pins."""
    pins = {link.port: f"at_{link.pin.name}" for link in plan.links}
    lines = [f"{_declared('wire', width, f'at_{port}')};" for port, (_, width) in plan.ports.items()]
    for port_name, port in ports.items():
        for bit in port.bit_names(port_name):
            if port.direction == "output":
                lines.append(f"assign {bit} = {pins.get(bit, f'shell.core.{bit}')};")
            elif bit in pins:
                lines.append(f"assign {pins[bit]} = {bit};")
    header = ", ".join(
        f"{port.direction} {'[{}:{}] '.format(*port.span) if port.span else ''}{name}"
        for name, port in ports.items()
    )
    connections = ", ".join(f".{port}(at_{port})" for port in plan.ports)
    return "\n".join(
        [
            f"module {name} ({header});",
            *lines,
            f"{plan.top} shell ({connections});",
            "endmodule",
            wrapper(plan, name + BLOCK_SUFFIX, ports),
            pad_model() if isinstance(plan, ChipPlan) else "",
        ]
    )
