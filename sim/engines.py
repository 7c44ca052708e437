"""One way to transform frames, whether by the model or by a simulator."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from fftforge.errors import InputError, ToolError
from fftforge.hdl.core import Core
from fftforge.hdl.emit.verilog import to_verilog
from fftforge.hdl.registry import make_core
from fftforge.hdl.spec import Mode
from fftforge.sim.benches.myhdl_bench import simulate_myhdl
from fftforge.sim.benches.script import Script, Simulate, read_result
from fftforge.sim.benches.simulators import Program, compile_icarus, compile_verilator
from fftforge.sim.frames import Frames, Result
from fftforge.sim.model import check_frames, run_model

__all__ = ["ENGINES", "SIMULATORS", "Transform", "open_engine", "open_simulator", "simulated_transform"]

SIMULATORS = ("myhdl", "icarus", "verilator")
ENGINES = ("model", *SIMULATORS)

Transform = Callable[[Mode, Frames], Result]


@contextmanager
def open_simulator(name: str, core: Core, program: Program, verilog: str | None = None) -> Iterator[Simulate]:
    """Compile the core, or `verilog` in its place, and yield a function that runs scripts on it."""
    if name not in SIMULATORS:
        raise InputError(f"engine: must be one of {', '.join(SIMULATORS)}, not {name!r}")
    if name == "myhdl":
        if core.spec.interface != "plain":
            raise InputError(f"engine: myhdl has no host for `interface: {core.spec.interface}`; use icarus")
        yield simulate_myhdl
        return
    compile_bench = compile_icarus if name == "icarus" else compile_verilator
    with tempfile.TemporaryDirectory(prefix="fftforge-") as folder:
        yield compile_bench(core, verilog or to_verilog(core), Path(folder), program)


def simulated_transform(core: Core, simulate: Simulate, mode: Mode, frames: Frames) -> Result:
    check_frames(core, mode, frames)
    script = Script(core)
    script.send(mode, frames)
    script.wait()
    trace = simulate(script)
    wanted = len(frames) * len(core.output_layout(mode))
    if trace.errors or len(trace.delivered) != wanted:
        cause = trace.errors[0] if trace.errors else f"with {len(trace.delivered)} of {wanted} output beats"
        raise ToolError(f"the simulation of {core.spec.name} failed {cause}")
    return read_result(core, mode, trace.delivered)


@contextmanager
def open_engine(name: str, core: Core, program: Program) -> Iterator[Transform]:
    if name == "model":
        yield partial(run_model, core)
        return
    if name == "myhdl":  # No interface changes a result.
        core = make_core(replace(core.spec, interface="plain"))
    with open_simulator(name, core, program) as simulate:
        yield partial(simulated_transform, core, simulate)
