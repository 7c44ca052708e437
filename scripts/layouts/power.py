"""`fftforge power`: where a run's power goes."""

import math
from pathlib import Path
from typing import Any

import click

from fftforge.errors import InputError
from fftforge.flow.power.runs import power_at_level, power_from_waves, recorded_power
from fftforge.flow.record import find_record, read_record
from fftforge.scripts._options import json_option, print_json


@click.command()
@click.argument("run")
@click.option("--runs", default="runs", show_default=True, metavar="DIR", help="Where runs are kept.")
@click.option(
    "--level",
    type=click.FloatRange(0, 1),
    metavar="SIGMA",
    help="Simulate again, on noise with this share of full scale; 0 is silence.",
)
@click.option("--vcd", type=click.Path(path_type=Path), help="Take the activity from waves of the netlist.")
@click.option("--scope", metavar="NAME", help="With --vcd: the netlist's instance, such as tb.dut.")
@json_option
def command(
    run: str, runs: str, level: float | None, vcd: Path | None, scope: str | None, as_json: bool
) -> None:
    """Show the power of a `synth` or `harden` run, by mode, kind and module."""
    if (vcd is None) != (scope is None) or (vcd and level is not None):
        raise click.UsageError("--vcd and --scope go together, and not with --level")
    if level is not None and math.isnan(level):
        raise click.UsageError("--level must be a number from 0 to 1")
    if (path := find_record(run, Path(runs).expanduser())) is None:
        raise InputError(f"{run}: there is no such run in {runs}; `fftforge synth` makes one")
    record = read_record(path)
    if vcd and scope is not None:
        modes = power_from_waves(record, vcd, scope)
    else:
        modes = recorded_power(record) if level is None else power_at_level(record, level)
    clock_mhz = record.config["clock_mhz"]
    if as_json:
        print_json({"name": record.name, "depth": record.depth, "clock_mhz": clock_mhz, "power": modes})
    else:
        click.echo(f"{record.name}: mW at {clock_mhz:g} MHz, after {record.depth}\n\n{_tables(modes)}")


def _aligned(rows: list[list[str]]) -> str:
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return "\n".join("  ".join([name.ljust(first), *map(str.rjust, rest, widths)]) for name, *rest in rows)


def _tables(modes: list[dict[str, Any]]) -> str:
    first = modes[0]
    rows = [["mode", "cells", "change", *first["groups_mw"], "nJ/transform", "annotated"]]
    for mode in modes:
        figures = [*mode["groups_mw"].values(), mode.get("energy_per_transform_nj")]
        rows.append(
            [
                mode["name"],
                f"{mode['cells_mw']:.4g}",
                f"{mode['cells_mw'] / first['cells_mw'] - 1:+.1%}",
                *("-" if figure is None else f"{figure:.4g}" for figure in figures),
                f"{mode['annotated']:.1%}",
            ]
        )
    modules = [["module", first["name"]], *([name, f"{mw:.4g}"] for name, mw in first["modules_mw"].items())]
    parts = [_aligned(rows), _aligned(modules)]
    if first["unmeasured_macros"]:
        parts.append(f"Not included, for lack of a power model: {', '.join(first['unmeasured_macros'])}")
    return "\n\n".join(parts)
