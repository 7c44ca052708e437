"""A die's own checks, and what a packaging house needs."""

from collections.abc import Mapping
from typing import Any

from fftforge.flow.handoff.software import rendered
from fftforge.flow.harden.checks.supplies import MOST_DROP_MV
from fftforge.flow.harden.targets.context import ShellRun
from fftforge.flow.runtime.reuse import Check
from fftforge.flow.shell import geometry
from fftforge.flow.shell.base import Drawn
from fftforge.flow.shell.chip import Chip, ChipPlan, supply_ohms
from fftforge.flow.shell.die_checks import die_markers, pad_slacks
from fftforge.flow.shell.finishing import densities
from fftforge.flow.shell.package import bonds, package_for, pin_list
from fftforge.hdl.registry import make_core
from fftforge.pdk_config import TECHNOLOGY, pads

__all__ = ["CHECKS", "density_problems", "finish"]

_DRC = Check("shell_drc", "DRC of the die", "`fftforge view`, with steps/shell_drc.lyrdb")
_DENSITY = Check("shell_density", "Metal density of the die", "another utilization")
_TIMING = Check("pad_timing", "Timing through the pads", "a lower clock_mhz, or `interface: bytes`")
CHECKS = (_DRC.name, _DENSITY.name, _TIMING.name)
_OUTSIDE_SHARE = 0.2  # Of a cycle, as in the block's constraints.


def density_problems(shares: Mapping[str, float]) -> list[str]:
    return [
        f"{metal} covers {share:.1%} of the die, and must cover {least:.0%} to {most:.0%}"
        for (metal, share), (least, most) in zip(shares.items(), pads.DENSITIES, strict=True)
        if not least <= share <= most
    ]


def finish(run: ShellRun, drawn: Drawn) -> None:
    record, plan = run.record, run.plan
    assert isinstance(plan, ChipPlan)
    package = package_for(plan.ring)
    assert package
    directions = {name: direction for name, (direction, _) in plan.ports.items()}
    diagram = rendered(
        "bonding.svg",
        make_core(run.config.spec),
        package=package,
        bonds=bonds(plan.ring, package),
        die=plan.ring.size / 1e6,
    )
    run.keep("pin_list", f"{plan.top}.pins.csv", pin_list(plan.ring, package, directions))
    run.keep("bonding_diagram", f"{plan.top}.bonding.svg", diagram)
    run.keep("chip_netlist", f"{plan.top}.v", run.powered_wrapper())
    record.metrics |= {"pads": len(plan.ring.pads), "die_area_um2": (plan.ring.size / 1000) ** 2}
    record.methods["pads"] = f"for a {package.name}"
    _add_supply_drop(run, plan, drawn)
    _time_pads(run, plan)
    _check_density(run, drawn)
    _check_rules(run, plan)


def _add_supply_drop(run: ShellRun, plan: ChipPlan, drawn: Drawn) -> None:
    record, block = run.record, drawn.layout.cell(run.config.name)
    straps = len(geometry.straps(block, len(TECHNOLOGY.metals), TECHNOLOGY.supplies.power))
    milliamps = max(mode["cells_mw"] for mode in record.power) / TECHNOLOGY.supplies.volts
    drop = round((record.metrics["ir_drop_mv"] or 0) + milliamps * supply_ohms(plan, straps), 2)
    record.metrics["ir_drop_mv"] = drop
    record.methods["ir_drop"] += "; and from there to the package, by the resistance of rails and bond wires"
    cause = f"with the supply pads a cell loses {drop:.0f} mV, over the limit of {MOST_DROP_MV:.0f}"
    record.judge("ir_drop", [cause] * (drop > MOST_DROP_MV))


def _time_pads(run: ShellRun, plan: ChipPlan) -> None:
    assert isinstance(run.shell, Chip)
    record, clock_mhz, corners, liberty = (
        run.record,
        run.config.clock_mhz,
        TECHNOLOGY.corners,
        run.shell.files.liberty,
    )
    cases = [
        ([record.file("lef"), record.file(f"lib_{corner}")], liberty[speed])
        for speed, names in (("slow", corners.slow), ("fast", corners.fast))
        for corner in names
    ]

    def time() -> dict[str, Any]:
        slacks = [pad_slacks(plan, run.config.name, run.ports, *case, 1000 / clock_mhz) for case in cases]
        setup, hold = map(min, zip(*slacks, strict=True))
        fastest = int(1e5 * (1 - _OUTSIDE_SHARE) / (1000 / clock_mhz - setup)) / 100
        failures = [f"an input misses its hold time by {-hold:.2f} ns"] * (hold < 0)
        if fastest < clock_mhz and run.config.spec.interface != "bytes":
            failures.append(f"the pads reach {fastest:g} MHz")
        return {"failures": failures, "io_fmax_mhz": fastest}

    inputs = [*(path for views, pad in cases for path in (*views, pad)), run.config.spec]
    record.metrics["io_fmax_mhz"] = _TIMING.run(record, run.progress, inputs, time).get("io_fmax_mhz")
    record.methods["io_fmax_mhz"] = (
        "from bond pad to bond pad, into 15 pF, with 20% of a cycle left to the board"
    )


def _check_density(run: ShellRun, drawn: Drawn) -> None:
    def measure() -> dict[str, Any]:
        names = (metal.name for metal in TECHNOLOGY.metals)
        shares = dict(zip(names, densities(drawn.top, run.plan.die), strict=True))
        return {"failures": density_problems(shares), "shares": shares}

    shares = _DENSITY.run(run.record, run.progress, [run.record.file("gds")], measure).get("shares", {})
    run.record.methods[_DENSITY.name] = ", ".join(f"{metal} {share:.0%}" for metal, share in shares.items())


def _check_rules(run: ShellRun, plan: ChipPlan) -> None:
    record = run.record

    def check() -> dict[str, Any]:
        theirs, ours = die_markers(
            plan, run.config.name, record.file("gds"), record.steps_folder / f"{_DRC.name}.lyrdb"
        )
        return {"failures": [f"{count} markers of {rule}" for rule, count in ours.items()], "in_pads": theirs}

    in_pads = _DRC.run(record, run.progress, [record.file("gds"), record.tools], check).get("in_pads", {})
    record.metrics["drc_markers_in_pads"] = sum(in_pads.values())
    record.methods[_DRC.name] = "KLayout's deck on the die, but for the block's rows, which `drc` covers"
    if in_pads:
        rules = ", ".join(f"{count} {rule}" for rule, count in sorted(in_pads.items()))
        record.warnings.append(f"{_DRC.title}: markers inside the foundry's pads ({rules})")
