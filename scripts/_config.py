"""Loading a config for a command that builds its core."""

import click

from fftforge.flow.config import Config, load_config
from fftforge.hdl.registry import make_core
from fftforge.sim.advice import unused

__all__ = ["load_with_advice"]


def load_with_advice(source: str, overrides: tuple[str, ...]) -> Config:
    config = load_config(source, overrides)
    if config.sqnr_db is None and (advice := unused(make_core(config.spec))):
        click.echo(f"hint: {advice}", err=True)
    return config
