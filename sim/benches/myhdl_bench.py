"""Running a script on the MyHDL blocks themselves. It is slow, and meant for small cores."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from myhdl import StopSimulation, block, delay, instance

from fftforge.hdl.myhdl_internals import elaborate
from fftforge.hdl.signals import Block, Sig
from fftforge.hdl.top import core_block, port_signals
from fftforge.sim.benches.bench import result_width
from fftforge.sim.benches.script import Command, Script, Trace

__all__ = ["simulate_myhdl"]

_RESULT_PORTS = ("m_axis_tdata", "m_axis_tlast", "overflow")


@dataclass
class _Bench:
    script: Script
    ports: dict[str, Sig]
    rng: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))
    accepted: list[int] = field(default_factory=list)
    delivered: list[tuple[int, int, int]] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    cycle: int = -1
    resets: int = -1
    frames: int = 0
    quiet: int = 0
    stalls: int = 0

    def tick(self, *, valid: bool = False, reset: bool = False) -> Iterator[Any]:
        ports = self.ports
        ports["rst"].next, ports["s_axis_tvalid"].next = reset, valid
        ports["m_axis_tready"].next = not reset and bool(self.rng.integers(256) >= self.stalls)
        ports["clk"].next = False
        yield delay(1)
        self.quiet += 1
        if reset:
            self.resets, self.frames = self.resets + 1, 0
        if valid and ports["s_axis_tready"]:
            self.accepted.append(self.cycle)
            self.quiet = 0
        if ports["m_axis_tvalid"] and ports["m_axis_tready"]:
            row = 0
            for name in reversed([*_RESULT_PORTS, *self.script.core.side_outputs()]):
                row = row << len(ports[name]) | int(ports[name])
            self.delivered.append((self.cycle, self.resets, row))
            self.frames, self.quiet = self.frames + int(ports["m_axis_tlast"]), 0
        if self.quiet > self.script.cycle_limit:
            self.errors.append(f"at cycle {self.cycle}: the core has stopped")
            raise StopSimulation
        ports["clk"].next = True
        self.cycle += 1
        yield delay(1)

    def play(self) -> Iterator[Any]:
        gaps = 0
        yield from self.tick(reset=True)
        for command, rows in self.script.commands:
            for row in np.packbits(rows, axis=1, bitorder="little"):
                argument = int.from_bytes(row.tobytes(), "little")
                if command == Command.BEAT:
                    while self.rng.integers(256) < gaps:
                        yield from self.tick()
                    yield from self.offer(argument)
                elif command == Command.WAIT:
                    while self.frames < argument:
                        yield from self.tick()
                elif command == Command.RESET:
                    yield from self.tick(reset=True)
                elif command == Command.IDLE:
                    for _ in range(argument):
                        self.quiet = 0
                        yield from self.tick()
                elif command == Command.OUTPUT:
                    while not self.ports["m_axis_tvalid"]:
                        yield from self.tick()
                elif command == Command.GAPS:
                    gaps = argument
                else:
                    self.stalls = argument
        raise StopSimulation

    def offer(self, beat: int) -> Iterator[Any]:
        core = self.script.core
        for name in ("s_axis_tdata", *core.mode_ports(), *["s_axis_tlast"] * core.spec.input_tlast):
            beat, self.ports[name].next = divmod(beat, 1 << len(self.ports[name]))
        taken = len(self.accepted)
        while len(self.accepted) == taken:
            yield from self.tick(valid=True)


@block
def _testbench(bench: _Bench) -> Block:
    @instance
    def run() -> Iterator[Any]:
        yield from bench.play()

    return core_block(bench.script.core, bench.ports), run


def simulate_myhdl(script: Script) -> Trace:
    bench = _Bench(script, port_signals(script.core))
    top = elaborate(lambda: _testbench(bench))
    try:
        top.run_sim(quiet=1)
    finally:
        top.quit_sim()
    width = result_width(script.core)
    octets = b"".join(row.to_bytes((width + 7) // 8, "little") for _, _, row in bench.delivered)
    table = np.frombuffer(octets, dtype=np.uint8).reshape(-1, (width + 7) // 8)
    return Trace(
        np.array(bench.accepted, dtype=np.int64),
        np.array([cycle for cycle, _, _ in bench.delivered], dtype=np.int64),
        np.array([resets for _, resets, _ in bench.delivered], dtype=np.int64),
        np.unpackbits(table, axis=1, count=width, bitorder="little"),
        bench.errors,
    )
