"""The Verilog test bench, and the files that it reads and writes."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from fftforge.hdl.core import Core
from fftforge.hdl.ports import Port, reset_among
from fftforge.hdl.top import port_list
from fftforge.sim.benches.hosts.text import bench_template, host_verilog
from fftforge.sim.benches.script import Bits, Script, Trace, from_bits
from fftforge.sim.frames import Flags

__all__ = ["bench_verilog", "expected_text", "read_trace", "result_width", "stimulus_text"]

_DIGITS = np.frombuffer(b"0123456789abcdef", dtype=np.uint8)
_NIBBLES = np.zeros(256, dtype=np.uint8)
_NIBBLES[_DIGITS] = np.arange(16)


def result_width(core: Core) -> int:
    return 2 * core.output_lanes * core.output_width + 2 + sum(core.side_outputs().values())


def bench_verilog(script: Script, period_ns: float = 10.0, idle_inputs: Iterable[str] = ()) -> str:
    """The bench for scripts of this one's core. `idle_inputs` are further ports of the design, tied to 0."""
    core, ports = script.core, port_list(script.core)
    connections = {port.name: port.name for port in ports} | dict.fromkeys(idle_inputs, "0")
    return bench_template(
        "bench.v",
        HOST=host_verilog(core),
        PORTS="\n".join(_net(core, port) for port in ports if port.name not in ("clk", "rst")),
        CONNECTIONS=",\n".join(f"    .{port}({net})" for port, net in connections.items()),
        PIN_FORMAT=" ".join("%h" for _ in ports),
        PIN_NAMES=", ".join(port.name for port in ports),
        IN_WIDTH=script.data_width,
        OUT_WIDTH=result_width(core),
        ARGUMENT_WIDTH=script.argument_width,
        LAST_BIT=2 * core.output_lanes * core.output_width,
        PERIOD=f"{period_ns:.3f}",
        CYCLE_LIMIT=script.cycle_limit,
        DUT=core.spec.name,
        TOP=core.spec.name,
    )


def _net(core: Core, port: Port) -> str:
    net = f"[{port.width - 1}:0] " * (port.width > 1) + port.name
    if reset_among([port]) == (port.name, 0):
        return f"wire {net} = !rst;"
    is_set = port.direction == "input" and (port.role == "test" or not core.spec.has_streams)
    return f"reg {net} = 0;" if is_set else f"wire {net};"


def _hex(rows: Bits) -> Bits:
    padded = np.pad(rows, ((0, 0), (0, -rows.shape[1] % 4))).reshape(len(rows), -1, 4)
    digits: Bits = _DIGITS[np.packbits(padded, axis=2, bitorder="little")[:, ::-1, 0]]
    return digits


def _lines(first: Bits, second: Bits) -> bytes:
    space, newline = (np.full((len(first), 1), ord(character), dtype=np.uint8) for character in " \n")
    return np.hstack([first, space, second, newline]).tobytes()


def stimulus_text(script: Script) -> bytes:
    commands = (entry for entry in script.commands if len(entry[1]))
    return b"".join(
        _lines(np.full((len(rows), 1), _DIGITS[command]), _hex(rows)) for command, rows in commands
    )


def expected_text(rows: Bits, defined: Flags) -> bytes:
    return _lines(_hex(rows), _hex(defined.astype(np.uint8)))


def _columns(path: Path, widths: tuple[int, ...]) -> list[Bits]:
    """A file of hexadecimal fields, each followed by one separator."""
    digits = [(width + 3) // 4 for width in widths]
    table = _NIBBLES[np.frombuffer(path.read_bytes(), dtype=np.uint8)].reshape(-1, sum(digits) + len(digits))
    columns, start = [], 0
    for width, count in zip(widths, digits, strict=True):
        nibbles = table[:, start : start + count][:, ::-1, None]
        bits = np.unpackbits(nibbles, axis=2, count=4, bitorder="little").reshape(len(table), 4 * count)
        columns.append(bits[:, :width])
        start += count + 1
    return columns


def read_trace(core: Core, folder: Path, errors: list[str]) -> Trace:
    (accepted,) = _columns(folder / "accepted.hex", (32,))
    cycles, resets, delivered = _columns(folder / "delivered.hex", (32, 32, result_width(core)))
    numbers = [from_bits(bits, bits.shape[1], signed=False)[:, 0] for bits in (accepted, cycles, resets)]
    return Trace(numbers[0], numbers[1], numbers[2], delivered, errors)
