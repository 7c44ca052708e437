"""`synth` and `harden`: from a config, or anyone's Verilog, to a judged record."""

import os
from collections.abc import Callable
from functools import partial
from importlib import metadata
from pathlib import Path
from typing import Any

from fftforge.errors import FftforgeError, InputError
from fftforge.files import write_text
from fftforge.flow import tools
from fftforge.flow.config import Config
from fftforge.flow.harden.blocks import BlockRun, covered, harden_blocks, take_blocks_timing
from fftforge.flow.harden.checks.netlist import check_final_netlist, simulate_gates
from fftforge.flow.harden.checks.proof import prove_netlist
from fftforge.flow.harden.checks.rtl import verified_design
from fftforge.flow.harden.checks.supplies import check_supplies
from fftforge.flow.harden.claim import claimed
from fftforge.flow.harden.design import VerilogDesign, chosen_variables
from fftforge.flow.harden.folder import FINAL, publish
from fftforge.flow.harden.forecast import forecast
from fftforge.flow.harden.judge import LAYOUT_CHECKS, judge
from fftforge.flow.harden.latch_macros import bank_run
from fftforge.flow.harden.macros import adopt_block, adopt_openram, copy_block, with_macros
from fftforge.flow.harden.parent_views import add_views
from fftforge.flow.harden.targets.context import ShellRun
from fftforge.flow.harden.targets.finish import finish, shell_checks
from fftforge.flow.harden.targets.fpga import synth_for_fpga
from fftforge.flow.memories.bit_cells import require_bit_cells
from fftforge.flow.record import CHECKS, LAST_TRY, RECORD_NAME, STEPS, Depth, Record
from fftforge.flow.runtime.job import Job, Outcome, run_job
from fftforge.flow.runtime.memory_use import MemoryWatch
from fftforge.flow.runtime.progress import Progress, Stopwatch
from fftforge.flow.shell.base import Shell
from fftforge.flow.shell.targets import SHELLS
from fftforge.flow.staleness import code_digest
from fftforge.flow.steps.constraints import STEADY_SCAN_MODE, sdc_text
from fftforge.flow.steps.overrides import among
from fftforge.flow.steps.settings import (
    DEFAULT_UTILIZATION,
    DEFINES,
    SEALED_BLOCKS,
    SETTINGS,
    STOCK_ABC_VARIABLES,
    TARGET,
    fitted_to_router,
)
from fftforge.flow.steps.timing.metrics import shortest_period
from fftforge.flow.tools.pdk import find_pdk
from fftforge.hdl.core import Core
from fftforge.hdl.emit.conversion import Module
from fftforge.hdl.memory.latches.ring_bank import RingBank
from fftforge.hdl.memory.macro import macros_in
from fftforge.hdl.registry import make_core
from fftforge.pdk_config import TECHNOLOGY, sources

__all__ = ["Design", "harden", "synth"]

Design = Config | VerilogDesign

_TOOLS = {"synth": ("sta",), "harden": ("sta", "openroad", "magic", "klayout", "netgen")}
_PACKAGES = ("fftforge", "librelane", "pyosys", "myhdl")
_WORKER = "fftforge.flow.harden.worker"
_SUPPLY_CHECKS = ("ir_drop", "electromigration")
_OTHER_CHECKS = ("pulse_width", "rtl_equivalence", "equivalence", "bist_sim", "scan_test", "test_coverage")
_FAST_CLOCK_MHZ = 50
_NOT_REACHED = "skipped: the run stopped before this check"


def synth(config: Design, runs: str | os.PathLike[str] = "runs", *, force: bool = False) -> Record:
    """Verify, synthesise and time a core, in `runs/NAME`; in `runs/NAME/synth` if a layout is there.

    A check or step that fails gives a failed record, and leaves an earlier result that passed as it is.
    Bad input raises InputError. So does a file in the way that no run wrote, unless `force` is set.
    """
    return _run(config, Path(runs), "synth", force)


def harden(config: Design, runs: str | os.PathLike[str] = "runs", *, force: bool = False) -> Record:
    """As `synth`, then on to a checked layout, in `runs/NAME`. Steps with unchanged inputs are reused."""
    return _run(config, Path(runs), "harden", force)


def _harden_block(block: BlockRun, folder: Path) -> Record:
    return _run(block.design, block.runs, "harden", force=True, copy_to=folder)  # The cache is all ours.


def _run(design: Design, runs: Path, depth: Depth, force: bool, copy_to: Path | None = None) -> Record:
    """A run that passes is copied to `copy_to` while no other run can change it."""
    if design.librelane:
        from fftforge.flow.harden.sequence import check_overrides  # Importing LibreLane takes a second.

        check_overrides(design.librelane)
    core = None if isinstance(design, VerilogDesign) else make_core(design.spec)
    if isinstance(design, Config) and design.spec.target == "fpga":
        return synth_for_fpga(design, runs, depth, force=force)
    if core and core.spec.memory == "openram":
        require_bit_cells()
    shell = _shell(design)
    with (
        claimed(runs.absolute() / design.name, depth, force=force) as claim,
        Progress(design.name) as progress,
        MemoryWatch() as memory,
    ):
        stopwatch, folder = Stopwatch(), claim.folder
        _refuse_own_results(design, folder)
        pdk = find_pdk()
        environment = tools.environment(*_TOOLS[depth])
        record = Record(
            folder / RECORD_NAME, depth=depth, config=design.resolved(), code=code_digest(__name__)
        )
        record.checks = _unjudged(design, depth)
        if pdk.timing_library != sources.FOUNDRY:
            record.notice = f"Not a sign-off: the timing library is {pdk.timing_library}."
        record.tools = {name: metadata.version(name) for name in _PACKAGES} | tools.versions(*_TOOLS[depth])
        record.tools |= {
            "pdk": f"{TECHNOLOGY.variant} from {pdk.source}, {pdk.fingerprint}",
            "timing_library": pdk.timing_library,
        }
        claim.begin(record)
        try:
            variables: dict[str, Any] = {"STA_CORNERS": list(pdk.corners), "DEFAULT_CORNER": pdk.typical}
            top = verified_design(record, core, progress) if core else None
            variables |= _sources(record, design, top, shell)
            if not record.failures:
                variables = _add_macros(record, design, core, top, variables, pdk.fingerprint, progress)
                # Layout tools count for synthesis too, so that `harden` can reuse what `synth` did.
                versions = record.tools | tools.versions(*_TOOLS["harden"])
                job = Job(depth, folder, pdk.root, variables, versions)
                run = partial(run_job, _WORKER, job, environment, progress, claim.lock)
                _build(record, design, core, shell, job, progress, run)
        except InputError as error:
            record.failures.append(str(error))
            claim.end(_concluded(record))
            raise
        except FftforgeError as error:
            record.failures.append(str(error))
        record.usage = {"seconds": stopwatch.read()["seconds"], "peak_memory_mb": memory.peak_mb}
        claim.end(_concluded(record))
        return copy_block(record, copy_to) if copy_to and record.passed else record


def _shell(design: Design) -> Shell | None:
    if isinstance(design, VerilogDesign) or design.spec.target not in SHELLS:
        return None
    for name in among(
        design.librelane, "DIE_AREA CORE_AREA FP_ASPECT_RATIO FP_DEF_TEMPLATE IO_* *_MARGIN_MULT MACROS"
    ):
        raise InputError(
            f"librelane: {name} has no effect with `target: {design.spec.target}`, which shapes the block"
        )
    if design.utilization and design.spec.target == "tinytapeout":
        raise InputError(
            "utilization: has no effect with `target: tinytapeout`, which takes the fewest tiles"
        )
    return SHELLS[design.spec.target](design.name)


def _refuse_own_results(design: Design, folder: Path) -> None:
    named = [value for value in design.librelane.values() if isinstance(value, str) and "/" in value]
    for path in [*map(Path, named), *(design.files if isinstance(design, VerilogDesign) else ())]:
        if any(path.resolve().is_relative_to((folder / part).resolve()) for part in (FINAL, STEPS, LAST_TRY)):
            raise InputError(f"this run would overwrite its input {path}; copy that, or --set name=ANOTHER")


def _unjudged(design: Design, depth: Depth) -> dict[str, str]:
    checks = dict.fromkeys((*CHECKS, *LAYOUT_CHECKS, *_SUPPLY_CHECKS, *_OTHER_CHECKS), _NOT_REACHED)
    if isinstance(design, VerilogDesign) or not design.spec.bist:
        checks["bist_sim"] = "skipped: bist is false"
    if isinstance(design, Config) and design.spec.has_bus:
        checks["firmware_sim"] = _NOT_REACHED
    if isinstance(design, Config) and design.spec.target in SHELLS:
        verdict = _NOT_REACHED if depth == "harden" else "skipped: synth makes no layout"
        checks |= dict.fromkeys(shell_checks(design.spec.target), verdict)
    if not design.scan:
        checks["scan_test"] = checks["test_coverage"] = "skipped: scan is false"
    if depth == "synth":
        checks |= dict.fromkeys(
            (*LAYOUT_CHECKS, *_SUPPLY_CHECKS, "layout_sim"), "skipped: synth makes no layout"
        )
    if depth == "synth" and not design.scan:
        checks["equivalence"] = "skipped: nothing changes the netlist after synthesis"
    if isinstance(design, VerilogDesign):
        simulations = ("rtl_sim", "gate_sim", "layout_sim")
        checks |= dict.fromkeys(simulations, "skipped: there is no model for other people's Verilog")
    return checks


def _concluded(record: Record) -> Record:
    unreached = [check for check, verdict in record.checks.items() if verdict == _NOT_REACHED]
    if unreached and not record.failures:
        record.failures.append(f"the flow ended without judging {', '.join(unreached)}")
    skipped = [check for check, verdict in record.checks.items() if verdict.startswith("skipped")]
    record.methods = {
        name: how for name, how in (record.methods | covered(record)).items() if name not in skipped
    }
    record.status = "failed" if record.failures else "passed"
    return record


def _sources(record: Record, design: Design, module: Module | None, shell: Shell | None) -> dict[str, Any]:
    """Write the Verilog and the constraints, and give LibreLane's variables."""
    final = record.path.parent / FINAL
    if isinstance(design, VerilogDesign):
        top, clock, files, included = design.top, design.clock, design.files, design.included_files()
    else:
        assert module
        top, clock, files, included = design.name, "clk", (final / f"{design.name}.v",), []
        write_text(files[0], module.verilog())
        record.files["verilog"] = f"{FINAL}/{top}.v"
    constraints = sdc_text(clock, design.clock_mhz) + STEADY_SCAN_MODE * design.scan
    write_text(final / f"{top}.sdc", constraints + (shell.constraints if shell else ""))
    record.files["sdc"] = f"{FINAL}/{top}.sdc"
    variables = SETTINGS | {
        "DESIGN_NAME": top,
        "VERILOG_FILES": list(map(str, files)),
        "FFTFORGE_INCLUDED_FILES": list(map(str, included)),
        "FFTFORGE_SCAN": design.scan,
        "CLOCK_PORT": clock,
        "CLOCK_PERIOD": f"{1000 / design.clock_mhz:.6g}",
        "FALLBACK_SDC": str(final / f"{top}.sdc"),
        "FP_CORE_UTIL": str(design.utilization or DEFAULT_UTILIZATION),
    }
    if design.clock_mhz > _FAST_CLOCK_MHZ:
        variables |= TECHNOLOGY.settings.for_fast_clocks
    if shell and isinstance(design, Config):
        variables |= {**shell.settings, TARGET: design.spec.target, "FFTFORGE_SCAN_CHAINS": shell.scan_chains}
    variables |= chosen_variables(design)
    if any(name.startswith(STOCK_ABC_VARIABLES) for name in design.librelane):
        variables["FFTFORGE_STOCK_ABC"] = True
    defines: Any = variables.get("VERILOG_DEFINES") or []
    variables["VERILOG_DEFINES"] = [*DEFINES, *(defines.split() if isinstance(defines, str) else defines)]
    return variables


def _add_macros(
    record: Record,
    design: Design,
    core: Core | None,
    top: Module | None,
    variables: dict[str, Any],
    pdk_fingerprint: str,
    progress: Progress,
) -> dict[str, Any]:
    """Build the macros that the Verilog needs, or find them in the cache."""
    files = [Path(name) for name in variables["VERILOG_FILES"]]
    verilog = "".join(file.read_text(encoding="utf-8", errors="replace") for file in files)
    macros = [adopt_openram(record, macro) for macro in macros_in(verilog)]
    if record.depth == "harden" and core and top:
        modules = top.blocks()
        blocks = [bank_run(module, design.clock_mhz, pdk_fingerprint) for module in modules]
        if blocks:
            for line in forecast(core, blocks, record.tools):
                progress.note(line)
            built = harden_blocks(record, blocks, _harden_block, progress)
            macros += [adopt_block(record, block) for block in built]
            guards = [module.guard for module in modules]
            variables = variables | {"VERILOG_DEFINES": [*variables["VERILOG_DEFINES"], *guards]}
            variables[SEALED_BLOCKS] = [each.name for each in modules if isinstance(each.macro, RingBank)]
    chosen = [*chosen_variables(design), *(["FP_CORE_UTIL"] if design.utilization else [])]
    return fitted_to_router(with_macros(variables, macros, chosen), chosen)


def _build(
    record: Record,
    design: Design,
    core: Core | None,
    shell: Shell | None,
    job: Job,
    progress: Progress,
    run: Callable[..., Outcome],
) -> None:
    """Run the job, and check each netlist that it makes. A wrong netlist is not laid out."""
    top, shelled = job.variables["DESIGN_NAME"], list[ShellRun]()

    def check_gates(outcome: Outcome) -> bool:
        _take(record, outcome, top)
        if core:
            simulate_gates(record, core, progress, shortest_period(outcome.steps["estimate"].metrics))
        if not record.failures:
            prove_netlist(record, outcome.steps["synthesis"], progress)
        return not record.failures

    def check_routed_netlist(outcome: Outcome) -> None:
        _take(record, outcome, top)
        if shell and isinstance(design, Config):
            shelled.append(ShellRun.of(record, design, shell, outcome.steps["floorplan"], progress))
        check_final_netlist(record, core, progress)
        check_supplies(record, progress)

    outcome = run(check_gates, check_routed_netlist)
    if outcome.failure:
        if outcome.failure.bad_input:
            raise InputError(outcome.failure.message)
        record.failures.append(outcome.failure.message)
    is_whole = not record.failures and job.depth == "synth"
    judge(record, outcome.steps)
    take_blocks_timing(record)
    _take(record, outcome, top)
    if is_whole:
        check_final_netlist(record, core, progress)
    if "lib" in record.files:
        add_views(record)
    if shelled and not record.failures:
        finish(shelled[-1])


def _take(record: Record, outcome: Outcome, top: str) -> None:
    for step in outcome.history:
        if all(entry["name"] != step.folder.name for entry in record.steps):
            times = {"seconds": step.seconds, "cpu_seconds": step.cpu_seconds, "reused": step.reused}
            record.steps.append({"name": step.folder.name, **times})
    publish(record, outcome.steps, top)
