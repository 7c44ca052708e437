"""What Tiny Tapeout and Caravel fix for a design in sky130. Lengths are in nm."""

__all__ = [
    "BLOCK_SETTINGS",
    "CARAVEL_FILES",
    "CARAVEL_SUPPLIES",
    "CARAVEL_WRAPPER",
    "LVS_MODELS",
    "TILES",
    "TILE_FIRST_PIN",
    "TILE_LAYERS",
    "TILE_PIN",
    "TILE_PIN_PITCH",
    "TILE_STRAP",
]

# Both shuttles keep met5 for their own straps, which reach down to the block's on met4.
BLOCK_SETTINGS = {"PDN_MULTILAYER": False, "RT_MAX_LAYER": "met4", "PDN_VPITCH": 77.74}

# Those that the project template offers, smallest first.
TILES = {
    "1x1": (161_000, 111_520),
    "1x2": (161_000, 225_760),
    "2x2": (334_880, 225_760),
    "3x2": (508_760, 225_760),
    "4x2": (682_640, 225_760),
    "6x2": (1_030_400, 225_760),
    "8x2": (1_378_160, 225_760),
}
# The pins run leftwards along the top edge, on met4.
TILE_FIRST_PIN, TILE_PIN_PITCH, TILE_PIN = 146_740, 2_760, (300, 1_000)
# The least width of a supply strap, and the furthest that it may end from the top and the bottom.
TILE_STRAP = (1_200, 10_000)
# Those that standard cells and wires up to met4 use. The shuttle allows them all.
TILE_LAYERS = frozenset(
    [(layer, kind) for layer in (64, 67, 68, 69, 70, 71) for kind in (5, 16, 20)]
    + [(layer, 44) for layer in (65, 66, 67, 68, 69, 70, 78, 83, 93)]
    + [
        (64, 59),
        (65, 20),
        (66, 15),
        (66, 20),
        (81, 4),
        (81, 23),
        (94, 20),
        (95, 20),
        (122, 16),
        (235, 4),
        (236, 0),
    ]
)

CARAVEL_FILES = (
    "https://raw.githubusercontent.com/chipfoundry/caravel/2531d883c79db5d9c7da61d291b48a27acb1eb57/gds"
)
# Its folder in FFTFORGE_PDK_DATA, its name, and the SHA-256 of the plain GDS.
CARAVEL_WRAPPER = (
    "shuttles/caravel/gds",
    "user_project_wrapper_empty.gds",
    "d1efa06b6bf13523b9efc363e4c5f1789db12c5d114ad1bcf54cc3466e342333",
)
# The power and the ground that the block uses come first.
CARAVEL_SUPPLIES = ("vccd1", "vssd1", "vccd2", "vssd2", "vdda1", "vssa1", "vdda2", "vssa2")
LVS_MODELS = {
    "STD_CELL_LIBRARY": "sky130_fd_sc_hd",
    "INCLUDE_CONFIGS": ["$LVS_ROOT/tech/$PDK/lvs_config.base.json"],
}
