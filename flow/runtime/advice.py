"""Turns a failed step into a message: the step, the cause, the log and what to try."""

import re
from pathlib import Path

from fftforge.errors import ToolError
from fftforge.processes import Killed, refuse_signal

__all__ = [
    "FASTER",
    "ROOMIER",
    "advice_for",
    "cause_of",
    "explain",
    "explain_exit",
    "failure_text",
    "latest_log",
]

ROOMIER = "a lower utilization, such as --set utilization=50"
FASTER = "a lower clock_mhz"
_RESUME = "the same command, which resumes at this step"
_ADVICE = (
    (r"SIGKILL|SIGTERM|SIGINT|[Kk]illed", Killed.ADVICE),
    (r"bad_alloc|MemoryError|[Oo]ut of memory", f"freeing some memory, then {_RESUME}"),
    (r"(?i)No space left|Disk quota|File too large|File size limit", f"freeing disk space, then {_RESUME}"),
    (r"RSZ-0060|[Mm]ax buffer count", f"{FASTER}, or {ROOMIER}"),
    (r"DPL-|GPL-|GRT-|DRT-|PPL-|congestion|utilization", ROOMIER),
    (r"PDN-", "a larger die, with a lower utilization"),
    (r"not found|No such file", "`fftforge doctor`, which checks the tools and the PDK"),
)
_ERROR_LINE = re.compile(r"^\s*Error\b.*|^.*\bERROR\b.*", re.MULTILINE)


def failure_text(step: str, cause: str, log: Path, advice: str) -> str:
    return f"{step}: {cause}\n  log: {log}\n  try: {advice}"


def latest_log(folder: Path) -> Path:
    """The log that a step wrote last, or its folder if there is none."""
    return max(folder.rglob("*.log"), key=lambda log: log.stat().st_mtime, default=folder)


def advice_for(cause: str) -> str:
    fallback = f"reading the log; once the cause is mended, {_RESUME}"
    return next((advice for pattern, advice in _ADVICE if re.search(pattern, cause)), fallback)


def cause_of(error: BaseException) -> str:
    return f"{error.args[0]} was killed" if isinstance(error, Killed) else str(error).strip()


def explain(title: str, folder: Path, error: Exception) -> str:
    """Where LibreLane only says that a tool failed, the cause is taken from the tool's log."""
    log = latest_log(folder)
    cause = cause_of(error).partition("\n")[0] or type(error).__name__
    if re.search(r"Interrupted \(SIG(KILL|TERM|INT)\)", cause):  # From a step inside another.
        cause = "its tool was killed"
    elif log.is_file() and re.search("subprocess|unexpected error|following errors|fatal errors", cause):
        cause = _logged_cause(log) or "the tool failed without a message"
    elif log.is_file() and " crashed: " in cause:
        cause += f", after: {_logged_cause(log)}"
    return failure_text(title, cause[:400], log, advice_for(cause))


def explain_exit(title: str, log: Path, status: int) -> str:
    """For a process of the flow's own that ended with no result."""
    try:
        refuse_signal("the flow", status)
        cause = "the flow crashed: " + log.read_text(errors="replace").strip().rpartition("\n")[2]
    except ToolError as error:
        cause = cause_of(error)
    return failure_text(title, cause[:400], log, advice_for(cause))


def _logged_cause(log: Path) -> str:
    """The first line that says it is an error, else the last line."""
    text = log.read_text(encoding="utf-8", errors="replace").strip()
    return (found[0] if (found := _ERROR_LINE.search(text)) else text.rpartition("\n")[2]).strip()
