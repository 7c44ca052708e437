"""The pads of an all-1.8 V ring, and the rest that a die of its own needs. Lengths are in nm.

A pad's origin is on the edge that faces the core, and it reaches `DEPTH` outwards.
"""

from dataclasses import dataclass
from pathlib import Path

from fftforge.pdk_config.sky130.technology import VARIANT

__all__ = [
    "BOND_POINT",
    "BUSES",
    "CORNER",
    "CORNER_SIZE",
    "DENSITIES",
    "DEPTH",
    "FILL",
    "FILLERS",
    "FINGERS",
    "FROM_CORE",
    "HIGH",
    "LIBRARY",
    "LOW",
    "PAD",
    "PIN_DEPTH",
    "SEAL_RING",
    "SEAL_WIDTH",
    "SIGNAL",
    "SIGNAL_PINS",
    "SIGNAL_WIDTH",
    "SLICES",
    "SUPPLIES",
    "SUPPLY_WIDTH",
    "TO_CORE",
    "PadFiles",
    "controls",
    "in_folder",
    "in_whole_pdk",
]

LIBRARY, _PREFIX = "sky130_fd_io", "sky130_ef_io__"
DEPTH, PIN_DEPTH, SIGNAL_WIDTH, SUPPLY_WIDTH = 197_965, 2_035, 80_000, 75_000
SIGNAL, CORNER, CORNER_SIZE = f"{_PREFIX}gpiov2_pad", f"{_PREFIX}corner_pad", (200_000, 204_000)
FILLERS = {1000 * width: f"{_PREFIX}com_bus_slice_{width}um" for width in (20, 10, 5, 1)}
# Each is 20 um wide, and ties buses that have no pad of their own to those that have.
SLICES = tuple(
    f"{_PREFIX}connect_{buses}_slice_20um"
    for buses in ("vcchib_vccd_and_vswitch_vddio", "vdda_vddio_and_vssa_vssio")
)
# By net: the core's power and ground, then the pads' own.
SUPPLIES = {net: f"{_PREFIX}{net}_lvc_clamped_pad" for net in ("vccd", "vssd", "vddio", "vssio")}
BOND_POINT = (40_000, 133_500)  # On met5, in every pad.
FINGERS = ((500, 24_500), (50_755, 74_700))  # On met3, from a core supply's pad towards the core.
# A height at which each net's bus crosses the left edge of every pad, on met5.
BUSES = {"vccd": 9_000, "vssd": 42_000, "vddio": 20_000, "vssio": 26_000}

PAD, TO_CORE, FROM_CORE, HIGH, LOW = "PAD", "IN", "OUT", "TIE_HI_ESD", "TIE_LO_ESD"
# The metal, counted from 1, and the two sides of each pin of the signal pad that is used.
SIGNAL_PINS = {
    "OE_N": (2, 3_375, 3_605),
    "IB_MODE_SEL": (2, 5_420, 5_650),
    "VTRIP_SEL": (2, 6_130, 6_390),
    "ENABLE_VDDA_H": (2, 12_755, 13_015),
    "ENABLE_VSWITCH_H": (2, 16_310, 16_570),
    FROM_CORE: (2, 22_355, 22_615),
    "HLD_OVR": (2, 26_600, 26_860),
    "DM[2]": (2, 28_490, 28_750),
    "ANALOG_SEL": (2, 30_750, 31_010),
    "HLD_H_N": (2, 31_815, 32_075),
    "ENABLE_H": (2, 35_460, 35_720),
    "ENABLE_INP_H": (2, 38_390, 38_650),
    "INP_DIS": (2, 45_245, 45_505),
    "ANALOG_POL": (3, 45_865, 46_195),
    "DM[0]": (2, 49_855, 50_115),
    "ANALOG_EN": (1, 62_430, 62_690),
    "DM[1]": (2, 66_835, 67_095),
    "SLOW": (2, 77_610, 77_870),
    "ENABLE_VDDIO": (3, 78_580, 78_910),
    HIGH: (2, 78_705, 78_905),
    TO_CORE: (3, 79_240, 79_570),
    LOW: (2, 79_715, 79_915),
}

SEAL_RING = (
    "io/gds",
    "advSeal_6um_gen.gds",
    "9ecb39f582ef63fabef72b1e055b7d6e0d44c77c07e1f339c34b79f62576ea0e",
)
SEAL_WIDTH = 6_000
# For each metal: its fill's GDS layer and datatype, the side of a square, and the least gap between two.
FILL = (
    ((36, 28), 5_000, 700),
    ((41, 28), 5_000, 700),
    ((34, 28), 5_000, 700),
    ((51, 28), 5_000, 700),
    ((59, 28), 15_000, 1_600),
)
DENSITIES = (
    *[(0.35, 0.60)] * 4,
    (0.45, 0.76),
)  # The least and the most of the die that each metal may cover.
_CORNERS = {"slow": "ss_ss_100C_1v60_1v65", "fast": "ff_ss_n40C_1v95_1v95"}


def controls(direction: str) -> dict[str, int]:
    """The level to which each control pin of an input's or an output's pad is tied."""
    high = {"ENABLE_H", "HLD_H_N", "ENABLE_VDDIO", "ENABLE_VDDA_H"}
    high |= {"DM[0]", "OE_N"} if direction == "input" else {"DM[2]", "DM[1]", "INP_DIS"}
    live = {HIGH, LOW, TO_CORE, *[FROM_CORE] * (direction == "output")}
    return {pin: int(pin in high) for pin in SIGNAL_PINS if pin not in live}


@dataclass(frozen=True)
class PadFiles:
    """`liberty` has the signal pad's, at the `slow` and the `fast` corner."""

    gds: list[Path]
    liberty: dict[str, Path]

    @property
    def missing(self) -> list[Path]:
        return [path for path in (*self.gds, *self.liberty.values()) if not path.is_file()]


def in_folder(folder: Path) -> PadFiles:
    """Under FFTFORGE_PDK_DATA."""
    liberty = {name: folder / f"io/lib/{SIGNAL}_{corner}.lib.gz" for name, corner in _CORNERS.items()}
    return PadFiles([folder / "io/gds/sky130_ef_io.gds.gz"], liberty)


def in_whole_pdk(root: Path) -> PadFiles:
    views = root / VARIANT / "libs.ref" / LIBRARY
    liberty = {name: views / f"lib/{SIGNAL}_wrapped_{corner}.lib" for name, corner in _CORNERS.items()}
    return PadFiles([views / f"gds/{name}.gds" for name in (LIBRARY, "sky130_ef_io", SLICES[0])], liberty)
