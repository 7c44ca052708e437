"""What a parent design needs beside the layout: a black box, and power in the timing model."""

import re
from collections import Counter

from fftforge.files import write_text
from fftforge.flow.gatesim.circuit import Circuit
from fftforge.flow.harden.folder import FINAL
from fftforge.flow.netlist.hierarchy import Hierarchy
from fftforge.flow.netlist.model import Netlist
from fftforge.flow.record import Record
from fftforge.flow.tools.pdk import find_pdk
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["add_views"]

_LEAKAGE = re.compile(r'\bcell \("?(\w+)"?\)(?:(?!\bcell \().)*?cell_leakage_power : ([\d.e+-]+)', re.S)


def add_views(record: Record) -> None:
    circuit = Circuit.of(record)
    record.files["black_box"] = f"{FINAL}/{circuit.top}.bb.v"
    write_text(record.path.parent / record.files["black_box"], _black_box(circuit.netlist))
    if not (milliwatts := record.metrics["power_mw"]):
        return
    pdk, cells = find_pdk(), _kinds(circuit.hierarchy)
    leaking = record.power[0]["groups_mw"]["leakage"] if record.power else 0
    picojoules = 1000 * (milliwatts - leaking) / record.config["clock_mhz"]
    for corner in (each for each in pdk.corners if f"lib_{each}" in record.files):
        library, model = pdk.liberty(corner).read_text("utf-8"), record.file(f"lib_{corner}")
        nanowatts = sum(cells[name] * float(leakage) for name, leakage in _LEAKAGE.findall(library))
        volts = float(re.findall(r"nom_voltage : ([\d.]+)", library)[0])
        energy = picojoules * (volts / TECHNOLOGY.supplies.volts) ** 2
        write_text(model, _with_power(model.read_text("utf-8"), circuit.clock, energy, 1000 * nanowatts))


def _kinds(design: Hierarchy) -> Counter[str]:
    own = Counter(cell.module for cell in design.netlist.cells)
    return sum((_kinds(design.blocks[instance.module]) for instance in design.nets), own)


def _with_power(model: str, clock: str, picojoules: float, picowatts: float) -> str:
    """Each edge of the clock takes half of a cycle's energy."""
    edges = "".join(f' {way}_power(scalar) {{ values("{picojoules / 2:.5g}"); }}' for way in ("rise", "fall"))
    pin = f'    pin("{clock}") {{\n'
    note = "/* The mean of a working cycle at the typical corner, times the square of the supplies' ratio. */"
    model = model.replace(pin, f"{pin}      {note}\n      internal_power() {{{edges} }}\n", 1)
    return model.replace(
        "    is_macro_cell", f"    cell_leakage_power : {picowatts:.5g};\n    is_macro_cell", 1
    )


def _black_box(netlist: Netlist) -> str:
    def plain(name: str) -> str:
        return name if re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII) else f"\\{name} "

    supplies = "".join(
        f"    inout {net},\n" for net in (TECHNOLOGY.supplies.power, TECHNOLOGY.supplies.ground)
    )
    ports = ",\n".join(
        f"    {port.direction} {'[{}:{}] '.format(*port.span) if port.span else ''}{plain(name)}"
        for name, port in netlist.ports.items()
    )
    return (
        f"/// sta-blackbox\n(* blackbox *)\nmodule {netlist.top} (\n"
        f"`ifdef USE_POWER_PINS\n{supplies}`endif\n{ports}\n);\nendmodule\n"
    )
