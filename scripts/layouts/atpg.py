"""`fftforge atpg`: stuck-at test patterns for a netlist with scan chains."""

import math
from pathlib import Path
from typing import Any

import click

from fftforge.flow.dft.atpg.output import REPLAYED_PATTERNS
from fftforge.flow.dft.files import atpg_file
from fftforge.scripts._options import force_option, json_option, print_json
from fftforge.scripts.layouts._netlist import netlist_options


@click.command()
@netlist_options
@click.option(
    "-o", "--output", type=click.Path(path_type=Path), required=True, help="A folder for the files."
)
@click.option("--seed", type=click.IntRange(min=0), default=0, show_default=True, help="Seeds the patterns.")
@click.option(
    "--seconds",
    type=click.FloatRange(min=0),
    default=math.inf,
    help="After this long, leave the faults that need SAT untried.",
)
@click.option(
    "--replay",
    "replayed",
    type=click.IntRange(min=0),
    default=REPLAYED_PATTERNS,
    show_default=True,
    help="How many patterns of each shape to shift through the netlist, as a check.",
)
@force_option
@json_option
def command(netlist: Path, output: Path, as_json: bool, **choices: Any) -> None:
    """Make stuck-at test patterns, as STIL and as a Verilog bench."""
    report = atpg_file(netlist, output, **choices)
    if as_json:
        print_json(report)
        return
    rows = {name.replace("_", " "): f"{report[name]:.3%}" for name in ("test_coverage", "fault_coverage")}
    rows["faults"] = f"{report['faults']:,}"
    rows |= {f"  {name}": f"{count:,}" for name, count in report["classes"].items()}
    rows["patterns"] = f"{report['patterns']:,} in {report['tester_cycles']:,} cycles"
    rows |= {f"{kind.replace('_', ' ')} file": str(path) for kind, path in report["files"].items()}
    click.echo("\n".join([report["top"], *(f"  {name:18} {text}" for name, text in rows.items())]))
