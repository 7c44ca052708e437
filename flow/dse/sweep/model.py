"""The shallowest run: the bit-true model and a count of the parts, with no design tool."""

from importlib import metadata
from pathlib import Path

from fftforge.flow.config import Config
from fftforge.flow.record import CHECKS, RECORD_NAME, Record, read_record
from fftforge.hdl.emit.resources import count_resources
from fftforge.hdl.registry import make_core
from fftforge.sim.accuracy import check_accuracy, measure_sfdr, measure_sqnr

__all__ = ["measure_model"]


def measure_model(config: Config, runs: Path) -> Record:
    """Write `runs/NAME/model/result.json`, which leaves any deeper run of that name alone."""
    core = make_core(config.spec)
    record = Record(
        runs.absolute() / config.name / "model" / RECORD_NAME,
        depth="model",
        config=config.resolved(),
        tools={name: metadata.version(name) for name in ("fftforge", "myhdl")},
        checks=dict.fromkeys(CHECKS, "skipped: only the model was run"),
    )
    if record.path.exists():
        read_record(record.path)  # Refuses a file that is not a record, which must be someone else's.
    modes = core.modes()
    record.judge("model", [f"{mode}: {cause}" for mode in modes for cause in check_accuracy(core, mode)])
    record.metrics["sqnr_db"] = round(measure_sqnr(core, modes[0]), 2)
    record.metrics["sfdr_db"] = round(measure_sfdr(core, modes[0]), 2)
    record.metrics["memory_bits"] = count_resources(core).memory_bits
    record.status = "failed" if record.failures else "passed"
    record.save()
    return record
