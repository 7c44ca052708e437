"""What OpenRAM needs to know of sky130: its name there, and the foundry's SRAM cells."""

from fftforge.pdk_config.sky130.technology import SKY130, VARIANT

__all__ = [
    "BIT_CELLS",
    "BIT_CELL_DEVICES",
    "CELLS",
    "COMMIT",
    "CONDUCTORS",
    "DEEP_WELL",
    "DEEP_WELL_OVERLAP_NM",
    "DRAWING",
    "GROUND_PIN",
    "IMPLANT",
    "IMPLANT_SPACING_NM",
    "LEAST_PIN_DEPTH_UM",
    "LIBRARY",
    "NAME",
    "PLACEHOLDERS",
    "POWER_PIN",
    "REPOSITORY",
    "SLIT_METAL",
    "VIA_ABOVE",
    "WAIVED",
    "WELL",
]

NAME = "sky130"
# OpenRAM insists on these files under PDK_ROOT, though it reads them only to run other tools.
PLACEHOLDERS = tuple(
    f"{VARIANT}/libs.tech/{name}"
    for name in ("ngspice/sky130.lib.spice", f"magic/{VARIANT}.magicrc", "netgen/setup.tcl")
)

LIBRARY = "sky130_fd_bd_sram"
REPOSITORY = f"https://github.com/VLSIDA/{LIBRARY}.git"
COMMIT = "dd64256961317205343a3fd446908b42bafba388"
CELLS = tuple(
    f"openram_{name}"
    for name in (
        *("dff", "sense_amp", "write_driver", "dp_nand2_dec", "dp_nand3_dec", "dp_nand4_dec"),
        *("dp_cell", "dp_cell_dummy", "dp_cell_replica", "dp_cell_cap_col", "dp_cell_cap_row"),
    )
)

POWER_PIN, GROUND_PIN = "vccd1", "vssd1"
# The GDS layers that a macro's wires use, and the data types of a wire and of the via above it.
CONDUCTORS = tuple(layer.gds for layer in SKY130.layers[:-1])
DRAWING, VIA_ABOVE = 20, 44

BIT_CELLS = f"{LIBRARY}__openram_dp_cell*"
BIT_CELL_DEVICES = ("special_nfet_latch", "special_pfet_latch")
# The rules that the foundry's bit cells break, as they are drawn for its own masks: KLayout's, then Magic's.
WAIVED = frozenset(
    {
        "MR_mcon.CON.10",
        *(f"diff/tap.{number}" for number in (1, 2, 3, 9, 10)),
        *(f"li.{number}" for number in (1, 3, 5, "c2")),
        *(f"licon.{number}" for number in (1, "5a", "5c", 7, 8, "8a", 11, 14)),
        *(f"poly.{number}" for number in (2, 4, 7, 8)),
        *("met1.4", "psd.10b", "via.1a + 2 * via.4a"),
        "This layer can't abut or partially overlap between subcells",
    }
)
# The rules that OpenRAM's own drawing breaks, and their layers.
WELL, DEEP_WELL, DEEP_WELL_OVERLAP_NM = (64, 20), (64, 18), 1030
IMPLANT, IMPLANT_SPACING_NM = (94, 20), 380
SLIT_METAL = (69, 20), 140  # And its spacing in nm.
LEAST_PIN_DEPTH_UM = 0.65  # A pin then has the least area of its metal.
