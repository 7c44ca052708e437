"""The cell library's one-file-per-cell views, joined into the one file per view that tools read."""

import re
from collections.abc import Iterable
from pathlib import Path

from fftforge.errors import InputError
from fftforge.pdk_config.sky130.cells import CELLS, PHYSICAL
from fftforge.pdk_config.sky130.technology import LIBRARY

__all__ = ["blackboxes", "cell_file", "cell_names", "joined", "lef", "write_gds", "write_simulation_models"]

_BLOCK_COMMENT = re.compile(r"/\*.*?\*/", re.DOTALL)
_TIMING_CHECK = re.compile(r"^\s*\$(setuphold|recrem|width|setup|hold|recovery|removal)\b.*\n", re.MULTILINE)
_WELL_PIN = re.compile(r"^  PIN (VNB|VPB)\n.*?^  END \1\n", re.DOTALL | re.MULTILINE)
# Filler cells that a whole PDK adds to the library. They have no pins but the supplies.
_EXTRA_FILLERS = (
    "decap_12",
    *(f"decap_{part}_12" for part in (20, 40, 60, 80)),
    "fill_4",
    "fill_8",
    "fill_12",
)


def cell_names(library: Path) -> list[str]:
    """Every cell in the foundry's library folder, such as `nand2_1`."""
    return sorted(path.stem.removeprefix(f"{LIBRARY}__") for path in library.glob("cells/*/*.gds"))


def cell_file(library: Path, cell: str, view: str) -> Path:
    folder = cell if cell == "macro_sparecell" else cell.rpartition("_")[0]
    return library / "cells" / folder / f"{LIBRARY}__{cell}.{view}"


def joined(library: Path, view: str) -> str:
    return "".join(cell_file(library, cell, view).read_text() + "\n" for cell in cell_names(library))


def lef(library: Path) -> str:
    header = 'VERSION 5.7 ;\nBUSBITCHARS "[]" ;\nDIVIDERCHAR "/" ;\n'
    return header + "".join(_macro(library, cell) for cell in cell_names(library)) + "END LIBRARY\n"


def _macro(library: Path, cell: str) -> str:
    plain, extracted = (_macro_text(cell_file(library, cell, view)) for view in ("lef", "magic.lef"))
    if cell.startswith("diode"):  # Only this view has the diffusion area that makes it a cure for antennas.
        return extracted.replace("CLASS CORE ;", "CLASS CORE ANTENNACELL ;")
    # The router finds its way into the plain view's pins in about half the time, but its wells have no shape.
    wells = {found[1]: found[0] for found in _WELL_PIN.finditer(extracted)}
    return _WELL_PIN.sub(lambda found: wells.get(found[1], ""), plain.replace("  SOURCE USER ;\n", ""))


def _macro_text(path: Path) -> str:
    text = path.read_text()
    return text[text.index("\nMACRO ") + 1 : text.rindex("END LIBRARY")]


def write_gds(layouts: Iterable[Path], path: Path) -> None:
    import klayout.db

    layout = klayout.db.Layout()
    options = klayout.db.LoadLayoutOptions()
    options.cell_conflict_resolution = klayout.db.LoadLayoutOptions.CellConflictResolution.SkipNewCell
    for source in layouts:
        try:
            layout.read(str(source), options)
        except RuntimeError as error:
            raise InputError(f"{source} is damaged: {error}") from None
    if missing := [cell for cell in CELLS + PHYSICAL if not layout.has_cell(f"{LIBRARY}__{cell}")]:
        raise InputError(f"{source} lacks the cell {LIBRARY}__{missing[0]}")
    # The tie cell of 2020 leaves a slit in its nitride cut beside some neighbours, against the rule npc.2.
    # SkyWater has since filled it with this band, which changes nothing in the corrected cell.
    band = klayout.db.DBox(0, 0.745, 1.38, 1.345)
    layout.cell(f"{LIBRARY}__conb_1").shapes(layout.layer(95, 20)).insert(band)
    saving = klayout.db.SaveLayoutOptions()
    saving.gds2_write_timestamps = False
    saving.write_context_info = False
    layout.write(str(path), saving)


def blackboxes(library: Path) -> str:
    """Every cell's ports, with the supplies if USE_POWER_PINS is defined."""
    powered, plain = (_modules(library, view) for view in ("blackbox.pp.v", "blackbox.v"))
    plain = re.sub(r"^\s*supply[01] .*\n", "", plain, flags=re.MULTILINE)
    return f"`ifdef USE_POWER_PINS\n{powered}`else\n{plain}`endif\n"


def write_simulation_models(library: Path, folder: Path) -> None:
    """Write the files that `Pdk.verilog_models` describes."""
    timescale = "`timescale 1ns / 1ps\n"
    fillers = "".join(f"module sky130_ef_sc_hd__{name} ();\nendmodule\n" for name in _EXTRA_FILLERS)
    primitives = (each / f"{LIBRARY}__{each.name}.v" for each in sorted((library / "models").iterdir()))
    (folder / "primitives.v").write_text(timescale + _definitions(primitives, "primitive") + fillers)
    # Without some delay a flip-flop's new value would race a gated clock.
    functional = _modules(library, "functional.v").replace("`UNIT_DELAY", "#0.01")
    (folder / "functional.v").write_text(timescale + functional)
    # Icarus runs no timing checks, so it never drives the delayed copies of the pins that they make.
    timed = _TIMING_CHECK.sub("", _modules(library, "timing.v"))
    timed = re.sub(r"^\s*wire\s+\w+_delayed\s*;\n", "", timed, flags=re.MULTILINE)
    # It also refuses a path with a data source but no edge, and warns of every min:typ:max.
    timed = re.sub(r"\( (\w+) => \( (\w+) [+-]?: \w+ \) \)", r"(\1 => \2)", timed).replace("0:0:0", "0")
    (folder / "timed.v").write_text(timescale + re.sub(r"(\w+)_delayed\b", r"\1", timed))


def _modules(library: Path, view: str) -> str:
    cells = (cell for cell in cell_names(library) if not cell.startswith(("lpflow", "probe", "macro")))
    return _definitions((cell_file(library, cell, view) for cell in cells), "module")


def _definitions(paths: Iterable[Path], keyword: str) -> str:
    definition = re.compile(rf"^{keyword} .*?^end{keyword}\b", re.DOTALL | re.MULTILINE)
    texts = (_BLOCK_COMMENT.sub("", path.read_text()) for path in paths)
    return "".join(f"{found}\n" for text in texts for found in definition.findall(text))
