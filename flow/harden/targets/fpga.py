"""`synth` with `target: fpga`."""

from dataclasses import asdict
from importlib import metadata
from pathlib import Path
from typing import Any

from fftforge.errors import FftforgeError, InputError
from fftforge.files import write_text
from fftforge.flow import tools
from fftforge.flow.config import Config
from fftforge.flow.fpga import DEVICE, NEXTPNR, place_and_route
from fftforge.flow.harden.checks.rtl import verified_design
from fftforge.flow.harden.claim import claimed
from fftforge.flow.harden.folder import FINAL
from fftforge.flow.record import CHECKS, RECORD_NAME, Depth, Record
from fftforge.flow.runtime.progress import Progress
from fftforge.flow.runtime.reuse import Check
from fftforge.flow.staleness import code_digest
from fftforge.hdl.registry import make_core

__all__ = ["synth_for_fpga"]

_SETUP = Check("setup", "Place and route", "a lower clock_mhz, or `parallel`")


def synth_for_fpga(config: Config, runs: Path, depth: Depth, *, force: bool) -> Record:
    if depth == "harden":
        raise InputError("target: an FPGA has no layout; use `fftforge synth`, or --set target=block")
    with (
        claimed(runs.absolute() / config.name, depth, force=force) as claim,
        Progress(config.name) as progress,
    ):
        record = Record(
            claim.folder / RECORD_NAME, depth=depth, config=config.resolved(), code=code_digest(__name__)
        )
        record.checks = dict.fromkeys(CHECKS, "skipped: the target is an FPGA")
        record.checks |= dict.fromkeys(("rtl_sim", "setup"), "skipped: the run stopped before this check")
        record.checks["gate_sim"] = "skipped: Yosys has no models of the ECP5's multipliers and RAMs"
        record.tools = {name: metadata.version(name) for name in ("fftforge", "myhdl")} | tools.versions(
            "yosys"
        )
        record.tools |= {"nextpnr": NEXTPNR.version, "timing_library": f"nextpnr's for the {DEVICE}"}
        claim.begin(record)
        try:
            verilog = verified_design(record, make_core(config.spec), progress).verilog()
            record.files["verilog"] = f"{FINAL}/{config.name}.v"
            write_text(claim.folder / record.files["verilog"], verilog)
            if not record.failures:
                _fit(record, config, verilog, progress)
        except FftforgeError as error:
            record.failures.append(str(error))
        record.status = "failed" if record.failures else "passed"
        claim.end(record)
        return record


def _fit(record: Record, config: Config, verilog: str, progress: Progress) -> None:
    def work() -> dict[str, Any]:
        (folder := record.steps_folder / "fpga").mkdir(parents=True, exist_ok=True)
        fit = place_and_route(verilog, config.name, config.clock_mhz, folder)
        cause = f"it reaches {fit.fmax_mhz:g} MHz, not {config.clock_mhz:g}; see {folder / 'nextpnr.log'}"
        return {"failures": [cause] * (fit.fmax_mhz < config.clock_mhz), "fit": asdict(fit)}

    if fit := _SETUP.run(record, progress, (verilog, record.tools), work).get("fit"):
        record.metrics |= {
            name if name == "fmax_mhz" else f"fpga_{name}": value for name, value in fit.items()
        }
        record.methods["fmax_mhz"] = f"placed and routed on an {DEVICE}, between the core's own registers"
