"""Switching activity from anyone's test bench."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from fftforge.errors import InputError
from fftforge.flow.gatesim.circuit import Circuit
from fftforge.flow.gatesim.timed import Activity
from fftforge.processes import run_tool

__all__ = ["bench_activity"]


def bench_activity(
    circuit: Circuit, sources: Sequence[Path], top: str, first_cycle: int, cycles: int
) -> tuple[Activity, str]:
    """Simulate the bench `top` just as our own cores are. Returns the activity, and what the bench printed.

    The bench needs a `timescale and a realistic clock period, and runs in a scratch folder. Cycles are rising
    edges of the clock, from 0.
    """
    with tempfile.TemporaryDirectory(prefix="fftforge-") as folder:
        timed = circuit.timed(Path(folder))
        timed.mark([first_cycle, first_cycle + cycles])
        output = run_tool(timed.compile([*sources, *circuit.models], top), Path(folder))
        if violations := timed.violations():
            raise InputError(
                f"{top} runs {circuit.top} too fast, or changes inputs too early: {violations[0]}"
            )
        if (activity := timed.activity()) is None:
            raise InputError(f"{top} stops before cycle {first_cycle + cycles}")
        return activity, output
