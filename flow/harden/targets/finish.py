"""Drawing a shell around a block that has passed, and checking the whole."""

from typing import Any

from fftforge.flow.harden.folder import FINAL
from fftforge.flow.harden.targets import caravel, chip, tinytapeout
from fftforge.flow.harden.targets.context import ShellRun
from fftforge.flow.runtime.reuse import Check
from fftforge.flow.shell import geometry
from fftforge.flow.shell.base import Drawn, probe
from fftforge.flow.shell.plan import Plan
from fftforge.flow.steps.views.picture import draw_layout
from fftforge.flow.tools.pdk import find_pdk

__all__ = ["finish", "shell_checks", "shell_misconnections"]

_TARGETS = {"tinytapeout": tinytapeout, "caravel": caravel, "chip": chip}
_SHELL_LVS = Check("shell_lvs", "The shell's connections", "`fftforge view` at that net")


def shell_checks(target: str) -> list[str]:
    return [_SHELL_LVS.name, *_TARGETS[target].CHECKS]


def shell_misconnections(plan: Plan, drawn: Drawn, block: str) -> list[str]:
    nets = {name: list(probes) for name, probes in drawn.nets.items()}
    pins = geometry.labels(next(each for each in drawn.top.each_inst() if each.cell.name == block))
    for link in plan.links:
        if link.port not in pins:
            return [f"the block has no pin {link.port}"]
        nets.setdefault(link.pin.name, []).extend([probe(link.pin.shape), *pins[link.port]])
    return geometry.misconnections(drawn.top, nets)


def finish(run: ShellRun) -> None:
    record, top = run.record, run.plan.top
    run.progress.start("Drawing the shell")
    drawn = run.shell.draw(run.plan, record.file("gds"))
    for kind in ("gds", "png"):
        record.files[f"core_{kind}"], record.files[kind] = record.files[kind], f"{FINAL}/{top}.{kind}"
    geometry.write(drawn.top, gds := run.final / f"{top}.gds")
    draw_layout(gds, find_pdk().layer_properties, run.final / f"{top}.png")
    run.progress.finish()

    def trace() -> dict[str, Any]:
        return {"failures": shell_misconnections(run.plan, drawn, run.config.name)}

    _SHELL_LVS.run(record, run.progress, [gds], trace)
    record.methods[_SHELL_LVS.name] = (
        "every pin and supply of the shell, traced through the metals of the whole GDS"
    )
    _TARGETS[run.config.spec.target].finish(run, drawn)
