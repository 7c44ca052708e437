"""The check that the netlist from synthesis equals the Verilog."""

import json
import sys
import tempfile
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from fftforge.flow.gatesim.circuit import Circuit
from fftforge.flow.proof.reference import read_reference
from fftforge.flow.proof.rtl import RANDOM_STATES, prove
from fftforge.flow.record import Record
from fftforge.flow.runtime.job import StepResult
from fftforge.flow.runtime.progress import Progress
from fftforge.flow.runtime.reuse import Check
from fftforge.flow.steps.synthesis.recipe import WORDS
from fftforge.processes import run_tool

__all__ = ["prove_netlist"]

_PROOF = Check(
    "rtl_equivalence", "Proof against the Verilog", "another clock_mhz, which gives another netlist"
)
_REFERENCE = "fftforge.flow.steps.synthesis.reference"


def prove_netlist(record: Record, synthesis: StepResult, progress: Progress) -> None:
    circuit = replace(Circuit.of(record), path=record.file("synth_netlist"))
    words = synthesis.folder / WORDS

    def work() -> dict[str, Any]:
        with tempfile.TemporaryDirectory(prefix="fftforge-") as folder:
            gates = Path(folder, "gates.json")
            run_tool([sys.executable, "-P", "-m", _REFERENCE, words, circuit.top, gates], folder)
            sums = json.loads(gates.with_suffix(".sums").read_bytes())
            proof = prove(read_reference(gates, circuit.netlist), circuit.netlist)
        proof.failures += [f"the adder tree of {name} does not give its sum" for name in sums["wrong"]]
        return asdict(proof) | {"sums": sums["count"]}

    result = _PROOF.run(record, progress, (words, circuit.path, record.tools["pdk"]), work)
    if result["failures"]:
        return
    method = f"{result['sums']} adder trees by algebra, and {len(result['proved'])} modules by SAT"
    if resisted := ", ".join(result["resisted"]):
        cover = f"{RANDOM_STATES:,} random states" + " and gate_sim" * (record.checks["gate_sim"] == "passed")
        method += f"; not proved, and covered only by {cover}: {resisted}"
        record.warnings.append(f"the proof against the Verilog gave up on {resisted}; {cover} agree")
    record.methods[_PROOF.name] = method
