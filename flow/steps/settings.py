"""The LibreLane variables that differ from its defaults. A config's `librelane` key overrides any of them."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

__all__ = [
    "BAND_PLACER",
    "BLOCK_NETLISTS",
    "BLOCK_PARASITICS",
    "DEFAULT_UTILIZATION",
    "DEFINES",
    "OWN_PLAN",
    "OWN_ROUTER",
    "SETTINGS",
    "STOCK_ABC_VARIABLES",
    "fitted_to_router",
    "wire_loads",
]

DEFAULT_UTILIZATION = 70.0
BAND_PLACER = "FFTFORGE_BAND_PLACER"
BLOCK_NETLISTS = "FFTFORGE_BLOCK_NETLISTS"
BLOCK_PARASITICS = "FFTFORGE_BLOCK_PARASITICS"
OWN_ROUTER = "FFTFORGE_GRID_ROUTER"
OWN_PLAN = "FFTFORGE_GRID_PLAN"
DEFINES = ("SYNTHESIS", "FFTFORGE_SKY130")
# Variables that start so shape LibreLane's ABC script. Setting one picks that script over the recipe's.
STOCK_ABC_VARIABLES = ("SYNTH_STRATEGY", "SYNTH_SIZING", "SYNTH_ABC_")

_CELL = "sky130_fd_sc_hd__"
_OHMS_PER_UM = {"met1": 0.893, "met2": 0.893, "met3": 0.157, "met4": 0.157, "met5": 0.018}


def wire_loads(at_slow_corner: float | None = None) -> dict[str, Any]:
    """LAYERS_RC, in kilohms and pF per um.

    The technology LEF leaves out the neighbouring wires, and so half the capacitance that extraction finds;
    repair would then choose buffers that are too weak.
    """
    capacitances = {"*": 1.6e-4} | ({"*_ss_*": at_slow_corner} if at_slow_corner else {})
    return {
        corners: {layer: {"res": ohms / 1000, "cap": cap} for layer, ohms in _OHMS_PER_UM.items()}
        for corners, cap in capacitances.items()
    }


SETTINGS: dict[str, Any] = {
    "SYNTH_CLOCKGATE_MIN_WIDTH": 4,
    "SYNTH_CLOCKGATE_POSEDGE_ICG": f"{_CELL}dlclkp_1/GATE/CLK/GCLK",
    # and2_0 beside a decap breaks rule npc.2, and the repair steps take the delay cells for buffers.
    "EXTRA_EXCLUDED_CELLS": [f"{_CELL}{name}" for name in ("and2_0", "clkdlybuf*", "dlymetal*")],
    # The router searches a grid of every layer's tracks. Here all lie on those of met1 and met2, which leaves
    # a fraction of the usual points.
    "FP_TRACKS_INFO": str(Path(__file__).with_name("tracks.txt")),
    "BOTTOM_MARGIN_MULT": 1,
    "TOP_MARGIN_MULT": 1,
    "LEFT_MARGIN_MULT": 6,
    "RIGHT_MARGIN_MULT": 6,
    # Slews are repaired to 1 ns, a third under the limit, since routed wires are longer than estimated ones.
    "DESIGN_REPAIR_MAX_SLEW_PCT": 33,
    "GPL_CELL_PADDING": 4,
    "CTS_ROOT_BUFFER": f"{_CELL}clkbuf_4",
    "CTS_CLK_BUFFERS": [f"{_CELL}clkbuf_4"],
    # Clock gates count as macros, which by default get a buffer for every four.
    "CTS_MACRO_CLUSTERING_SIZE": 16,
    "CTS_MACRO_CLUSTERING_MAX_DIAMETER": 150,
    "CTS_APPLY_NDR": "none",
    # A latch that borrows time has no slack to give, so a setup margin could never be met.
    "PL_RESIZER_SETUP_SLACK_MARGIN": 0,
    "PL_RESIZER_HOLD_SLACK_MARGIN": 0.05,
    "LAYERS_RC": wire_loads(),
    "GRT_ADJUSTMENT": 0.1,
    # The share of li1 and of each metal to hold back. Flip-flops, adders and pins take up much of the lowest
    # metals, and wires planned there leave the detailed router many violations to work off.
    "GRT_LAYER_ADJUSTMENTS": [0.99, 0.6, 0.3, 0.1, 0.1, 0.1],
    # The global routes only guide the detailed router, which has the last word.
    "GRT_ALLOW_CONGESTION": True,
    "GRT_OVERFLOW_ITERS": 10,
    # A wire that breaks an antenna rule only once it is routed costs another run of the router.
    "GRT_ANTENNA_REPAIR_MARGIN": 30,
    "PRIMARY_GDSII_STREAMOUT_TOOL": "klayout",
    # By default the cells' shapes are read under new names, which leaves every placed cell empty.
    "KLAYOUT_CONFLICT_RESOLUTION": "OverwriteCell",
    # LVS then checks the GDS that goes to the foundry, and not the DEF that it was made from.
    "MAGIC_EXT_USE_GDS": True,
}

# OpenROAD's detailed router needs much more room than ours, and global routes that leave it some.
_FOR_OPENROAD_ROUTER: dict[str, Any] = {
    "FP_CORE_UTIL": "40.0",
    "GRT_LAYER_ADJUSTMENTS": [0.99, 0.8, 0.6, 0.1, 0.1, 0.1],
    "GRT_OVERFLOW_ITERS": 50,
}


def fitted_to_router(variables: dict[str, Any], kept: Collection[str]) -> dict[str, Any]:
    """Leaves to OpenROAD's router what ours is not made for. The variables `kept` are the user's."""
    wanted = str(variables.get(OWN_ROUTER, True)).lower() not in ("false", "0")
    other_rules = variables.get("RT_MIN_LAYER", "met1") != "met1" or variables.get("DRT_ASSIGN_NDR")
    other_pins = variables.get("FFTFORGE_OUTSIDE_MACROS") or {"MACROS", "FP_TRACKS_INFO"} & set(kept)
    if wanted and not other_rules and (OWN_ROUTER in kept or not other_pins):
        return variables
    changes = {name: value for name, value in _FOR_OPENROAD_ROUTER.items() if name not in kept}
    return variables | changes | {OWN_ROUTER: False, OWN_PLAN: False}
