"""`fftforge bench`."""

import json
from dataclasses import asdict
from pathlib import Path

import click
from rich.console import Console

from fftforge.files import write_text
from fftforge.flow.bench.contender import read_contender
from fftforge.flow.bench.measure import measure
from fftforge.flow.bench.suite import SIZES, contenders, plot, table
from fftforge.scripts._options import json_option, print_json


@click.command()
@click.argument("peers", nargs=-1, type=click.Path(path_type=Path))
@click.option(
    "--size", "sizes", type=click.Choice(SIZES), multiple=True, help="Only this size; may be repeated."
)
@click.option("--runs", type=click.Path(path_type=Path), default="runs/bench", show_default=True)
@json_option
def command(peers: tuple[Path, ...], sizes: tuple[int, ...], runs: Path, as_json: bool) -> None:
    """Measure our cores beside maia-hdl's FFT, and beside PEERS: YAML files that describe other Verilog."""
    entries = [read_contender(path) for path in peers]
    for size in sizes or SIZES:
        entries += contenders(size, runs / "sources")
    scores = [measure(entry, runs) for entry in entries]
    document = {"scores": [asdict(score) for score in scores]}
    write_text(runs / "bench.json", json.dumps(document, indent=2) + "\n")
    plot(scores, runs / "bench.png")
    if as_json:
        print_json(document)
    else:
        Console().print(table(scores))
        click.echo(f"Timing library: {scores[0].timing_library}. See {runs / 'bench.json'} and bench.png.")
