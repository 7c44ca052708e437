"""`fftforge bench`."""

import json
from pathlib import Path

import click
from rich.console import Console

from fftforge.files import check_outputs, write_output, writing
from fftforge.flow.dse.bench import suite
from fftforge.flow.dse.bench.contender import read_contender
from fftforge.flow.dse.bench.measure import measure
from fftforge.flow.dse.bench.plot import plot
from fftforge.flow.dse.bench.ranking import rank, table
from fftforge.scripts._options import force_option, json_option, print_json


@click.command()
@click.argument("peers", nargs=-1, type=click.Path(path_type=Path))
@click.option(
    "--size",
    "sizes",
    type=click.Choice(suite.SIZES),
    multiple=True,
    help="Our cores and maia-hdl's at this size only; may be repeated.",
)
@click.option(
    "--runs",
    type=click.Path(path_type=Path, file_okay=False),
    default="runs/bench",
    show_default=True,
    help="Where the runs and the scores are kept.",
)
@force_option
@json_option
def command(peers: tuple[Path, ...], sizes: tuple[int, ...], runs: Path, force: bool, as_json: bool) -> None:
    """Measure our cores beside maia-hdl's FFT, and beside PEERS: YAML files that describe other Verilog."""
    scores, picture = runs / "bench.json", runs / "bench.png"
    check_outputs([scores, picture], force=force)
    entries = suite.contenders(
        sizes or suite.SIZES, [read_contender(path) for path in peers], runs / "fftforge-sources"
    )
    rows = rank([measure(entry, runs) for entry in entries])
    write_output(scores, json.dumps({"scores": rows}, indent=2) + "\n", force=force)
    if any(row["rank"] for row in rows):
        with writing(picture, force=force) as scratch:
            plot(rows, scratch)
    else:  # An earlier plot would pass for this run's.
        check_outputs([picture], force=force)
        picture.unlink(missing_ok=True)
    if as_json:
        print_json({"scores": rows})
    else:
        Console().print(table(rows))
        click.echo(f"Timing library: {rows[0]['timing_library']}. The figures and their plot are in {runs}.")
    failures = [f"{row['name']} is not ranked: {failure}" for row in rows for failure in row["failures"]]
    if failures:
        click.echo("\n".join(failures), err=True)
        click.get_current_context().exit(1)
