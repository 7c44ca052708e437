"""The command line that `synth` and `harden` share."""

from collections.abc import Callable
from pathlib import Path

import click

from fftforge.flow.harden.design import verilog_design
from fftforge.flow.harden.run import Design
from fftforge.flow.harden.summary import summary
from fftforge.flow.record import Record
from fftforge.scripts._config import load_with_advice
from fftforge.scripts._options import force_option, json_option, print_json, set_option

__all__ = ["flow_command"]


def flow_command(run: Callable[..., Record], description: str) -> click.Command:
    @click.command(help=description)
    @click.argument("sources", nargs=-1, metavar="CONFIG")
    @click.option(
        "--verilog",
        "files",
        multiple=True,
        metavar="FILE...",
        help="Verilog files to take in place of CONFIG.",
    )
    @click.option("--top", metavar="NAME", help="With --verilog: the top module.")
    @click.option("--clock", metavar="PORT", help="With --verilog: the clock input.  [default: clk]")
    @click.option("--runs", default="runs", show_default=True, metavar="DIR", help="Where runs are kept.")
    @set_option
    @force_option
    @json_option
    def command(
        sources: tuple[str, ...],
        files: tuple[str, ...],
        top: str | None,
        clock: str | None,
        runs: str,
        overrides: tuple[str, ...],
        force: bool,
        as_json: bool,
    ) -> int:
        design: Design
        if files and top is None:
            raise click.UsageError("--verilog needs --top NAME")
        if files and top is not None:
            # click gives an option one value, so the files after the first arrive as arguments.
            design = verilog_design([*files, *sources], top, clock or "clk", overrides)
        elif len(sources) != 1:
            raise click.UsageError("give one CONFIG, or --verilog FILE... --top NAME")
        elif top or clock:
            raise click.UsageError("--top and --clock go with --verilog")
        else:
            design = load_with_advice(sources[0], overrides)
        record = run(design, Path(runs).expanduser(), force=force)
        if as_json:
            print_json(record.as_dict())
        else:
            click.echo(summary(record))
        for kind, messages in (("warning", record.warnings), ("error", record.failures)):
            for message in messages:
                click.echo(f"{kind}: {message}", err=True)
        return 0 if record.passed else 1

    return command
