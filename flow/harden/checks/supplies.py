"""The checks of the supply grids: static IR drop and electromigration."""

import json
from dataclasses import asdict
from typing import Any

from fftforge.flow.gatesim.circuit import Circuit
from fftforge.flow.harden.checks.netlist import INSTANCE_POWER
from fftforge.flow.power.supplies import supply_stress
from fftforge.flow.record import Record, parse_record
from fftforge.flow.runtime.advice import failure_text
from fftforge.flow.runtime.progress import Progress
from fftforge.flow.runtime.reuse import Check
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["MOST_DROP_MV", "check_supplies"]

_IR_DROP = Check("ir_drop", "Supply grids", "more straps, with a lower librelane.PDN_VPITCH and PDN_HPITCH")
MOST_DROP_MV = 0.05 * 1000 * TECHNOLOGY.supplies.volts


def check_supplies(record: Record, progress: Progress) -> None:
    is_simulated = "verilog" not in record.config
    if is_simulated and not record.power:
        return  # The simulation has failed.
    parts = [record, *(parse_record(record.path.parent / path) for path in record.blocks.values())]
    powers = record.steps_folder / INSTANCE_POWER

    def solve() -> dict[str, Any]:
        by_module = json.loads(powers.read_bytes()) if is_simulated else {}
        top, *blocks = stresses = [
            supply_stress(circuit, part.file("def"), by_module.get(circuit.top))
            for part, circuit in zip(parts, map(Circuit.of, parts), strict=True)
        ]
        drop = top.drop_mv + max((block.drop_mv for block in blocks), default=0)
        cause = f"a cell loses {drop:.0f} mV of its supply, and the limit is {MOST_DROP_MV:.0f}"
        densest = max(stresses, key=lambda stress: stress.current_share)
        return asdict(densest) | {"drop_mv": drop, "failures": [cause] * (drop > MOST_DROP_MV)}

    inputs = [
        *(part.file("def") for part in parts),
        *([powers] if is_simulated else Circuit.of(record).files),
    ]
    result = _IR_DROP.run(record, progress, [*inputs, record.tools["pdk"], record.tools["openroad"]], solve)
    if "drop_mv" not in result:
        return
    share = result["current_share"]
    cause = f"{result['layer']} carries {share:.1f} times its limit"
    problem = failure_text(_IR_DROP.title, cause, record.steps_folder / "ir_drop.json", _IR_DROP.advice)
    record.judge("electromigration", [problem] * (share > 1))
    record.metrics |= {"ir_drop_mv": round(result["drop_mv"], 2), "electromigration_share": round(share, 4)}
    source = "the simulated power of the hungriest mode" if is_simulated else "a vectorless estimate of power"
    if record.metrics.get("power_without_macros_mw"):
        source += ", without that of the macros"
    record.methods[_IR_DROP.name] = f"static, fed at the ends of the top straps, with {source}"
