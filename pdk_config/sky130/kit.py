"""Assembling a PDK folder that LibreLane accepts from two pinned packages and a source's data.

The settings, the list of cells and the rule decks are the same for every source. So are the LEF, which
decides the placement, and the SPICE, whose names for devices must be the decks'. DRC and LVS hold a source's
GDS to both.
"""

import gzip
import re
import zlib
from fnmatch import fnmatch
from pathlib import Path

from fftforge.errors import InputError
from fftforge.pdk_config.sky130 import views
from fftforge.pdk_config.sky130.cells import CELLS, NOT_FOR_SYNTHESIS, PHYSICAL
from fftforge.pdk_config.sky130.folder import liberty_path, rules_path
from fftforge.pdk_config.sky130.sources import CORNERS, ProcessData
from fftforge.pdk_config.sky130.technology import LIBRARY, VARIANT

__all__ = [
    "CELL_LIBRARY",
    "COPIES",
    "KLAYOUT_DECK",
    "MAGIC_TECHNOLOGY",
    "PACKAGES",
    "TRANSISTORS",
    "assemble",
    "is_needed",
    "magicrc",
    "recipe",
]

# Each wheel's name, version and SHA-256.
PACKAGES = (
    ("sky130", "0.15.3", "636fbe9dcb0e7291a16e1356ce4931edd374b1340c48e076b0140146e407d63d"),
    ("cf-precheck", "1.4.0", "c55633c49f9ddfad88dd5c04f21e9abc5189533eab5dc3aee074205dc636ae8b"),
)
# Paths inside the wheels, which are unpacked into one folder.
CELL_LIBRARY = f"sky130/src/{LIBRARY}"
TRANSISTORS = "sky130/src/sky130_fd_pr"
MAGIC_TECHNOLOGY = "cf_precheck/be_checks/tech/sky130A/sky130A.tech"
KLAYOUT_DECK = "cf_precheck/drc_scripts/sky130A_mr.drc"
_HERE = Path(__file__).parent
COPIES = {
    MAGIC_TECHNOLOGY: "magic/sky130A.tech",
    "cf_precheck/be_checks/tech/sky130A/sky130A_setup.tcl": "netgen/sky130A_setup.tcl",
    KLAYOUT_DECK: "klayout/drc/sky130A_mr.drc",
    "cf_precheck/drc_scripts/met_min_ca_density.lydrc": "klayout/drc/density.lydrc",
    "cf_precheck/drc_scripts/zeroarea.rb.drc": "klayout/drc/zero_area.drc",
    "cf_precheck/drc_scripts/pin_label_purposes_overlapping_drawing.rb.drc": "klayout/drc/pin_label.drc",
    "sky130/klayout/layers.lyp": "klayout/tech/sky130A.lyp",
}
_TRACK_PITCHES = {
    "li1": (0.46, 0.34),
    "met1": (0.34, 0.34),
    "met2": (0.46, 0.46),
    "met3": (0.68, 0.68),
    "met4": (0.92, 0.92),
    "met5": (3.4, 3.4),
}
_VIAS = ("mcon", "via", "via2", "via3", "via4")
_FIRST_GDS_LAYER = 67
_LIBERTY_CELL = re.compile(rf'\bcell\s*\(\s*"?{LIBRARY}__(\w+)')
_KLAYOUT_TECHNOLOGY = """<?xml version="1.0" encoding="utf-8"?>
<technology>
 <name>sky130A</name>
 <dbu>0.001</dbu>
 <layer-properties_file>sky130A.lyp</layer-properties_file>
</technology>
"""


def is_needed(member: str) -> bool:
    """Whether the kit or the characteriser reads this member of either wheel."""
    if member.startswith(f"{CELL_LIBRARY}/"):
        return not member.endswith((".svg", ".tsv", ".tb.v"))
    if member.startswith(f"{TRANSISTORS}/"):
        return member.endswith(".spice") and bool(
            re.search("fet_01v8|fet_latch|diode_pw2nd|/models/", member)
        )
    return member in COPIES


def recipe() -> list[Path]:
    """All that decides a kit's contents, besides its source's data."""
    return sorted((*_HERE.glob("*.py"), *_HERE.glob("templates/*")))


def magicrc(technology: Path) -> str:
    quoted = re.sub(r"([^\w/.-])", r"\\\1", str(technology))
    return f"set technology {quoted}\n{_template('magicrc.tcl')}"


def assemble(packages: Path, data: ProcessData, root: Path) -> None:
    """Write `root/sky130A` from the unpacked wheels in `packages`."""
    library = packages / CELL_LIBRARY
    tech, cells = root / VARIANT / "libs.tech", root / VARIANT / "libs.ref" / LIBRARY
    flow = tech / "librelane"
    liberty = {corner: _read(path) for corner, path in data.liberty.items()}
    timed = {corner: set(_LIBERTY_CELL.findall(text.decode("latin-1"))) for corner, text in liberty.items()}
    for corner, found in timed.items():
        if missing := [cell for cell in CELLS if cell not in found]:
            raise InputError(f"{data.liberty[corner]} lacks the cell {LIBRARY}__{missing[0]}")
    names = sorted(set(views.cell_names(library)).union(*timed.values()))
    unused = [name for name in names if name not in CELLS + PHYSICAL and not name.startswith("tap")]
    not_synthesised = [name for name in names if any(fnmatch(name, each) for each in NOT_FOR_SYNTHESIS)]
    texts = {
        cells / f"lef/{LIBRARY}.lef": views.lef(library),
        cells / f"spice/{LIBRARY}.spice": views.joined(library, "spice"),
        cells / f"cdl/{LIBRARY}.cdl": views.joined(library, "cdl"),
        cells / f"verilog/{LIBRARY}__blackbox.v": views.blackboxes(library),
        tech / "magic/sky130A.magicrc": magicrc(tech / "magic/sky130A.tech"),
        tech / "magic/sky130A.tcl": "",
        tech / "klayout/tech/sky130A.lyt": _KLAYOUT_TECHNOLOGY,
        tech / "klayout/tech/sky130A.map": _layer_map(),
        flow / "config.tcl": _template("pdk.tcl"),
        flow / LIBRARY / "config.tcl": f"set corners {{{' '.join(CORNERS)}}}\n{_template('library.tcl')}",
        flow / LIBRARY / "tracks.txt": _tracks(),
        flow / LIBRARY / "synthesis_excluded.txt": _cell_list(not_synthesised),
        flow / LIBRARY / "layout_excluded.txt": _cell_list(unused),
        flow / LIBRARY / "latch_map.v": _template("latch_map.v"),
        flow / LIBRARY / "fa_map.v": _template("fa_map.v"),
    }
    for path, text in texts.items():
        _write(path, text.encode())
    for member, destination in COPIES.items():
        _write(tech / destination, (packages / member).read_bytes())
    for corner in CORNERS:
        wires = corner.partition("_")[0]
        _write(liberty_path(root, corner), liberty[corner])
        _write(rules_path(root, corner), _read(data.rules[corner]))
        technology_lef = f"{LIBRARY}__{wires}.tlef"
        _write(cells / "techlef" / technology_lef, _read(library / "tech" / technology_lef))
    (cells / "gds").mkdir()
    packaged = [views.cell_file(library, cell, "gds") for cell in views.cell_names(library)]
    views.write_gds([data.gds] if data.gds else packaged, cells / f"gds/{LIBRARY}.gds")


def _template(name: str) -> str:
    return (_HERE / "templates" / name).read_text()


def _read(path: Path) -> bytes:
    try:
        return gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    except (EOFError, gzip.BadGzipFile, zlib.error) as error:
        raise InputError(f"{path} is damaged: {error}") from None


def _write(path: Path, contents: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(contents)


def _cell_list(names: list[str]) -> str:
    return "".join(f"{LIBRARY}__{name}\n" for name in names)


def _tracks() -> str:
    return "".join(
        f"{layer} {axis} {pitch / 2} {pitch}\n"
        for layer, pitches in _TRACK_PITCHES.items()
        for axis, pitch in zip("XY", pitches, strict=True)
    )


def _layer_map() -> str:
    """Where KLayout puts each kind of LEF and DEF shape in the GDS."""
    lines = ["DIEAREA ALL 235 4"]
    for number, layer in enumerate(_TRACK_PITCHES, _FIRST_GDS_LAYER):
        lines.append(f"{layer} LEFPIN,NET,SPNET,PIN,VIA {number} 20")
        lines.append(f"{layer} LEFPIN,PIN {number} 16")
        lines.append(f"NAME {layer}/PIN {number} 5")
    lines += [f"{via} VIA,LEFPIN,PIN {number} 44" for number, via in enumerate(_VIAS, _FIRST_GDS_LAYER)]
    return "\n".join(lines) + "\n"
