"""`fftforge bist`: simulate a core's memory self-test, with planted faults if asked."""

import click

from fftforge.flow.config import load_config
from fftforge.flow.memories.campaign import Campaign, run_campaign
from fftforge.hdl.registry import make_core
from fftforge.scripts._options import config_argument, json_option, print_json, set_option


@click.command()
@config_argument
@click.option(
    "--faults",
    "each",
    type=click.IntRange(0, 1000),
    default=0,
    metavar="N",
    help="Plant N faults of every model in every memory, one at a time.",
)
@click.option("--seed", type=click.IntRange(min=0), default=0, show_default=True, help="Places the faults.")
@click.option("--openram-model", is_flag=True, help="Build the macros, and simulate OpenRAM's own models.")
@set_option
@json_option
def command(
    source: str, each: int, seed: int, openram_model: bool, overrides: tuple[str, ...], as_json: bool
) -> int:
    """List the memories, and run their self-test and then the FFT on the Verilog."""
    config = load_config(source, overrides)
    campaign = run_campaign(make_core(config.spec), each, seed=seed, openram_model=openram_model)
    report = campaign.report
    if as_json:
        print_json({"name": config.name} | campaign.as_dict())
    else:
        click.echo(_tables(campaign))
        click.echo(
            f"{config.name}: {'FAILED' if report.failures else 'passed'}; {report.cycles} cycles a run"
        )
    for failure in report.failures:
        click.echo(f"failed: {failure}", err=True)
    return 1 if report.failures else 0


def _tables(campaign: Campaign) -> str:
    report, lines = campaign.report, ["bit  kind     words  width  memory"]
    for bit, memory in enumerate(campaign.memories):
        lines.append(f"{bit:>3}  {memory.kind:<7}  {memory.depth:>5}  {memory.width:>5}  {memory.name}")
    if report.planted:
        lines += ["", "kind     fault            planted  found"]
    for (kind, category), count in report.planted.items():
        lines.append(f"{kind:<7}  {category:<15}  {count:>7}  {report.found[kind, category]:>5}")
    return "\n".join(lines) + "\n"
