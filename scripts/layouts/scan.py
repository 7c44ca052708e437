"""`fftforge scan`: insert scan chains into a netlist."""

from pathlib import Path
from typing import Any

import click

from fftforge.flow.dft.files import scan_file
from fftforge.scripts._options import force_option, json_option, print_json
from fftforge.scripts.layouts._netlist import netlist_options


@click.command()
@netlist_options
@click.option("-o", "--output", type=click.Path(path_type=Path), required=True, help="The new netlist.")
@click.option("--chains", type=int, metavar="N", help="By default one for every 150 flip-flops, up to 32.")
@force_option
@json_option
def command(netlist: Path, output: Path, as_json: bool, **choices: Any) -> None:
    """Insert scan chains into a netlist of standard cells."""
    report = scan_file(netlist, output, **choices)
    if as_json:
        print_json(report)
        return
    chains = report["chains"]
    click.echo(
        f"{report['top']}: proved equivalent with the test inputs at 0\n"
        f"chains      {len(chains)}, the longest of {max(chains)}\n"
        f"flip-flops  {sum(chains)}, of which {report['added_flops']} are new\n"
        f"added area  {report['added_area_um2']:,.1f} um2\n"
        f"new ports   {', '.join(report['ports'])}\n"
        f"output      {output}"
    )
