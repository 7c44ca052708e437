"""A record as text for the terminal."""

import os

from fftforge.flow.record import Record
from fftforge.flow.runtime.progress import minutes

__all__ = ["summary"]

_SHOWN_FILES = ("gds", "png", "netlist", "stil", "pin_list", "bonding_diagram")


def _figure(value: float | None) -> str:
    if value is None:
        return "not measured"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def summary(record: Record) -> str:
    rows = [
        (check, f"{verdict}  ({record.methods[check]})" if check in record.methods else verdict)
        for check, verdict in record.checks.items()
    ]
    rows.append(("", ""))
    for name, value in record.metrics.items():
        method = f"  ({record.methods[name]})" if name in record.methods else ""
        rows.append((name, _figure(value) + method))
    if path := record.critical_path:
        rows.append(("critical path", f"{path['from']} -> {path['to']}"))
    if record.power:
        shares = (f"{name} {_figure(value)}" for name, value in record.power[0]["groups_mw"].items())
        rows.append(("power in mW", ", ".join(shares)))
    rows.append(("timing library", record.tools.get("timing_library", "unknown")))
    if record.steps:
        wall, cpu = (minutes(sum(step[kind] for step in record.steps)) for kind in ("seconds", "cpu_seconds"))
        reused = sum(step["reused"] for step in record.steps)
        rows.append(("steps", f"{len(record.steps)} ({reused} reused) took {wall}, and {cpu} of CPU"))
    if usage := record.usage:
        rows.append(("this run", f"{minutes(usage['seconds'])}, and at most {usage['peak_memory_mb']:,} MB"))
    rows.append(("", ""))
    paths = {kind: record.path.parent / record.files[kind] for kind in _SHOWN_FILES if kind in record.files}
    rows += [
        (kind, min(os.path.relpath(file), str(file), key=len))
        for kind, file in (paths | {"record": record.path}).items()
    ]
    lines = [f"{record.name}: {record.depth} {record.status}", *filter(None, [record.notice]), ""]
    return "\n".join(lines + [f"  {name:24} {text}".rstrip() for name, text in rows])
