"""Turns a failed step into a message: the step, the cause, the log and what to try."""

import re
from pathlib import Path

__all__ = ["FASTER", "ROOMIER", "explain", "failure_text", "latest_log"]

ROOMIER = "a lower utilization, such as --set utilization=50"
FASTER = "a lower clock_mhz"
_RESUME = "the same command, which resumes at this step"
_ADVICE = (
    (r"SIGKILL|SIGTERM|SIGINT|[Kk]illed|bad_alloc", f"{_RESUME}; if it is killed again, free some memory"),
    (r"No space left|Disk quota", f"freeing disk space, then {_RESUME}"),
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


def explain(title: str, folder: Path, error: Exception) -> str:
    log = latest_log(folder)
    cause = str(error).strip().partition("\n")[0] or type(error).__name__
    if log.is_file() and "Interrupted (" not in cause:
        errors = _ERROR_LINE.findall(log.read_text(encoding="utf-8", errors="replace"))
        if errors and re.search("subprocess|unexpected error|following errors|fatal errors", cause):
            cause = errors[0].strip()
        elif "unexpected error" in cause:
            cause = "the tool ended without a message, so it was probably killed or it crashed"
    fallback = f"reading the log; once the cause is mended, {_RESUME}"
    advice = next((advice for pattern, advice in _ADVICE if re.search(pattern, cause)), fallback)
    return failure_text(title, cause[:400], log, advice)
