"""Checking one memory's Verilog against the contract of `RamPorts`."""

import random
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from fftforge.hdl.emit.single_memory import EXTERNAL_PREFIX, SingleMemory
from fftforge.hdl.signals import bits_for
from fftforge.processes import run_tool
from fftforge.sim.benches.hosts.text import bench_template
from fftforge.sim.benches.simulators import Program

__all__ = ["contract_failures", "run_icarus", "with_flops_attached"]

_CYCLES = 600


def contract_failures(memory: SingleMemory, program: Program, verilog: str | None = None) -> list[str]:
    """Runs random traffic through the memory, or through `verilog` in its place."""
    nets = {port.name: port.name for port in memory.ports() if port.role != "test"}
    nets |= {"bist_mode": "1'b0"} if memory.bist else {}
    bench = bench_template(
        "memory_bench.v",
        TOP=memory.name,
        ADDRESS_BITS=bits_for(memory.depth),
        WIDTH=memory.width,
        CONNECTIONS=", ".join(f".{port}({net})" for port, net in nets.items()),
    )
    with tempfile.TemporaryDirectory(prefix="fftforge-") as folder:
        Path(folder, "traffic.hex").write_text("".join(_traffic(memory.depth, memory.width)))
        output = run_icarus(bench + (verilog or memory.verilog()), f"{memory.name}_tb", Path(folder), program)
    checked, wrong = map(int, output.split("RESULT")[1].split()[:2])
    if checked < _CYCLES // 4:
        return [f"only {checked} words were read back"]
    return [f"{wrong} of {checked} words were read back wrong"] if wrong else []


def run_icarus(verilog: str, top: str, folder: Path, program: Program) -> str:
    (folder / "all.v").write_text(verilog)
    run_tool([program("iverilog"), "-g2012", "-s", top, "-o", "bench.vvp", "all.v"], folder)
    return run_tool([program("vvp"), "-n", "bench.vvp"], folder)


def with_flops_attached(wrapper: SingleMemory, verilog: str) -> tuple[SingleMemory, str]:
    """An `external` wrapper with a memory on its ports: a design of the same name, and its Verilog."""
    whole, name = replace(wrapper, kind="flops"), wrapper.name
    store = replace(whole, name=f"{name}_store", bist=False).module()
    cells = store.instances["memory"].instances["store"]
    inner = [port for port in wrapper.ports() if port.name.startswith(EXTERNAL_PREFIX)]
    ports = ", ".join(f"{port.direction} [{port.width - 1}:0] {port.name}" for port in whole.ports())
    wires = "".join(f"wire [{port.width - 1}:0] {port.name};\n" for port in inner)
    pins = ", ".join(f".{port.name.removeprefix(EXTERNAL_PREFIX)}({port.name})" for port in inner)
    top = (
        f"`timescale 1ns/1ps\nmodule {name} ({ports});\n{wires}{name}_wrapper wrapper (.*);\n"
        f"if (1) begin: memory {cells.name} store (.clk(clk), {pins}); end\nendmodule\n"
    )
    renamed = verilog.replace(f"module {name} (", f"module {name}_wrapper (", 1)
    return whole, top + store.verilog() + renamed


def _traffic(depth: int, width: int) -> Iterator[str]:
    """Legal but tight: a few addresses, with their neighbours in every address bit, used over and over."""
    rng, bits = random.Random(depth), bits_for(depth)
    favourites = [0, depth - 1, *(rng.randrange(depth) for _ in range(24))]
    favourites += [address ^ 1 << bit for address in favourites[:3] for bit in range(bits)]
    favourites = [address for address in favourites if address < depth]
    words: dict[int, int] = {}
    written, fetched, shown = 0, 0, -1
    for _ in range(_CYCLES):
        written, fetched = (rng.choice([written, fetched, *rng.choices(favourites, k=4)]) for _ in range(2))
        write = rng.random() < 0.7
        read = rng.random() < 0.6 and not (write and written == fetched)
        data = rng.getrandbits(width)
        idle = rng.getrandbits(bits)  # An address means nothing without its enable.
        row = (write, written if write else idle, data, read, fetched if read else idle, shown in words)
        yield " ".join(f"{value:x}" for value in (*row, words.get(shown, 0))) + "\n"
        if write:
            words[written] = data
        shown = fetched if read else -1 if write and written == shown else shown
