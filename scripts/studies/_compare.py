"""The options and the output that `compare`, `sweep` and `explore` share."""

import shutil
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import wraps
from pathlib import Path
from typing import Any

import click

from fftforge.files import check_outputs, write_output
from fftforge.flow.config import parse_overrides
from fftforge.flow.dse.compare.columns import COLUMNS
from fftforge.flow.dse.compare.comparison import Comparison
from fftforge.flow.dse.compare.export import as_document, csv_text
from fftforge.flow.dse.compare.terminal import terminal_text
from fftforge.flow.dse.compare.text import plain
from fftforge.flow.runtime.cluster import QUEUES, Workers
from fftforge.scripts._options import force_option, json_option, print_json

__all__ = ["Output", "output_options", "ranking_options", "runs_option", "worker_options"]

_Command = Callable[..., int]
_WIDTH_OF_A_PIPE = 160


def _home(context: click.Context, parameter: click.Parameter, path: Path | None) -> Path | None:
    return path and path.expanduser()


def _report_file(context: click.Context, parameter: click.Parameter, path: Path | None) -> Path | None:
    # With its FILE forgotten, the option would take the first config, and overwrite it.
    if path and path.suffix.lower() in (".yaml", ".yml", ".json"):
        raise click.BadParameter(f"{path} looks like a config or a record, so it is not overwritten")
    return _home(context, parameter, path)


runs_option = click.option(
    "--runs",
    type=click.Path(file_okay=False, path_type=Path),
    default="runs",
    callback=_home,
    show_default=True,
    metavar="DIR",
    help="Where runs are kept.",
)


@dataclass(frozen=True)
class Output:
    csv: Path | None
    html: Path | None
    force: bool
    as_json: bool

    def claim(self, folder: Path | None = None, *others: Path) -> "Output":
        """Refuse, before any work, files that are not ours. With a `folder`, both reports default to it."""
        csv = self.csv or (folder and folder / "report.csv")
        html = self.html or (folder and folder / "report.html")
        check_outputs(filter(None, (csv, html, *others)), force=self.force)
        return replace(self, csv=csv, html=html)

    def show(self, comparison: Comparison, **more: Any) -> int:
        """Print and write it all, and give the exit status."""
        csv, html = self.csv, self.html
        if not self.as_json:
            click.echo(terminal_text(comparison, shutil.get_terminal_size((_WIDTH_OF_A_PIPE, 0)).columns))
        for message in comparison.skipped:
            click.echo(f"skipped: {message}", err=True)
        for row in comparison.rows:
            for failure in row.record.failures[:1]:
                click.echo(f"failed: {row.label}: {plain(' '.join(failure.split()))}", err=True)
        for message in comparison.problems:
            click.echo(f"error: {message}", err=True)
        if csv:
            write_output(csv, csv_text(comparison), force=self.force)
        if html:
            from fftforge.flow.dse.report.page import html_text

            write_output(html, html_text(comparison), force=self.force)
        for path in filter(None, (csv, html)):
            click.echo(f"Wrote {plain(str(path))}", err=True)
        if self.as_json:
            print_json(as_document(comparison) | {"csv": csv, "html": html} | more)
        return 2 if comparison.problems else int(not all(row.record.passed for row in comparison.rows))


def output_options(command: _Command) -> _Command:
    """The command receives `output: Output`."""
    file = click.Path(dir_okay=False, path_type=Path)

    @click.option("--csv", type=file, callback=_report_file, help="Write the table as CSV.")
    @click.option("--html", type=file, callback=_report_file, help="Write the report, as one file.")
    @force_option
    @json_option
    @wraps(command)
    def with_output(csv: Path | None, html: Path | None, force: bool, as_json: bool, **rest: Any) -> int:
        return command(output=Output(csv, html, force, as_json), **rest)

    return with_output


def ranking_options(command: _Command) -> _Command:
    """The command receives `baseline` and `rank_by`, each `str | None`."""
    baseline = click.option(
        "--baseline",
        metavar="RUN",
        help="The run that ratios refer to.  [default: the first of the commonest size]",
    )
    rank_by = click.option(
        "--rank-by",
        type=click.Choice(list(COLUMNS)),
        metavar="FIGURE",
        help=f"One of {', '.join(COLUMNS)}.  [default: cell_area_um2]",
    )
    return baseline(rank_by(command))


def worker_options(command: _Command) -> _Command:
    """The command receives `workers: Workers`."""

    @click.option("--jobs", "-j", type=int, help="Most runs at once.  [default: what cores and memory allow]")
    @click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    @click.option(
        "--queue", type=click.Choice(list(QUEUES), case_sensitive=False), help="Run as jobs of a batch queue."
    )
    @click.option("--queue-option", multiple=True, metavar="KEY=VALUE", help="An option of dask-jobqueue.")
    @wraps(command)
    def with_workers(
        jobs: int | None, scheduler: str | None, queue: str | None, queue_option: tuple[str, ...], **rest: Any
    ) -> int:
        for text in queue_option:
            if not all(part.strip() for part in text.partition("=")):
                raise click.BadParameter(f"{text!r} must be KEY=VALUE", param_hint="--queue-option")
        return command(workers=Workers(jobs, scheduler, queue, parse_overrides(queue_option)), **rest)

    return with_workers
