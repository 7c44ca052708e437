"""The LibreLane variables that differ from its defaults. A config's `librelane` key overrides any of them."""

import re
from collections.abc import Collection
from typing import Any

from fftforge.errors import InputError
from fftforge.flow.steps.overrides import among, refuse_idle
from fftforge.pdk_config import TECHNOLOGY

__all__ = [
    "BLOCK_LAYOUTS",
    "BLOCK_NETLISTS",
    "BLOCK_PARASITICS",
    "CROWDED",
    "DEFAULT_UTILIZATION",
    "DEFINES",
    "FIXED_PADDING",
    "MAY_GROW",
    "OUTSIDE_MACROS",
    "OWN_PLACER",
    "OWN_PLAN",
    "OWN_ROUTER",
    "OWN_TUNER",
    "RETRIES",
    "SEALED_BLOCKS",
    "SETTINGS",
    "SHELL_NEEDS",
    "STOCK_ABC_VARIABLES",
    "STOCK_TREE",
    "TARGET",
    "fitted_to_router",
    "wire_loads",
]

DEFAULT_UTILIZATION = 70.0
BLOCK_NETLISTS = "FFTFORGE_BLOCK_NETLISTS"
BLOCK_LAYOUTS = "FFTFORGE_BLOCK_LAYOUTS"
BLOCK_PARASITICS = "FFTFORGE_BLOCK_PARASITICS"
SEALED_BLOCKS = "FFTFORGE_SEALED_BLOCKS"
OUTSIDE_MACROS = "FFTFORGE_OUTSIDE_MACROS"
OWN_PLACER = "FFTFORGE_OWN_PLACER"
OWN_ROUTER = "FFTFORGE_GRID_ROUTER"
OWN_PLAN = "FFTFORGE_GRID_PLAN"
OWN_TUNER = "FFTFORGE_TUNER"
RETRIES = "FFTFORGE_RETRIES"
TARGET = "FFTFORGE_TARGET"
CROWDED = "FFTFORGE_CROWDED"
MAY_GROW = "FFTFORGE_MAY_GROW"
SHELL_NEEDS = "fftforge__shell_needs"  # The metric from which a shell's plan can be made again.
STOCK_TREE = "FFTFORGE_STOCK_TREE"
FIXED_PADDING = "FFTFORGE_FIXED_PADDING"
DEFINES = ("SYNTHESIS", f"FFTFORGE_{TECHNOLOGY.name.upper()}")
# Variables that start so shape LibreLane's ABC script. Setting one picks that script over the recipe's.
STOCK_ABC_VARIABLES = ("SYNTH_STRATEGY", "SYNTH_SIZING", "SYNTH_ABC_")


def wire_loads(at_slow_corner: float = TECHNOLOGY.loads.slow_wire) -> dict[str, Any]:
    """LAYERS_RC, in kilohms and pF per um."""
    capacitances = {"*": TECHNOLOGY.loads.usual_wire, TECHNOLOGY.corners.any_slow: at_slow_corner}
    return {
        corners: {metal.name: {"res": metal.ohms_per_um / 1000, "cap": cap} for metal in TECHNOLOGY.metals}
        for corners, cap in capacitances.items()
    }


_GATE, _CLOCK_BUFFER = TECHNOLOGY.cells.clock_gates[1], TECHNOLOGY.cells.clock_buffers[4].name
SETTINGS: dict[str, Any] = TECHNOLOGY.settings.always | {
    "SYNTH_CLOCKGATE_MIN_WIDTH": 4,
    "SYNTH_CLOCKGATE_POSEDGE_ICG": "/".join((_GATE.name, *_GATE.inputs[::-1], _GATE.output)),
    "BOTTOM_MARGIN_MULT": 1,
    "TOP_MARGIN_MULT": 1,
    "LEFT_MARGIN_MULT": 6,
    "RIGHT_MARGIN_MULT": 6,
    # A quarter under the limits, since some routed wires are longer than the estimate.
    "DESIGN_REPAIR_MAX_SLEW_PCT": 25,
    "DESIGN_REPAIR_MAX_CAP_PCT": 25,
    "GPL_CELL_PADDING": 4,
    "CTS_ROOT_BUFFER": _CLOCK_BUFFER,
    "CTS_CLK_BUFFERS": [_CLOCK_BUFFER],
    # Clock gates count as macros, which by default get a buffer for every four.
    "CTS_MACRO_CLUSTERING_SIZE": 16,
    "CTS_MACRO_CLUSTERING_MAX_DIAMETER": 150,
    "CTS_APPLY_NDR": "none",
    "CTS_CORNERS": [TECHNOLOGY.corners.typical],
    "RSZ_CORNERS": list(TECHNOLOGY.corners.for_repair),
    # A latch that borrows time has no slack to give, so a setup margin could never be met.
    "PL_RESIZER_SETUP_SLACK_MARGIN": 0,
    "PL_RESIZER_HOLD_SLACK_MARGIN": 0.05,
    "LAYERS_RC": wire_loads(),
    "GRT_ADJUSTMENT": 0.1,
    # The global routes only guide the detailed router, which has the last word.
    "GRT_ALLOW_CONGESTION": True,
    "GRT_OVERFLOW_ITERS": 10,
    # A wire that breaks an antenna rule only once it is routed costs another run of the router.
    "GRT_ANTENNA_REPAIR_MARGIN": 30,
    "DRT_ANTENNA_REPAIR_MARGIN": 30,
    "PRIMARY_GDSII_STREAMOUT_TOOL": "klayout",
    # By default the cells' shapes are read under new names, which leaves every placed cell empty.
    "KLAYOUT_CONFLICT_RESOLUTION": "OverwriteCell",
    # LVS then checks the GDS that goes to the foundry, and not the DEF that it was made from.
    "MAGIC_EXT_USE_GDS": True,
}

# OpenROAD's detailed router needs much more room than ours, and global routes that leave it some.
_FOR_OPENROAD_ROUTER = TECHNOLOGY.settings.for_openroad_router | {
    "FP_CORE_UTIL": "40.0",
    "GRT_OVERFLOW_ITERS": 50,
}
_OF_OPENROAD_ROUTER = "DRT_* GRT_ANTENNA_* RT_CLOCK_* DIODE_CELL DIODE_PADDING"
_OF_OPENROAD_PLACER = """
    GPL_* PL_TARGET_* PL_SKIP_* PL_WIRE_* PL_*_PHI_* PL_KEEP_* PL_TIMING_DRIVEN PL_ROUTABILITY_*
"""
# To set a variable of one of OpenROAD's engines is to ask for that engine in the place of ours.
_ASKED_FOR: dict[str, dict[str, bool]] = {
    _OF_OPENROAD_PLACER: {OWN_PLACER: False},
    "GPL_CELL_PADDING": {FIXED_PADDING: True},
    "CTS_*": {STOCK_TREE: True},
    "GRT_*": {OWN_PLAN: False},
    "PL_RESIZER_SETUP_*": {OWN_TUNER: False},
}


def fitted_to_router(variables: dict[str, Any], kept: Collection[str]) -> dict[str, Any]:
    """Leaves to OpenROAD's engines what ours are not made for. The variables `kept` are the user's."""
    refuse_idle(variables, kept)
    for patterns, changes in _ASKED_FOR.items():
        variables = variables | (changes if among(kept, patterns) else {})
    variables = variables | {MAY_GROW: TARGET in variables or not among(kept, "FP_CORE_UTIL DIE_AREA")}
    lowest = TECHNOLOGY.metals[0].name
    beyond_ours = [
        *["RT_MIN_LAYER"] * (variables.get("RT_MIN_LAYER", lowest) != lowest),
        *["DRT_ASSIGN_NDR"] * bool(variables.get("DRT_ASSIGN_NDR")),
        *["DIE_AREA"] * any(map(float, re.findall(r"[\d.]*\d", str(variables.get("DIE_AREA")))[:2])),
    ]
    other_pins = variables.get(OUTSIDE_MACROS) or among(kept, "MACROS FP_TRACKS_INFO")
    if not variables.get(OWN_ROUTER, not (beyond_ours or other_pins)):
        roomy = {name: value for name, value in _FOR_OPENROAD_ROUTER.items() if name not in kept}
        return variables | roomy | {OWN_ROUTER: False, OWN_PLAN: False}
    for name in (*beyond_ours, *among(kept, _OF_OPENROAD_ROUTER)):
        raise InputError(f"librelane: the grid router cannot obey this {name}; --set router=openroad does")
    return variables
