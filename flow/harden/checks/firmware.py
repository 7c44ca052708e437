"""The example firmware of a peripheral, on picorv32, against the run's last netlist."""

import tempfile
from pathlib import Path
from typing import Any

from fftforge.flow.gatesim.circuit import Circuit
from fftforge.flow.handoff.firmware import BENCH, firmware_failures, write_firmware_bench
from fftforge.flow.harden.checks.corners import timed_inputs
from fftforge.flow.record import Record
from fftforge.flow.runtime.progress import Progress
from fftforge.flow.runtime.reuse import Check
from fftforge.hdl.core import Core
from fftforge.hdl.top import port_list
from fftforge.processes import run_tool

__all__ = ["run_firmware"]

_FIRMWARE_SIM = Check("firmware_sim", "Firmware simulation", "`fftforge verify`, or a lower clock_mhz")


def run_firmware(record: Record, core: Core, circuit: Circuit, progress: Progress, clock_mhz: float) -> None:
    def simulate() -> dict[str, Any]:
        known = {port.name for port in port_list(core)}
        ports = circuit.netlist.ports.items()
        idle = {name: 0 for name, port in ports if port.direction == "input" and name not in known}
        with tempfile.TemporaryDirectory(prefix="fftforge-") as scratch:
            folder = Path(scratch)
            timed = circuit.timed(folder)
            sources = write_firmware_bench(core, folder, clock_mhz, idle)
            output = run_tool(timed.compile([*sources, *circuit.models], BENCH), folder)
            return {"failures": [*timed.violations()[:1], *firmware_failures(output)]}

    _FIRMWARE_SIM.run(record, progress, [*timed_inputs(record, circuit), core.spec, clock_mhz], simulate)
    modes = " and ".join(dict.fromkeys(map(str, (core.modes()[0], core.modes()[-1]))))
    record.methods[_FIRMWARE_SIM.name] = (
        f"the C driver on picorv32, with the {'routed ' * circuit.routed}netlist; {modes}, "
        f"at {clock_mhz:g} MHz and the typical corner"
    )
