"""`fftforge sweep`."""

from pathlib import Path

import click

from fftforge.flow.dse.sweep.grid import DEPTHS, Sweep, read_sweep
from fftforge.flow.dse.sweep.whole import run_sweep
from fftforge.flow.runtime.cluster import Workers
from fftforge.scripts._options import print_json, set_option
from fftforge.scripts.studies._compare import (
    Output,
    output_options,
    ranking_options,
    runs_option,
    worker_options,
)


@click.command()
@click.argument("file", type=Path)
@click.option(
    "--depth", type=click.Choice(DEPTHS, case_sensitive=False), help="Take the place of the file's depth."
)
@click.option("--list", "only_list", is_flag=True, help="List the points, and run none.")
@ranking_options
@runs_option
@set_option
@output_options
@worker_options
def command(
    file: Path,
    depth: str | None,
    only_list: bool,
    baseline: str | None,
    rank_by: str | None,
    runs: Path,
    overrides: tuple[str, ...],
    output: Output,
    workers: Workers,
) -> int:
    """Run a grid of configs in parallel, and compare them. The same command resumes."""
    sweep = read_sweep(file, runs, overrides, depth)
    if only_list:
        _list(sweep, output.as_json)
        return 0
    output = output.claim(sweep.folder)
    return output.show(run_sweep(sweep, workers, baseline, rank_by))


def _list(sweep: Sweep, as_json: bool) -> None:
    skipped = list(map(str, sweep.skipped))
    if as_json:
        print_json({"depth": sweep.depth, "points": [p.values for p in sweep.points], "skipped": skipped})
        return
    for line in (*(point.name for point in sweep.points), *(f"skipped: {text}" for text in skipped)):
        click.echo(line)
    click.echo(f"{len(sweep.points)} points to depth {sweep.depth}, {len(skipped)} skipped")
