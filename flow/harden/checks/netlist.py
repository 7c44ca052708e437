"""The checks and figures from a run's netlists: simulation, power, self-test, equivalence and scan test.

Each works on the files that the record lists when it is called.
"""

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from fftforge.files import write_text
from fftforge.flow.gatesim.circuit import Circuit
from fftforge.flow.gatesim.self_test import gate_self_test_failures
from fftforge.flow.harden.checks.corners import at_each_corner, timed_inputs
from fftforge.flow.harden.checks.firmware import run_firmware
from fftforge.flow.harden.checks.scan import make_tests
from fftforge.flow.power.analysis import areas
from fftforge.flow.power.cores import Measurement, affordable_modes, measure_core
from fftforge.flow.proof.equivalence import differences
from fftforge.flow.record import Record
from fftforge.flow.runtime.progress import Progress
from fftforge.flow.runtime.reuse import Check
from fftforge.hdl.core import Core
from fftforge.hdl.spec import Mode
from fftforge.hdl.top import memories
from fftforge.sim.benches.self_test import self_test_cycles

__all__ = ["INSTANCE_POWER", "check_final_netlist", "simulate_gates"]

INSTANCE_POWER = "instance_power.json"  # Among the steps.
_GATE_SIM = Check("gate_sim", "Gate simulation", "another clock_mhz, which gives another netlist")
_LAYOUT_SIM = Check("layout_sim", "Layout simulation", "a lower clock_mhz")
_BIST_SIM = Check("bist_sim", "Self-test simulation", "`fftforge bist`, or a lower clock_mhz")
_EQUIVALENCE = Check("equivalence", "Equivalence", "comparing the two netlists at that pin")


def simulate_gates(record: Record, core: Core, progress: Progress, shortest_period_ns: float | None) -> None:
    """Before layout only the function is judged, so a netlist that misses the clock runs at one it meets."""
    clock_mhz = min(record.config["clock_mhz"], 1000 / (shortest_period_ns or 1e-3))
    circuit = Circuit.of(record)
    modes = affordable_modes(core, circuit.hierarchy.cell_count)
    if record.depth == "harden" and len(modes) < len(core.modes()):
        modes = []  # The routed netlist is measured in any case, and the layout need not wait.
    _simulate(_GATE_SIM, record, core, circuit, progress, clock_mhz, modes)


def check_final_netlist(record: Record, core: Core | None, progress: Progress) -> None:
    """`core` is None for other people's Verilog."""
    circuit = Circuit.of(record)
    if core and circuit.routed:
        modes = affordable_modes(core, circuit.hierarchy.cell_count)
        _simulate(_LAYOUT_SIM, record, core, circuit, progress, record.config["clock_mhz"], modes)
    clock_mhz = record.config["clock_mhz"]
    if not circuit.routed:
        clock_mhz = min(clock_mhz, record.metrics["fmax_mhz"] or clock_mhz)
    if core and core.spec.bist:
        _run_self_test(record, core, circuit, progress, clock_mhz)
    if core and core.spec.has_bus:
        run_firmware(record, core, circuit, progress, clock_mhz)
    if circuit.routed or record.config["scan"]:
        original = replace(circuit, path=record.file("synth_netlist"))
        _EQUIVALENCE.run(
            record,
            progress,
            (original.path, circuit.path, record.tools["pdk"]),
            lambda: {"failures": differences(original.netlist, circuit.netlist)},
        )
    if record.config["scan"]:
        make_tests(record, core, circuit, progress)


def _extent(circuit: Circuit) -> str:
    design = circuit.hierarchy
    inside = f", with those of {len(design.nets)} blocks" if design.nets else ""
    return f"{design.cell_count:,} cells{inside}, {'routed' if circuit.routed else 'before layout'}"


def _simulate(
    check: Check,
    record: Record,
    core: Core,
    circuit: Circuit,
    progress: Progress,
    simulated_mhz: float,
    modes: Sequence[Mode],
) -> None:
    clock_mhz, known = record.config["clock_mhz"], core.modes()

    def measure(timed: Circuit) -> Measurement:
        wanted = modes if timed is circuit else ()
        return measure_core(core, timed, clock_mhz, wanted, simulated_mhz=simulated_mhz)

    def simulate() -> dict[str, Any]:
        (_, found), *others = at_each_corner(record, circuit, measure).items()
        if failures := [f"at {corner}: {failure}" for corner, other in others for failure in other.failures]:
            return {"failures": failures}
        figures = [mode.as_dict() for mode in found.modes]
        files = {}
        if circuit.routed and found.modes:
            hungriest = max((mode.power for mode in found.modes), key=lambda power: power.cells_mw)
            write_text(record.steps_folder / INSTANCE_POWER, json.dumps(hungriest.instances_mw))
            files["instances"] = INSTANCE_POWER
        return {"failures": found.failures, "modes": figures, "area": areas(circuit), "files": files}

    inputs = [*timed_inputs(record, circuit), core.spec, clock_mhz, simulated_mhz, modes]
    result = check.run(record, progress, inputs, simulate)
    rough = " and ".join(dict.fromkeys(map(str, (known[0], known[-1]))))
    corners = "the typical and the cold corners" if circuit.routed else "the typical corner"
    record.methods[check.name] = (
        f"{_extent(circuit)}; {rough} with pauses and a reset, at {corners}; "
        f"noise in {len(modes)} of {len(known)} modes, at the typical corner"
    )
    record.area = result.get("area")
    _take_power(record, circuit, result.get("modes", []))


def _run_self_test(
    record: Record, core: Core, circuit: Circuit, progress: Progress, clock_mhz: float
) -> None:
    tested = memories(core)
    _BIST_SIM.run(
        record,
        progress,
        [*timed_inputs(record, circuit), core.spec, clock_mhz],
        lambda: {"failures": gate_self_test_failures(core, circuit, clock_mhz)},
    )
    bits = sum(memory.depth * memory.width for memory in tested)
    record.methods[_BIST_SIM.name] = (
        f"{_extent(circuit)}; all {self_test_cycles(tested):,} cycles of March C- on "
        f"{bits:,} bits, at {clock_mhz:g} MHz and the typical corner"
    )


def _take_power(record: Record, circuit: Circuit, modes: list[dict[str, Any]]) -> None:
    """The figures of the netlist that was simulated last take the place of any others."""
    record.power, first = modes, modes[0] if modes else {}
    record.metrics |= {
        "power_mw": first.get("total_mw"),
        "energy_per_transform_nj": first.get("energy_per_transform_nj"),
        "power_annotated": first.get("annotated"),
    }
    record.methods.pop("power_mw", None)
    if macros := first.get("unmeasured_macros"):
        record.metrics["power_without_macros_mw"] = first["cells_mw"]
        record.methods["power_mw"] = f"there is no power model of {', '.join(macros)}"
    elif modes:
        wires = "routed, with extracted wires" if circuit.routed else "before layout, with estimated wires"
        record.methods["power_mw"] = f"simulated activity on noise; {wires}, at the typical corner"
