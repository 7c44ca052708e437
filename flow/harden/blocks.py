"""Hardens a design's distinct blocks, several at once, on the engine that sweeps use."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from fftforge.errors import FftforgeError, InputError, ToolError
from fftforge.flow.harden.design import VerilogDesign
from fftforge.flow.harden.macros import block_folder
from fftforge.flow.record import LAST_TRY, RECORD_NAME, Record, parse_record
from fftforge.flow.runtime.cluster import Workers
from fftforge.flow.runtime.pool import Pool, Task
from fftforge.flow.runtime.progress import Progress
from fftforge.flow.staleness import code_digest, is_kept

__all__ = ["BlockRun", "covered", "harden_blocks", "take_blocks_timing"]

_GIGABYTES = 4.0
_THROUGH = (
    "the top with the cells and wires of every block in place, at every corner but the typical one; "
    "a ring's latches in its own run"
)
_LEAST_OF_ALL = ("setup_slack_ns", "hold_slack_ns", "pulse_width_slack_ns")
_COVERED = {
    "rtl_sim": "the Verilog that is hardened, with the model that it holds for each block",
    "equivalence": "the top up to the blocks' pins, and each block in its own run",
    "setup": _THROUGH,
    "hold": _THROUGH,
    "pulse_width": _THROUGH,
    "drc": "the top with the shapes of each block that it comes near, and each block whole in its own run",
    "antenna": "the top, with the metal inside blocks on the nets that enter them; each block in its own run",
    "lvs": "the top's transistors and the blocks' pins, and each block's transistors in its own run",
}


@dataclass(frozen=True)
class BlockRun:
    """The run that hardens one block. `runs` is its place in the cache, and `bits` is what it stores."""

    design: VerilogDesign
    runs: Path
    bits: int

    def is_cached(self, tools: dict[str, str]) -> bool:
        """Whether it passed with this code, these tools and these settings, and still has its steps."""
        with suppress(InputError):
            earlier = parse_record(self.runs / self.design.name / RECORD_NAME)
            settings = json.loads(json.dumps(self.design.resolved()))
            is_same = (earlier.code, earlier.tools, earlier.config) == (
                code_digest(__name__),
                tools,
                settings,
            )
            steps = (earlier.steps_folder / step["name"] for step in earlier.steps)
            is_latest = not earlier.path.with_name(LAST_TRY).exists()  # A later try has changed the steps.
            return earlier.passed and is_same and is_latest and all(map(is_kept, steps))
        return False


def harden_blocks(
    record: Record, blocks: Sequence[BlockRun], build: Callable[[BlockRun, Path], Record], progress: Progress
) -> list[Record]:
    """`build(block, folder)` must pickle, and gives the record of a copy in `folder`.

    A block that fails stops no other, so the next run finds those in the cache.
    """
    built, failures = {}, []
    for name, result in _results(record, blocks, build, progress):
        if isinstance(result, Record) and result.passed:
            built[name] = result
        else:
            cause = result.failures[0] if isinstance(result, Record) else result
            failures.append(f"the macro {name} failed: {cause}")
        progress.note(f"Block {name} {'done' if name in built else 'failed'}")
    progress.finish("failed" if failures else "")
    record.steps += [_as_step(built[name]) for name in sorted(built)]
    if failures:
        raise ToolError("\n".join(failures))
    record.blocks = {name: str(built[name].path.relative_to(record.path.parent)) for name in sorted(built)}
    return [built[block.design.name] for block in blocks]


def covered(record: Record) -> dict[str, str]:
    """What each check looks at, if there are blocks. The gate simulations say so themselves."""
    return _COVERED if record.blocks else {}


def take_blocks_timing(record: Record) -> None:
    """The top's timing leaves out a ring's latches, so no figure may be better than a block's own."""
    for name, path in record.blocks.items():
        block = parse_record(record.path.parent / path)
        for metric in (*_LEAST_OF_ALL, "fmax_mhz"):
            inner, outer = block.metrics.get(metric), record.metrics.get(metric)
            if inner is not None and outer is not None and inner < outer:
                record.metrics[metric] = inner
                if metric == "fmax_mhz":
                    record.methods[metric] = f"{block.methods[metric]}, inside the block {name}"
                    record.critical_path = block.critical_path


def _results(
    record: Record, blocks: Sequence[BlockRun], build: Callable[[BlockRun, Path], Record], progress: Progress
) -> Iterator[tuple[str, Record | FftforgeError]]:
    largest_first = sorted(blocks, key=lambda block: -block.bits)
    names = [block.design.name for block in largest_first]
    calls = [partial(build, block, block_folder(record, block.design.name)) for block in largest_first]
    if len(calls) == 1:
        yield names[0], calls[0]()
        return
    logs = record.steps_folder / "blocks"
    tasks = [Task(call, logs / f"{name}.log") for name, call in zip(names, calls, strict=True)]
    progress.note(f"Each block's progress goes to {logs}")
    progress.start("Blocks")
    with Pool(Workers(), _GIGABYTES) as pool:
        for index, result in pool.run(tasks):
            yield names[index], result


def _as_step(block: Record) -> dict[str, object]:
    times = {kind: round(sum(step[kind] for step in block.steps), 1) for kind in ("seconds", "cpu_seconds")}
    return {"name": f"block-{block.name}", **times, "reused": all(step["reused"] for step in block.steps)}
