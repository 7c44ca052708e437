"""Refuses the LibreLane variables that would have no effect, so that each is obeyed or refused."""

from collections.abc import Collection, Iterable, Mapping
from fnmatch import fnmatchcase
from typing import Any

from fftforge.errors import InputError

__all__ = ["UNREAD", "among", "refuse_idle"]

# LibreLane's steps declare these, and ours have no use for them.
UNREAD = """
    CELL_BB_VERILOG_MODELS CELL_CDLS CELL_MAGLEFS CELL_MAGS CELL_VERILOG_MODELS CLOCK_NET DEFAULT_MAX_TRAN
    DESIGN_DIR DRT_SAVE_SNAPSHOTS EXTRA_CDLS EXTRA_SITES FP_FLIP_SITES LVS_* MAGIC_DRC_* MAGIC_EXT_*
    MAGIC_GDS_* MAGIC_INCLUDE_* MAGIC_LEF_* MAGIC_PDK_SETUP MAGIC_TECH MAGIC_WRITE_* PAD_* PDN_RAIL_OFFSET
    PRIMARY_GDSII_STREAMOUT_TOOL RCX_SDC_FILE STA_MAX_VIOLATOR_COUNT STD_CELL_LIBRARY SYNTH_ADDER_TYPE
    SYNTH_AUTONAME SYNTH_CSA_MAP SYNTH_DIRECT_WIRE_BUFFERING SYNTH_ELABORATE_ONLY SYNTH_FA_MAP SYNTH_KEEP_*
    SYNTH_NORMALIZE_* SYNTH_RCA_MAP SYNTH_SHARE_RESOURCES SYNTH_SHOW SYNTH_SPLITNETS SYNTH_WRITE_NOATTR
    VERILOG_POWER_DEFINE YOSYS_LOG_LEVEL
"""
_OWN_SDC = "PNR_SDC_FILE SIGNOFF_SDC_FILE FALLBACK_SDC"
# Variables that count only beside one of some others.
_NEEDS = {
    "CLOCK_*_CONSTRAINT IO_DELAY_CONSTRAINT TIME_DERATING_CONSTRAINT MAX_CAPACITANCE_CONSTRAINT": _OWN_SDC,
    "OUTPUT_CAP_LOAD SYNTH_*DRIVING_CELL": _OWN_SDC,
    "MAX_FANOUT_CONSTRAINT MAX_TRANSITION_CONSTRAINT": f"{_OWN_SDC} SYNTH_ABC_BUFFERING",
    "CORE_AREA": "DIE_AREA",
    "PDN_CORE_RING_* PDN_CORE_*_LAYER": "PDN_CORE_RING PDN_CFG",
    "FP_TEMPLATE_*": "FP_DEF_TEMPLATE",
    "ERRORS_ON_UNMATCHED_IO": "IO_PIN_ORDER_CFG",
    "SLANG_ARGUMENTS": "USE_SLANG",
    "NON_DEFAULT_RULES": "DRT_ASSIGN_NDR",
}
_PIN_PLACER = "IO_EXCLUDE_PIN_REGION IO_PIN_CORNER_AVOIDANCE IO_PIN_MIN_DISTANCE* IO_PIN_PLACEMENT_MODE"
# Variables that leave some others nothing to decide.
_EXCLUDES = {
    "DIE_AREA": "FP_ASPECT_RATIO FP_CORE_UTIL",
    "CORE_AREA": "*_MARGIN_MULT",
    "IO_PIN_ORDER_CFG": _PIN_PLACER,
    "FP_DEF_TEMPLATE": "IO_PIN_* IO_EXCLUDE_PIN_REGION",
    "SYNTH_ABC_BUFFERING": "SYNTH_SIZING",
    "PNR_SDC_FILE": "FALLBACK_SDC",
}


def among(names: Iterable[str], patterns: str) -> list[str]:
    return [name for name in names if any(fnmatchcase(name, pattern) for pattern in patterns.split())]


def refuse_idle(variables: Mapping[str, Any], chosen: Collection[str]) -> None:
    """`chosen` names those of the `variables` that the user has set."""
    given = [name for name in chosen if variables.get(name) not in (None, False)]
    for name in among(chosen, UNREAD):
        raise InputError(f"librelane: {name} has no effect on this flow's steps; leave it out")
    for patterns, needed in _NEEDS.items():
        for name in among(given, patterns) if not among(given, needed) else ():
            raise InputError(f"librelane: {name} has no effect without {' or '.join(needed.split())}")
    for cause, patterns in _EXCLUDES.items():
        for name in among(given, patterns) if cause in given else ():
            key = "utilization" if name == "FP_CORE_UTIL" else name
            raise InputError(f"librelane: {key} has no effect beside {cause}; leave one of them out")
    if "FP_SIZING" in given and (variables["FP_SIZING"] == "absolute") != ("DIE_AREA" in given):
        raise InputError("librelane: FP_SIZING is absolute just when DIE_AREA is set, and may be left out")
