"""Extracting the cells' transistors and parasitics from the foundry's GDS."""

import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

import klayout.db

from fftforge import processes
from fftforge.errors import ToolError
from fftforge.pdk_config.sky130 import kit, views
from fftforge.pdk_config.sky130.technology import LIBRARY

__all__ = ["extract"]

_DIFFUSION, _POLY, _CONTACT = (65, 20), (66, 20), (66, 44)
_EXT_PER_MICRON = 1e8
# Device, lower left corner, then the gate, left and right nodes among the quoted ones.
_EXT_TRANSISTOR = re.compile(r'device \S+ (\S*fet\S*) (-?\d+) (-?\d+) [^"]*"\S+"' + r'[^"]*"(\S+)"' * 3)


@dataclass(frozen=True)
class _Gate:
    device: str
    control: str
    left: str
    right: str
    box: klayout.db.Box


def extract(magic: Path, packages: Path, cells: tuple[str, ...], folder: Path) -> None:
    """Write `folder/CELL.spice` for each cell, with every wiring capacitance."""
    technology = packages / kit.MAGIC_TECHNOLOGY
    contact_ohms = {
        polarity: int(re.findall(rf"^ *contact +{polarity}dc,\S+\s+(\d+)", technology.read_text(), re.M)[0])
        / 1e3
        for polarity in "np"
    }
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        lines = []
        for cell in cells:
            (work / f"{cell}.gds").symlink_to(views.cell_file(packages / kit.CELL_LIBRARY, cell, "gds"))
            lines += [f"gds read {cell}.gds", f"load {LIBRARY}__{cell}", "extract all", "ext2spice lvs"]
            lines += ["ext2spice cthresh 0", f"ext2spice -o {cell}.spice"]
        (work / "magicrc").write_text(kit.magicrc(technology))
        (work / "extract.tcl").write_text("\n".join([*lines, "quit -noprompt\n"]))
        command = [str(magic), "-dnull", "-noconsole", "-rcfile", "magicrc", "extract.tcl"]
        done = processes.run(command, work)
        for cell in cells:
            if not (work / f"{cell}.spice").is_file():
                raise ToolError(f"Magic did not extract {cell}: {done.output[-600:]}")
            geometry = _Geometry(
                work / f"{cell}.gds", (work / f"{LIBRARY}__{cell}.ext").read_text(), contact_ohms
            )
            netlist = (work / f"{cell}.spice").read_text().replace("\n+", " ")
            (folder / f"{cell}.spice").write_text(
                re.sub(r"(?m)^X.*fet.* w=(\S+).*", geometry.complete, netlist)
            )


class _Geometry:
    """Measures in the GDS what Magic leaves out of a transistor."""

    def __init__(self, gds: Path, ext: str, contact_ohms: dict[str, float]) -> None:
        layout = klayout.db.Layout()
        layout.read(str(gds))
        self._diffusion, poly, self._contacts = (
            klayout.db.Region(layout.top_cell().begin_shapes_rec(layout.layer(*layer))).merged()
            for layer in (_DIFFUSION, _POLY, _CONTACT)
        )
        self._terminals = self._diffusion - poly
        self._name, self._micron, self._contact_ohms = gds.name, layout.dbu, contact_ohms
        boxes = [gate.bbox() for gate in (self._diffusion & poly).each()]
        unit = float(re.findall(r"^scale \d+ \d+ (\S+)", ext, re.MULTILINE)[0]) / _EXT_PER_MICRON / layout.dbu
        self._gates = []
        for device, x, y, control, left, right in _EXT_TRANSISTOR.findall(ext):
            box = next(
                box for box in boxes if box.contains(round(int(x) * unit) + 1, round(int(y) * unit) + 1)
            )
            self._gates.append(_Gate(device, control, left, right, box))
        self._unclaimed = list(self._gates)

    def complete(self, transistor: re.Match[str]) -> str:
        """Add the distances to the diffusion's ends, and the contacts' resistance in ohms.

        The isolation around a short diffusion strains it, which weakens an nfet and strengthens a pfet.
        """
        _, drain, control, source, _, device, *_ = transistor[0].split()
        for gate in self._unclaimed:
            same_width = abs(gate.box.height() * self._micron - float(transistor[1])) < 0.001
            if same_width and gate == _Gate(device, control, source, drain, gate.box):
                break
        else:
            raise ToolError(f"cannot find this transistor in {self._name}: {transistor[0]}")
        self._unclaimed.remove(gate)
        box = gate.box
        row = klayout.db.Region(klayout.db.Box(-(10**6), box.bottom, 10**6, box.top))
        island = (self._diffusion & row).interacting(klayout.db.Region(box)).bbox()
        added = {
            "sa": (box.left - island.left) * self._micron,
            "sb": (island.right - box.right) * self._micron,
            "rs": self._resistance(gate, box.left - 2),
            "rd": self._resistance(gate, box.right + 1),
        }
        return transistor[0] + "".join(f" {name}={value:.4g}" for name, value in added.items())

    def _resistance(self, gate: _Gate, x: int) -> float:
        beside = klayout.db.Region(klayout.db.Box(x, gate.box.bottom, x + 1, gate.box.top))
        terminal = self._terminals.interacting(beside)
        contacts = self._contacts.interacting(terminal).count()
        # Fingers of one transistor conduct together, and so share the contacts between them.
        fingers = klayout.db.Region()
        for each in self._gates:
            if each.control == gate.control:
                fingers.insert(each.box)
        ohms = self._contact_ohms["n" if "nfet" in gate.device else "p"]
        return float(ohms * fingers.interacting(terminal).count() / contacts) if contacts else 0.0
