"""`fftforge cycles`: measure cycle counts, and plot them against the number of bins."""

from dataclasses import asdict
from pathlib import Path

import click

from fftforge.files import check_outputs, writing
from fftforge.flow.config import load_config
from fftforge.flow.dse.studies.cycles import cycles_report, measure_cycles
from fftforge.flow.dse.studies.plots import picture_format, plot_cycles
from fftforge.hdl.registry import make_core
from fftforge.scripts._options import force_option, json_option, print_json, set_option


@click.command()
@click.argument("sources", nargs=-1, required=True, metavar="CONFIG...")
@click.option("-o", "--output", metavar="FILE", help="Also plot cycles against bins: PNG, SVG or PDF.")
@click.option("--inverse", is_flag=True, help="Measure the IFFT.")
@set_option
@force_option
@json_option
def command(
    sources: tuple[str, ...],
    output: str | None,
    inverse: bool,
    overrides: tuple[str, ...],
    force: bool,
    as_json: bool,
) -> None:
    """Measure cycles per transform in the Verilog, for each number of bins where there is a choice."""
    cores = [make_core(load_config(source, overrides).spec) for source in sources]
    picture = None if output is None else Path(output).expanduser()
    if picture:
        picture_format(picture)
        check_outputs([picture], force=force)
    by_core = [measure_cycles(core, inverse=inverse) for core in cores]
    if picture:
        with writing(picture, force=force) as scratch:
            plot_cycles(by_core, scratch)
    timings = [timing for measured in by_core for timing in measured]
    if as_json:
        print_json({"timings": list(map(asdict, timings)), "picture": picture})
    else:
        click.echo(cycles_report(timings) + f"\n\npicture: {picture}" * bool(picture))
