"""Runs steps that do not need each other's files side by side, each in a process of its own."""

import multiprocessing
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any

from fftforge.errors import InputError
from fftforge.flow.runtime.advice import explain_exit
from fftforge.flow.runtime.job import FLOW_LOG, Failure
from fftforge.flow.runtime.runner import Pending, Runner, StepFailed
from fftforge.flow.runtime.stage import Stage

__all__ = ["run_side_by_side"]


def run_side_by_side(
    runner: Runner, stages: Sequence[Stage], at_once: int, send: Callable[[object], None]
) -> None:
    """Start each stage once those before it that write its inputs are done. A failure stops only those."""
    unfinished = [stage for stage in stages if runner.wants(stage)]
    waiting = list(unfinished)
    running: dict[Any, tuple[Pending, BaseProcess]] = {}
    while True:
        ready = [stage for stage in waiting if not _needs(stage, unfinished[: unfinished.index(stage)])]
        if ready and len(running) < at_once:
            waiting.remove(ready[0])
            if pending := runner.begin(ready[0], hand_on=False):
                answer, process = _start(runner, pending)
                running[answer] = pending, process
            else:
                unfinished.remove(ready[0])
        elif running:
            answer = wait(list(running))[0]
            pending, process = running.pop(answer)
            result = _result(answer, pending, process)
            if isinstance(result, Failure):
                send(result)
            else:
                runner.accept(pending, result)
                unfinished.remove(pending.stage)
        else:
            return


def _needs(stage: Stage, others: Sequence[Stage]) -> bool:
    written = {view.id for other in others for view in other.step.outputs}
    return any(view.id in written for view in stage.step.inputs)


def _start(runner: Runner, pending: Pending) -> tuple[Any, BaseProcess]:
    # A fork, since a LibreLane step does not pickle; and no thread, since CPU time is counted by process.
    context = multiprocessing.get_context("fork")
    answer, sender = context.Pipe(duplex=False)
    with sender:
        process = context.Process(target=_execute, args=(runner, pending, sender))
        process.start()
    return answer, process


def _execute(runner: Runner, pending: Pending, sender: Connection) -> None:
    try:
        sender.send(runner.execute(pending))
    except (InputError, StepFailed) as error:
        traceback.print_exc()
        sender.send(Failure(str(error), isinstance(error, InputError), pending.title))


def _result(answer: Any, pending: Pending, process: BaseProcess) -> Any:
    result = None
    with answer, suppress(EOFError):
        result = answer.recv()
    process.join()
    log = pending.folder.parents[1].resolve() / FLOW_LOG
    return result or Failure(explain_exit(pending.title, log, process.exitcode or 0), title=pending.title)
