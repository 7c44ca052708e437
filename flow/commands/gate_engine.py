"""`run --engine gates`: frames through the synthesised netlist, with its delays."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from fftforge.errors import InputError, ToolError
from fftforge.flow import tools
from fftforge.flow.config import Config
from fftforge.flow.gatesim.circuit import Circuit
from fftforge.flow.gatesim.core_sim import CoreSimulation
from fftforge.flow.harden.run import synth
from fftforge.hdl.core import Core
from fftforge.sim.engines import Transform, simulated_transform

__all__ = ["open_gates"]


@contextmanager
def open_gates(config: Config, core: Core) -> Iterator[Transform]:
    """The `synth` run is kept in the cache, so that only the first call for a config waits for it."""
    if config.spec.target == "fpga":
        raise InputError(
            "engine: gates needs standard cells; pass --set target=block, which gives the same bits"
        )
    runs = tools.cache_dir() / "netlists" / tools.digest(repr(config.resolved()))
    record = synth(config, runs, force=True)
    if not record.passed:
        raise ToolError(f"engine gates: {config.name} has no sound netlist. {record.failures[0]}")
    with tempfile.TemporaryDirectory(prefix="fftforge-") as folder:
        simulation = CoreSimulation(core, Circuit.of(record), Path(folder), config.clock_mhz)
        yield partial(simulated_transform, core, simulation)
