"""Putting a sample file through a core, a piece at a time."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import asdict, dataclass
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from fftforge.errors import InputError
from fftforge.flow.config import Config
from fftforge.hdl.core import Core
from fftforge.hdl.registry import make_core
from fftforge.hdl.spec import Mode
from fftforge.sim import engines
from fftforge.sim.engines import Transform, open_engine
from fftforge.sim.samples.base import Shape
from fftforge.sim.samples.formats import holds_samples, open_reader, open_writer, output_files
from fftforge.sim.samples.framing import read_frames
from fftforge.sim.samples.output import is_standard_output

__all__ = ["ENGINES", "RunReport", "run_file"]

ENGINES = (*engines.ENGINES, "gates")
_LISTED_OVERFLOWS = 100


@dataclass(frozen=True)
class RunReport:
    """What a run did. `gain` is the output over the unscaled DFT sum, before any block exponent."""

    name: str
    engine: str
    mode: Mode
    input: str
    input_format: str
    input_columns: dict[str, str]  # Where `re`, `im` and so on were taken from.
    output: str
    frames: int
    gain: float
    output_width: int
    block_exponent: bool
    overflow_count: int
    overflow_frames: list[int]  # The first hundred, counted from 0.
    notes: list[str]

    def as_dict(self) -> dict[str, Any]:
        return asdict(self)


def run_file(
    config: Config,
    source: Path,
    target: Path,
    *,
    engine: str = "model",
    size: int | None = None,
    inverse: bool = False,
    streams: int | None = None,
    real: bool = False,
    first_bin: int | None = None,
    bins: int | None = None,
    cyclic_prefix: int | None = None,
    scaling_schedule: Sequence[int] | None = None,
    scale: float | None = None,
    pad: bool = False,
    input_format: str | None = None,
    output_format: str | None = None,
    columns: Sequence[str] = (),
    force: bool = False,
) -> RunReport:
    """Transform the samples in `source` into `target`, which is left as it was if anything fails.

    Without `streams`, the file's columns give the count if the core has that mode.
    Without `force`, only a sample file other than the input is replaced.
    """
    if engine not in ENGINES:
        raise InputError(f"engine: must be one of {', '.join(ENGINES)}, not {engine!r}")
    core = make_core(config.spec)
    choose = partial(core.choose_mode, size=size, inverse=inverse, real=real, first_bin=first_bin, bins=bins)
    real_input, real_output = real and not inverse, real and inverse

    with open_reader(source, input_format, columns) as reader:
        mode = None
        if streams is None:
            with suppress(InputError):
                mode = choose(streams=reader.streams(real_input))
        mode = mode or choose(streams=streams)
        mode = core.with_settings(mode, cyclic_prefix=cyclic_prefix, scaling_schedule=scaling_schedule)
        side = partial(Shape, streams=mode.streams)
        taken = side(points=mode.input_points, width=config.spec.data_width, real=real_input)
        has_exponent = core.exponent_width > 0
        given = side(
            points=mode.output_points, width=core.output_width, real=real_output, exponent=has_exponent
        )

        chunks = read_frames(reader, taken, scale=scale, pad=pad)
        # Reading ahead refuses a short, bad file before any simulator is built or any output is written.
        ahead = [chunk for _, chunk in zip(range(2), chunks, strict=False)]
        if not force and not is_standard_output(target):
            _refuse_overwriting(reader.files, target, output_format)
        frames = overflow_count = 0
        overflow_frames: list[int] = []
        with (
            open_writer(target, given, output_format) as write,
            _open(engine, config, core) as transform,
        ):
            for chunk in chain(ahead, chunks):
                result = transform(mode, chunk)
                write(result)
                flagged = frames + np.flatnonzero(result.overflow)
                overflow_frames += flagged[: _LISTED_OVERFLOWS - len(overflow_frames)].tolist()
                overflow_count += len(flagged)
                frames += len(result.re)

    return RunReport(
        name=config.name,
        engine=engine,
        mode=mode,
        input=reader.name,
        input_format=reader.kind,
        input_columns=reader.sources(taken),
        output=str(target),
        frames=frames,
        gain=core.gain(mode),
        output_width=core.output_width,
        block_exponent=has_exponent,
        overflow_count=overflow_count,
        overflow_frames=overflow_frames,
        notes=[f"{reader.name}: {note}" for note in reader.notes],
    )


def _open(engine: str, config: Config, core: Core) -> AbstractContextManager[Transform]:
    if engine != "gates":
        return open_engine(engine, core, _program)
    from fftforge.flow.commands.gate_engine import open_gates  # Slow to import.

    return open_gates(config, core)


def _program(name: str) -> Path:
    from fftforge.flow.tools import program  # Slow to import, and the model needs no tool.

    return program(name)


def _refuse_overwriting(sources: list[Path], target: Path, file_format: str | None) -> None:
    advice = "name another output, or pass --force"
    for path in output_files(target, file_format):
        if not path.is_file() or not path.stat().st_size:
            continue
        if any(source.exists() and path.samefile(source) for source in sources):
            raise InputError(f"{path}: is also the input, which would be lost; {advice}")
        if not holds_samples(target, file_format):
            raise InputError(f"{path}: is not a sample file, and would be lost; {advice}")
