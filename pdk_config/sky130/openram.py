"""What OpenRAM needs to know of sky130: its name there, and the foundry's SRAM cells."""

from fftforge.pdk_config.sky130.technology import SKY130, VARIANT

__all__ = [
    "CELLS",
    "COMMIT",
    "CONDUCTORS",
    "DRAWING",
    "GROUND_PIN",
    "LIBRARY",
    "NAME",
    "PLACEHOLDERS",
    "POWER_PIN",
    "REPOSITORY",
    "VIA_ABOVE",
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
