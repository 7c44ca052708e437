"""The memories' self-test, run on a core's netlist and through its blocks."""

import re
import tempfile
from pathlib import Path

from fftforge.flow.gatesim.circuit import Circuit
from fftforge.hdl.core import Core
from fftforge.hdl.ports import reset_among
from fftforge.hdl.top import memories, port_list
from fftforge.processes import Killed, run_tool
from fftforge.sim.benches.self_test import judge_self_test, self_test_cycles

__all__ = ["gate_self_test_failures"]


def gate_self_test_failures(core: Core, circuit: Circuit, clock_mhz: float) -> list[str]:
    """What goes wrong in the whole self-test, from power-up. The other inputs are held at 0."""
    ports, tested = circuit.netlist.ports, memories(core)
    outputs = [name for name, port in ports.items() if port.direction == "output"]
    results = [name for name in outputs if name.startswith("bist_")]
    connections = {name: "0" for name, port in ports.items() if port.direction == "input"}
    reset, level = reset_among(port_list(core))
    connections |= {name: name for name in ("clk", "bist_mode", *results)} | {
        reset: "rst" if level else "!rst"
    }
    values = {
        "TOP": circuit.top,
        "PERIOD": f"{1000 / clock_mhz:.3f}",
        "MOST_CYCLES": self_test_cycles(tested),
        "RESULTS": "\n".join(f"wire [{len(ports[name].nets) - 1}:0] {name};" for name in results),
        "CONNECTIONS": ", ".join(f".{name}({net})" for name, net in connections.items()),
    }
    bench = re.sub(r"@(\w+)@", lambda key: str(values[key[1]]), Path(__file__).with_suffix(".v").read_text())
    with tempfile.TemporaryDirectory(prefix="fftforge-") as scratch:
        folder = Path(scratch)
        (folder / "bench.v").write_text(bench)
        timed = circuit.timed(folder, hidden=set(outputs) - set(results))
        run_tool(timed.compile([folder / "bench.v", *circuit.models], "self_test_tb"), folder)
        if not (folder / "self_test.txt").exists():
            raise Killed("vvp")  # It takes SIGTERM for $finish.
        return [*timed.violations()[:1], *judge_self_test(folder, tested).failures]
