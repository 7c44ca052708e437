"""Which tools and PDK this machine will use, and what stands in the way."""

import sys
from importlib.util import find_spec
from typing import Any

from fftforge.errors import ToolError
from fftforge.flow import tools
from fftforge.flow.tools.choose import choose
from fftforge.flow.tools.own import try_out
from fftforge.flow.tools.pdk import choose_route
from fftforge.flow.tools.pinned import PINNED
from fftforge.processes import run

__all__ = ["examine", "report_text"]

_LATER = "installs on first use"


def examine(*, install: bool = False) -> dict[str, Any]:
    """The report as JSON data. `ok` is false if something can be neither found nor installed."""
    found = {name: _tool(name, install) for name in tools.NAMES}
    pdk = _pdk(install)
    problems = [
        f"{name}: {each['problem']}" for name, each in (*found.items(), ("PDK", pdk)) if each["problem"]
    ]
    problems += _python_problems()
    return {
        "ok": not problems,
        "cache": str(tools.cache_dir()),
        "tools": found,
        "pdk": pdk,
        "problems": problems,
    }


def report_text(report: dict[str, Any]) -> str:
    lines = []
    for name, tool in report["tools"].items():
        state = "pinned, " + (
            "unavailable" if tool["problem"] else "installed" if tool["installed"] else _LATER
        )
        state = f"your own, {tool['path']}" if tool["source"] == "own" else state
        lines.append(f"{name:<10} {tool['version']:<30} {state}")
        if passed_over := tool["passed_over"]:
            lines.append(f"{'':<10} not {passed_over['path']}: {passed_over['why']}")
    pdk = report["pdk"]
    lines += ["", f"PDK        {pdk['source']} ({pdk['reason']}), {pdk['root'] or _LATER}"]
    lines += [f"Timing     {pdk['timing_library']}", f"Cache      {report['cache']}", ""]
    return "\n".join(lines + ([f"Problem    {each}" for each in report["problems"]] or ["No problem found."]))


def _tool(name: str, install: bool) -> dict[str, Any]:
    choice, group = choose(name), PINNED[name].group
    problem = None if choice.own else group.obstacle()
    if install and not choice.own and not problem:
        try:
            problem = try_out(name, tools.program(name)).problem
        except ToolError as error:
            problem = str(error)
    unusable = choice.passed_over
    return {
        "version": choice.version,
        "source": "own" if choice.own else "pinned",
        "path": str(choice.own) if choice.own else None,
        "installed": bool(choice.own) or group.installed,
        "passed_over": {"path": str(unusable.path), "why": unusable.problem} if unusable else None,
        "problem": problem,
    }


def _pdk(install: bool) -> dict[str, Any]:
    route = choose_route()
    root = problem = None
    if install or route.installed:
        try:
            root = str(route.fetch().root)
        except ToolError as error:
            problem = str(error)
    return {
        "source": route.source,
        "reason": route.reason,
        "timing_library": route.timing_library,
        "installed": root is not None,
        "root": root,
        "problem": problem,
    }


def _python_problems() -> list[str]:
    problems = [] if find_spec("pip") else ["Python: it has no pip, which fetches OpenROAD and the cells"]
    # Importing it is the test, since Debian ships the package's Python half without its library.
    if run([sys.executable, "-I", "-c", "import tkinter"]).status:
        problems.append("Python: it has no tkinter, with which LibreLane reads a PDK (Debian: python3-tk)")
    return problems
