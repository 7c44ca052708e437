"""The Verilog test bench, and the files that it reads and writes."""

from collections.abc import Iterable
from importlib.resources import files
from pathlib import Path

import numpy as np

from fftforge.hdl.core import Core
from fftforge.hdl.top import port_list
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
    core, last_bit = script.core, 2 * script.core.output_lanes * script.core.output_width
    nets = {
        "clk": "clk",
        "rst": "rst",
        "s_axis_tvalid": "s_valid",
        "s_axis_tready": "s_ready",
        "s_axis_tdata": "beat[IN_WIDTH-1:0]",
        "m_axis_tvalid": "m_valid",
        "m_axis_tready": "m_ready",
        "m_axis_tdata": f"result[{last_bit - 1}:0]",
        "m_axis_tlast": f"result[{last_bit}]",
        "overflow": f"result[{last_bit + 1}]",
    }
    for bus, low, fields in (
        ("beat", script.data_width, core.mode_ports() | {"s_axis_tlast": 1}),
        ("result", last_bit + 2, core.side_outputs()),
    ):
        for name, width in fields.items():
            nets[name], low = f"{bus}[{low + width - 1}:{low}]", low + width
    connections = {
        port.name: nets.get(port.name, f"{port.width}'b0" if port.direction == "input" else "")
        for port in port_list(core)
    }
    connections |= dict.fromkeys(idle_inputs, "0")
    values = {
        "IN_WIDTH": script.data_width,
        "OUT_WIDTH": result_width(core),
        "ARGUMENT_WIDTH": script.argument_width,
        "LAST_BIT": last_bit,
        "PERIOD": f"{period_ns:.3f}",
        "CYCLE_LIMIT": script.cycle_limit,
        "CONNECTIONS": ",\n".join(f"    .{port}({net})" for port, net in connections.items()),
        "TOP": core.spec.name,
    }
    text = files("fftforge.sim.benches").joinpath("bench.v").read_text()
    for key, value in values.items():
        text = text.replace(f"@{key}@", str(value))
    return text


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
