"""The steps of the flow, in order, and the LibreLane variables that they take."""

import difflib
from collections.abc import Mapping
from typing import Any

from librelane.common import GenericDict
from librelane.config import Variable
from librelane.steps import KLayout, Odb, OpenROAD

from fftforge.errors import InputError
from fftforge.flow.runtime.stage import Stage
from fftforge.flow.steps.antenna.step import AntennasWithBlocks
from fftforge.flow.steps.clock_tree.step import ClockTree
from fftforge.flow.steps.common.latch_array import ARRAY_ROWS
from fftforge.flow.steps.drc.mask import MaskChecks
from fftforge.flow.steps.drc.steps import TiledKLayoutDrc, TiledMagicDrc
from fftforge.flow.steps.floorplan.steps import Floorplan, RowsAroundMacros
from fftforge.flow.steps.lvs.steps import Extraction, Lvs
from fftforge.flow.steps.mending.step import Mending
from fftforge.flow.steps.overrides import refuse_idle
from fftforge.flow.steps.placement.steps import (
    ArrayPlacement,
    Placement,
    PlacementBetweenBlocks,
    RoughPlacement,
)
from fftforge.flow.steps.repair.steps import Buffering, OutputSizing, TimingRepair
from fftforge.flow.steps.routing.steps import GridRouting, OpenRoadRouting
from fftforge.flow.steps.scan.steps import SCAN, ScanInsertion, ScanOrder
from fftforge.flow.steps.settings import (
    BLOCK_LAYOUTS,
    BLOCK_NETLISTS,
    OWN_PLACER,
    OWN_PLAN,
    OWN_ROUTER,
    TARGET,
)
from fftforge.flow.steps.synthesis.recipe import WORDS
from fftforge.flow.steps.synthesis.step import Synthesis
from fftforge.flow.steps.timing.steps import Estimate, Models, Signoff
from fftforge.flow.steps.timing.with_blocks import TimingWithBlocks
from fftforge.flow.steps.views.steps import MagicLef, OpenRoadLef, Render

__all__ = ["LAYOUT", "MENDING", "MODELS", "SIGNOFF", "SYNTHESIS", "check_overrides", "variables"]


_DATABASE = ("*.odb", "*.def")
_OWN_PLACERS = (ARRAY_ROWS.name, OWN_PLACER)

# These run once for each effort that is tried, and must end with timing.
SYNTHESIS = (
    Stage("synthesis", "Synthesis", Synthesis, (WORDS,)),
    Stage("scan", "Scan insertion", ScanInsertion, only_with=SCAN),
    Stage("estimate", "Timing before layout", Estimate, ("*/critical.rpt",)),
)

_WIRING = (
    Stage("routing", "Detailed routing", GridRouting, _DATABASE, only_with=OWN_ROUTER),
    Stage("routing", "Detailed routing by OpenROAD", OpenRoadRouting, _DATABASE, not_with=(OWN_ROUTER,)),
    Stage("fill", "Fill cells", OpenROAD.FillInsertion, (*_DATABASE, "*.nl.v", "*.pnl.v")),
    Stage("parasitics", "Parasitic extraction", OpenROAD.RCX, ("*/*.spef",)),
    Stage("timing", "Final timing", Signoff, ("*/critical.rpt", "*/*.sdf"), not_with=(BLOCK_NETLISTS,)),
    Stage(
        "timing_with_blocks",
        "Timing through the blocks",
        TimingWithBlocks,
        ("*/critical.rpt",),
        BLOCK_NETLISTS,
    ),
)

# Timing through the blocks gives no files for a simulator or a parent. Only the last layout needs them.
MODELS = Stage("timing", "Delays and timing models", Models, ("*/*.sdf",), BLOCK_NETLISTS)

# These change no layout, and run side by side. Those that take one core start first, and the last fill all.
SIGNOFF = (
    Stage("gds", "GDS", KLayout.StreamOut, ("*.gds",)),
    Stage("extraction", "Netlist extraction", Extraction, ("*.spice",)),
    Stage("antenna", "Antenna check", OpenROAD.CheckAntennas),
    Stage("antenna_with_blocks", "Antennas through the blocks", AntennasWithBlocks, (), BLOCK_LAYOUTS),
    Stage("mask", "The shuttle's mask checks", MaskChecks, ("reports/*.lyrdb",)),
    Stage("lvs", "LVS", Lvs, ("reports/lvs.netgen.rpt",)),
    Stage("picture", "Picture", Render),
    Stage("lef", "LEF", MagicLef, ("*.lef",), not_with=(BLOCK_NETLISTS,)),
    Stage("lef", "LEF", OpenRoadLef, ("*.lef",), only_with=BLOCK_NETLISTS),
    Stage("klayout_drc", "DRC with KLayout", TiledKLayoutDrc, ("reports/drc.klayout.lyrdb",)),
    Stage("magic_drc", "DRC with Magic", TiledMagicDrc, ("reports/drc.magic.rpt",)),
)

LAYOUT = (
    Stage("floorplan", "Floorplan", Floorplan, _DATABASE),
    Stage("macros", "Macro placement", Odb.ManualMacroPlacement, only_with="MACROS"),
    Stage("rows", "Rows around macros", RowsAroundMacros, _DATABASE, only_with="MACROS"),
    Stage("taps", "Well taps", OpenROAD.TapEndcapInsertion, _DATABASE),
    Stage("power_grid", "Power grid", OpenROAD.GeneratePDN, _DATABASE),
    Stage("rough_placement", "Rough placement", RoughPlacement, not_with=(*_OWN_PLACERS, TARGET)),
    Stage("placement", "Placement between the blocks", PlacementBetweenBlocks, _DATABASE, OWN_PLACER),
    Stage("array", "Array placement", ArrayPlacement, _DATABASE, only_with=ARRAY_ROWS.name),
    Stage("pins", "Pin placement", OpenROAD.IOPlacement, not_with=(TARGET,)),
    Stage("ordered_pins", "Ordered pins", Odb.CustomIOPlacement, _DATABASE, only_with="IO_PIN_ORDER_CFG"),
    Stage("template", "Pins from the template", Odb.ApplyDEFTemplate, _DATABASE, only_with="FP_DEF_TEMPLATE"),
    Stage("placement", "Placement", Placement, _DATABASE, not_with=_OWN_PLACERS),
    Stage("scan_order", "Scan chain order", ScanOrder, _DATABASE, only_with=SCAN),
    Stage("buffering", "Buffering", Buffering, _DATABASE),
    Stage("clock_tree", "Clock tree", ClockTree, _DATABASE),
    Stage("timing_repair", "Timing repair", TimingRepair, _DATABASE),
    Stage("output_sizing", "Sizing for the outputs", OutputSizing, _DATABASE, only_with=BLOCK_NETLISTS),
    Stage("global_routing", "Global routing", OpenROAD.GlobalRouting, _DATABASE, not_with=(OWN_PLAN,)),
    # Our router needs no diodes. This step's second half only counts violations, as is done after routing.
    Stage(
        "antenna_repair",
        "Antenna repair",
        OpenROAD.RepairAntennas.Steps[0],
        _DATABASE,
        not_with=(OWN_ROUTER,),
    ),
    *_WIRING,
)

# For a layout that just misses its timing. Our router keeps the wires that it can.
MENDING = (
    Stage("mending", "Mending", Mending, _DATABASE, OWN_ROUTER),
    *_WIRING,
)

# The record would describe another design than the one built, if these differed from the config.
_FROM_CONFIG = {
    "DESIGN_NAME": "name",
    "CLOCK_PERIOD": "clock_mhz",
    "FP_CORE_UTIL": "utilization",
    "CLOCK_PORT": "--verilog with --clock",
    "VERILOG_FILES": "--verilog",
    "PDK": "PDK_ROOT in the environment",
    "PDK_ROOT": "PDK_ROOT in the environment",
}


def variables() -> list[Variable]:
    stages = (*SYNTHESIS, *LAYOUT, *SIGNOFF)
    return list(
        {item.name: item for stage in stages for item in stage.step.get_all_config_variables()}.values()
    )


def check_overrides(overrides: Mapping[str, Any]) -> None:
    """Refuse a `librelane` key with a name that would have no effect, or a value that does not fit."""
    known = {variable.name: variable for variable in variables()}
    for name, value in overrides.items():
        if name in _FROM_CONFIG:
            raise InputError(f"librelane: {name} cannot be set here; use {_FROM_CONFIG[name]}")
        if name not in known:
            renamed = [
                variable.name
                for variable in known.values()
                if name in (old if isinstance(old, str) else old[0] for old in variable.deprecated_names)
            ]
            close = renamed or difflib.get_close_matches(name, [n for n in known if "FFTFORGE" not in n])
            hint = f" Did you mean {' or '.join(close)}?" if close else ""
            raise InputError(f"librelane: {name} is not a variable of any step in this flow.{hint}")
        if "::" not in str(value):  # LibreLane expands dir:: and its kin only when it loads a whole config.
            try:
                known[name].compile(GenericDict({name: value}), [], permissive_typing=True)
            except (ValueError, TypeError, ArithmeticError) as error:
                raise InputError(f"librelane: {name}: {error}") from None
    refuse_idle(overrides, overrides)
