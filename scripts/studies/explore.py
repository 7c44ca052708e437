"""`fftforge explore`."""

from pathlib import Path

import click

from fftforge.files import write_output
from fftforge.flow.dse.compare.text import plain
from fftforge.flow.dse.explore.answer import explore, folder_for
from fftforge.flow.dse.explore.goal import DEFAULT_MAX_CLOCK_MHZ, Goal
from fftforge.flow.runtime.cluster import Workers
from fftforge.scripts._options import set_option
from fftforge.scripts.studies._compare import Output, output_options, runs_option, worker_options


@click.command()
@click.option("--size", required=True, metavar="N", help="Points of the transform.")
@click.option("--sqnr", metavar="DB", help="The least SQNR.  [default with --tiles: the most that fits]")
@click.option("--rate", metavar="MS/S", help="The least throughput, over all streams.")
@click.option("--sfdr", metavar="DB", help="The least SFDR.")
@click.option("--real", is_flag=True, help="The samples are real.")
@click.option(
    "--minimize",
    "--minimise",
    type=click.Choice(("area", "energy"), case_sensitive=False),
    default="area",
    show_default=True,
    help="What the winner has least of.",
)
@click.option("--target", metavar="NAME", help="The core must fit this: tinytapeout, caravel or chip.")
@click.option("--tiles", type=click.IntRange(min=1), metavar="N", help="The most tiles of Tiny Tapeout.")
@click.option(
    "--max-clock",
    default=f"{DEFAULT_MAX_CLOCK_MHZ:g}",
    show_default=True,
    metavar="MHZ",
    help="Leave out cores that would need a faster clock.",
)
@click.option(
    "--best",
    type=click.IntRange(min=1),
    metavar="N",
    help="How many cores to synthesise.  [default: up to 3, if they are close]",
)
@click.option(
    "--output",
    "-o",
    "file",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write the winner's config here.  [default: beside the runs]",
)
@runs_option
@set_option
@output_options
@worker_options
def command(
    size: str,
    sqnr: str | None,
    rate: str | None,
    sfdr: str | None,
    real: bool,
    minimize: str,
    target: str | None,
    tiles: int | None,
    max_clock: str,
    best: int | None,
    file: Path | None,
    runs: Path,
    overrides: tuple[str, ...],
    output: Output,
    workers: Workers,
) -> int:
    """Find the smallest or most frugal core for a size, an SQNR and a throughput.

    The model searches architectures, scaling and word lengths; the best few are synthesised; and the
    winner is written as a config. --set fixes a key, such as inverse=false or data_width=12.
    """
    overrides += ("real=true",) * real + (f"target={target}",) * bool(target)
    goal = Goal.parse(size, sqnr, rate, max_clock, overrides, sfdr=sfdr, minimize=minimize, tiles=tiles)
    folder = folder_for(goal, runs)
    file = file.expanduser() if file else folder / f"fft{goal.size}.yaml"
    output = output.claim(folder, file)
    answer = explore(goal, folder, best, workers)
    if answer.winner is None or answer.config_text is None:
        output.show(answer.comparison, status="failed", winner=None, config=None)
        return 1
    write_output(file, answer.config_text, force=output.force)
    output.show(answer.comparison, status="passed", winner=answer.winner.name, config=file)
    click.echo(f"Wrote {plain(str(file))}", err=True)
    return 0
