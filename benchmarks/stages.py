"""What stopping the unused stages saves, at one clock, on the netlists from `synth`.

Each smaller mode is measured again with the stages' clock gates held open, and set against the largest.
"""

import sys
from pathlib import Path

from fftforge.flow.config import load_config
from fftforge.flow.gatesim.circuit import Circuit
from fftforge.flow.harden.run import synth
from fftforge.flow.power.cores import measure_core
from fftforge.hdl.registry import make_core

if __name__ == "__main__":
    print("| Core | Mode | mW | With the gates open | Saving | Below the largest mode |")
    for path in sorted(Path(__file__).with_suffix("").glob("*.yaml")):
        config = load_config(str(path))
        record, core = synth(config, "runs"), make_core(config.spec)
        if not record.passed:
            sys.exit("\n".join(record.failures))
        circuit, largest = Circuit.of(record), core.modes()[0]
        for gate in circuit.netlist.of_kind("gate"):
            if "__clock_gate__" in gate.name:
                gate.pins["GATE"] = 1
        modes = [mode for mode in core.modes() if mode.streams == largest.streams]
        running = measure_core(core, circuit, config.clock_mhz, modes)
        if running.failures:
            sys.exit("\n".join(running.failures))
        stopped = {entry["name"]: entry["cells_mw"] for entry in record.power}
        for each in running.modes:
            power, references = stopped[str(each.mode)], (each.power.cells_mw, stopped[str(largest)])
            savings = " | ".join(f"{1 - power / reference:.1%}" for reference in references)
            print(f"| {config.name} | {each.mode} | {power} | {references[0]} | {savings} |", flush=True)
