"""`fftforge verify`: check every mode of a core."""

import click

from fftforge.flow.tools import program
from fftforge.hdl.registry import make_core
from fftforge.scripts._config import load_with_advice
from fftforge.scripts._options import config_argument, json_option, print_json, set_option
from fftforge.sim.engines import SIMULATORS
from fftforge.sim.verify import Verification, verify


@click.command()
@config_argument
@click.option(
    "--engine",
    type=click.Choice(SIMULATORS, case_sensitive=False),
    help="The simulator; by default the quickest for the core's size.",
)
@click.option("--seed", type=click.IntRange(min=0), default=0, show_default=True, help="Seeds the stimulus.")
@set_option
@json_option
def command(source: str, engine: str | None, seed: int, overrides: tuple[str, ...], as_json: bool) -> None:
    """Check the model against numpy.fft, and the Verilog against the model."""
    config = load_with_advice(source, overrides)
    verification = verify(make_core(config.spec), program, engine=engine, seed=seed)
    if as_json:
        print_json({"name": config.name} | verification.as_dict())
    else:
        click.echo(_table(verification))
        click.echo(f"{config.name}: {'passed' if verification.passed else 'FAILED'}")
    for failure in verification.failures:
        click.echo(f"failed: {failure}", err=True)
    if not verification.passed:
        raise click.exceptions.Exit(1)


def _table(verification: Verification) -> str:
    rows = [("mode", "SQNR dB", "latency", "cycles/transform", "result")]
    for item in verification.modes:
        figures = (item.sqnr_db, ".1f"), (item.latency_cycles, ".10g"), (item.cycles_per_transform, ".10g")
        sqnr, latency, cycles = ("-" if value is None else format(value, style) for value, style in figures)
        rows.append((str(item.mode), sqnr, latency, cycles, "passed" if item.passed else "FAILED"))
    width = max(len(row[0]) for row in rows)
    return "\n".join(f"{a:<{width}}  {b:>7}  {c:>7}  {d:>16}  {e}" for a, b, c, d, e in rows)
