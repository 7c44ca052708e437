"""The transistors and capacitances that Magic finds in a macro's GDS."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from klayout import db

from fftforge.flow.memories.layout.rules import run_magic
from fftforge.pdk_config.characterize.circuit import Transistor, model_name

__all__ = ["Extracted", "extract"]

_PICOFARADS = {"f": 1e-3, "p": 1.0, "n": 1e3}


@dataclass(frozen=True)
class Extracted:
    """`capacitors` has the pF between each pair of nets."""

    transistors: list[Transistor]
    capacitors: list[tuple[str, str, float]]

    def renamed(self, names: Mapping[str, str]) -> "Extracted":
        return Extracted(
            [
                each._replace(nets=tuple(names.get(net, net) for net in each.nets))
                for each in self.transistors
            ],
            [(names.get(one, one), names.get(other, other), pf) for one, other, pf in self.capacitors],
        )

    def wire_loads(self) -> dict[str, float]:
        loads = defaultdict[str, float](float)
        for one, other, pf in self.capacitors:
            loads[one] += pf
            loads[other] += pf
        return loads


def extract(gds: Path, folder: Path) -> Extracted:
    """Flat, and with only the macro's pins named: no label inside it can then join two wires."""
    layout = db.Layout()
    layout.read(str(gds))
    top = layout.top_cell()
    for index in top.called_cells():
        for layer in layout.layer_indexes():
            layout.cell(index).shapes(layer).clear(db.Shapes.STexts)
    top.flatten(True)
    top.name = "macro"
    layout.write(str(folder / "flat.gds"))
    run_magic("extraction.tcl", folder / "flat.gds", folder)
    found = Extracted([], [])
    with (folder / "macro.spice").open() as file:
        for name, *words in (line.partition("**")[0].lower().split() for line in file if line[0] in "XC"):
            if name[0] == "x":
                sizes = {key: float(value) for key, value in (word.split("=") for word in words[5:])}
                found.transistors.append(Transistor(model_name(words[4]), tuple(words[:4]), sizes))
            else:
                value, unit = words[2], _PICOFARADS.get(words[2][-1])
                found.capacitors.append(
                    (words[0], words[1], float(value[:-1]) * unit if unit else float(value) * 1e12)
                )
    for name in ("flat.gds", "macro.ext", "macro.spice"):
        (folder / name).unlink()
    return found
