"""Caravel's project folder."""

import json
from typing import Any

from fftforge.flow.handoff.datasheet import datasheet
from fftforge.flow.handoff.software import software_files, software_names
from fftforge.flow.harden.targets.context import SUBMISSION, ShellRun
from fftforge.flow.runtime.reuse import Check
from fftforge.flow.shell import cf_precheck
from fftforge.flow.shell.base import Drawn
from fftforge.flow.shell.caravel import FIRST_FREE_GPIO, GPIOS, Caravel, gpio_of
from fftforge.hdl.registry import make_core
from fftforge.pdk_config import shuttles

__all__ = ["CHECKS", "finish"]

_PRECHECK = Check("precheck", "ChipFoundry's precheck", "reading its logs in steps/precheck")
CHECKS = (_PRECHECK.name,)
_USER_INPUT, _PULLED_DOWN, _USER_OUTPUT = 0x0402, 0x0C00, 0x1808


def finish(run: ShellRun, _: Drawn) -> None:
    record, name, top, core = run.record, run.config.name, run.plan.top, make_core(run.config.spec)
    verilog, software = record.file("verilog").read_text(), software_names(core.spec)
    run.submit(
        {
            "README.md": datasheet(run.config, core, verilog) + _pin_table(run),
            f"gds/{top}.gds": record.file("gds"),
            f"lef/{name}.lef": record.file("lef"),
            f"verilog/rtl/{top}.v": run.rtl_wrapper(),
            f"verilog/rtl/{name}.v": verilog,
            "verilog/rtl/user_defines.v": _user_defines(run),
            f"verilog/gl/{top}.v": run.powered_wrapper(),
            f"verilog/gl/{name}.v": record.file("powered_netlist"),
            f"lvs/{top}/lvs_config.json": _lvs_config(name, top),
            **{f"firmware/{software[kind]}": text for kind, text in software_files(core).items()},
        }
    )
    assert isinstance(run.shell, Caravel)
    folder, template = run.final / SUBMISSION, run.shell.template

    def check() -> dict[str, Any]:
        verdicts = cf_precheck.precheck(folder, template, record.steps_folder / _PRECHECK.name)
        failures = [f"its check {name} failed" for name, passed in verdicts.items() if not passed]
        return {"failures": failures, "ran": list(verdicts)}

    inputs = [*sorted(path for path in folder.rglob("*") if path.is_file()), record.tools]
    ran = _PRECHECK.run(record, run.progress, inputs, check).get("ran", [])
    record.methods[_PRECHECK.name] = f"cf-precheck {cf_precheck.VERSION}: {', '.join(ran)}"
    record.checks |= {f"precheck_{name}": f"skipped: {why}" for name, why in cf_precheck.SKIPPED.items()}


def _user_defines(run: ShellRun) -> str:
    used, lines = (
        gpio_of(run.plan),
        ["// The mode of each GPIO at power-up. Test inputs are pulled low, and so idle."],
    )
    for gpio in range(FIRST_FREE_GPIO, GPIOS):
        port = used.get(gpio)
        is_output = port and run.ports[port.partition("[")[0]].direction == "output"
        mode = _USER_OUTPUT if is_output else _PULLED_DOWN if port else _USER_INPUT
        lines.append(f"`define USER_CONFIG_GPIO_{gpio}_INIT 13'h{mode:04x}")
    return "\n".join(lines) + "\n"


def _lvs_config(name: str, top: str) -> str:
    config = shuttles.LVS_MODELS | {
        "TOP_SOURCE": top,
        "TOP_LAYOUT": top,
        "LVS_VERILOG_FILES": [f"$UPRJ_ROOT/verilog/gl/{module}.v" for module in (name, top)],
        "LAYOUT_FILE": f"$UPRJ_ROOT/gds/{top}.gds",
    }
    return json.dumps(config, indent=2) + "\n"


def _pin_table(run: ShellRun) -> str:
    links = (link for link in run.plan.links if not link.port.startswith(("tie_", "wbs_")))
    rows = "".join(
        f"| `{link.port}` | `{link.pin.name}` |\n" for link in sorted(links, key=lambda link: link.port)
    )
    head = "## In Caravel\n\nThe registers start at 0x30000000.\n\n| Port | Pin of the wrapper |\n|---|---|"
    return f"\n{head}\n{rows}"
