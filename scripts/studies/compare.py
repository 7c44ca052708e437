"""`fftforge compare`."""

from pathlib import Path

import click

from fftforge.errors import InputError
from fftforge.flow.dse.compare.comparison import compare
from fftforge.flow.dse.sources import default_sources, gather, split_words
from fftforge.flow.runtime.cluster import Workers
from fftforge.scripts._options import set_option
from fftforge.scripts.studies._compare import (
    Output,
    output_options,
    ranking_options,
    runs_option,
    worker_options,
)


@click.command()
@click.argument("sources", nargs=-1, metavar="[CONFIG-OR-RUN]...")
# These two serve `make compare`: its CONFIGS as one string, and the folder that it shows without any.
@click.option("--words", default="", hidden=True)
@click.option("--or-else", type=Path, multiple=True, hidden=True)
@ranking_options
@runs_option
@set_option
@output_options
@worker_options
def command(
    sources: tuple[str, ...],
    words: str,
    or_else: tuple[Path, ...],
    baseline: str | None,
    rank_by: str | None,
    runs: Path,
    overrides: tuple[str, ...],
    output: Output,
    workers: Workers,
) -> int:
    """Set power, performance and area side by side.

    Give configs, presets, runs, records, or folders of runs or records; by default, every run.
    A config that has no run yet is synthesised.
    """
    output = output.claim()
    chosen = [*sources, *split_words(words)] or default_sources(runs, or_else)
    gathered = gather(chosen, runs, overrides, workers)
    try:
        if not gathered.records:
            raise InputError("nothing is left to compare")
        comparison = compare(gathered.records, baseline, rank_by)
    except InputError as error:
        raise InputError("\nerror: ".join([*gathered.problems, str(error)])) from None
    comparison.problems = gathered.problems
    return output.show(comparison)
