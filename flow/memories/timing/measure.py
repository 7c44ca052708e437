"""Simulating a macro at one corner, and reading its figures off the waveforms. Units: ns, pF, pJ and nW."""

from dataclasses import dataclass
from statistics import fmean
from typing import Any

import numpy as np

from fftforge.errors import ToolError
from fftforge.flow.memories.layout.extraction import Extracted
from fftforge.flow.memories.timing import exercise
from fftforge.flow.memories.timing.exercise import CYCLES, PORTS, Cycle
from fftforge.flow.memories.timing.lumping import Lumped, lump, register
from fftforge.flow.tools import program
from fftforge.flow.tools.pdk import packages
from fftforge.hdl.memory.macro import Macro
from fftforge.hdl.signals import bits_for
from fftforge.pdk_config.characterize.checks import CHECK_SLEWS, measure_checks
from fftforge.pdk_config.characterize.circuit import Circuit, Corner, modelled
from fftforge.pdk_config.characterize.transient import SLEW_LEVELS, SUPPLY, Bench, Trace

__all__ = ["MOST_LOAD", "MacroBench"]

MOST_LOAD = 0.03
# On every time, for what is not simulated: the wires' resistance, and transistors that differ by chance.
_MARGIN = 1.15
_WATCHED = ("far", "near")


class MacroBench:
    """`circuit` has the schematic's names for its nets."""

    def __init__(self, macro: Macro, circuit: Extracted) -> None:
        self.macro, self.wires = macro, circuit.wire_loads()
        roles = exercise.bit_roles(macro, self.wires)
        self.inputs = exercise.input_nodes(macro, roles)
        self.probes = {f"clk_buf{port}": f"inner{port}" for port in PORTS} | {
            f"dout{port}[{bit}]": f"{role}{port}"
            for port in PORTS
            for bit, role in roles.items()
            if role in _WATCHED
        }
        far = next(bit for bit, role in roles.items() if role == "far")
        for port in PORTS:
            steps = exercise.steps(macro, port, far)
            self.probes |= {net: f"step{port}_{number}" for number, net in enumerate(steps)}
        self._lumped, self._register = lump(circuit, self.inputs, self.probes), register(circuit)

    def output_wires(self, port: int) -> list[float]:
        return [self.wires[f"dout{port}[{bit}]"] for bit in range(self.macro.width)]

    def own_wire(self, probe: str) -> float:
        return next(self.wires[net] for net, node in self.probes.items() if node == probe)

    def measure(self, corner: Corner) -> dict[str, Any]:
        """What the template of the Liberty file takes."""
        added = (max(self.output_wires(port)) - self.own_wire(f"far{port}") + MOST_LOAD for port in PORTS)
        loads = [f"Cfar{port} far{port} 0 {pf}p" for port, pf in enumerate(added)]
        inputs, probes = tuple(sorted(set(self.inputs.values()))), tuple(self.probes.values())
        whole = _bench(self.macro.name, corner, inputs, probes, self._lumped, loads)
        waves = _Waves(self, corner, whole.run(list(exercise.changes()), exercise.END, 0))
        waves.check_words()
        checks = measure_checks(_bench("openram_dff", corner, ("CLK", "D"), ("Q",), self._register, []))
        return {
            "capacitance": waves.capacitances(),
            "ports": [waves.port(port) | waves.constraints(port, checks) for port in PORTS],
            **waves.energies(),
        }


def _bench(
    name: str,
    corner: Corner,
    inputs: tuple[str, ...],
    outputs: tuple[str, ...],
    parts: Lumped,
    more: list[str],
) -> Bench:
    netlist = "\n".join([*parts.others, *more, modelled(packages(), corner, parts.transistors)])
    return Bench(program("ngspice"), Circuit(name, corner, inputs, outputs, netlist))


@dataclass(frozen=True)
class _Waves:
    bench: MacroBench
    corner: Corner
    trace: Trace

    def check_words(self) -> None:
        for port in PORTS:
            for name, wanted in (("ones", 1), ("zeros", 0)):
                levels = [self.trace.level(f"{role}{port}", CYCLES[f"{name}{port}"].end) for role in _WATCHED]
                if any(abs(level - wanted) > 0.1 for level in levels):
                    macro, corner = self.bench.macro.name, self.corner.name
                    raise ToolError(f"in ngspice, {macro} reads a wrong word at {corner}")

    def _after(self, edge: float, end: float, probe: str, level: float = 0.5) -> list[float]:
        return [time - edge for time in self.trace.crossings(probe, level, edge - 1, end)]

    def _leakage(self) -> float:
        end = CYCLES["idle1"].end
        return self.trace.charge(SUPPLY, end - 5, end) / 5

    def _drawn(self, start: float, end: float) -> float:
        return self.trace.charge(SUPPLY, start, end) - self._leakage() * (end - start)

    def _settling(self, port: int, start: float, end: float) -> float:
        probes = (probe for probe in self.trace.levels if probe.partition("_")[0].endswith(str(port)))
        return max(time for probe in probes for time in self._after(start, end, probe))

    def _clock_delays(self, port: int, is_rising: bool) -> list[float]:
        """From the pin to the registers, for each of CHECK_SLEWS."""
        cycles = CYCLES["new data"], CYCLES["slow clock"]
        return [
            self._after(each.rise if is_rising else each.fall, each.end, f"inner{port}")[0] for each in cycles
        ]

    def port(self, port: int) -> dict[str, Any]:
        """Tables have a row for each slew of the clock, and a column for no load and for the most."""
        ones, zeros = CYCLES[f"ones{port}"], CYCLES[f"zeros{port}"]
        wires = self.bench.output_wires(port)
        loads = max(wires) + MOST_LOAD, self.bench.own_wire(f"near{port}")

        def table(figure: Any, wire: float, scale: float, clock_delays: list[float]) -> list[list[float]]:
            line = np.polyfit(loads, [figure(f"{role}{port}") for role in _WATCHED], 1)
            row = np.polyval(line, [wire, wire + MOST_LOAD])
            return [(scale * (row + delay - clock_delays[0])).tolist() for delay in clock_delays]

        def delay(probe: str) -> float:
            return max(time for each in (ones, zeros) for time in self._after(each.fall, each.end, probe))

        def slew(probe: str) -> float:
            low, high = (self._after(zeros.rise, zeros.fall, probe, level)[0] for level in SLEW_LEVELS)
            start, end = (self._after(ones.fall, ones.end, probe, level)[-1] for level in SLEW_LEVELS)
            return max(low - high, end - start)

        def kept(probe: str) -> float:
            return self._after(zeros.rise, zeros.fall, probe, SLEW_LEVELS[1])[0]

        used = [each for each in CYCLES.values() if each.action in (("write", "read0"), ("read1",))[port]]
        return {
            "delay": table(delay, max(wires), _MARGIN, self._clock_delays(port, False)),
            "slew": table(slew, max(wires), 1, [0, 0]),
            "kept": table(kept, min(wires), 1 / _MARGIN, self._clock_delays(port, True)),
            "high": _MARGIN * max(self._settling(port, each.rise, each.fall) for each in used),
            "low": _MARGIN * max(self._settling(port, each.fall, each.end) for each in used),
        }

    def constraints(self, port: int, checks: list[dict[str, Any]]) -> dict[str, Any]:
        """Those of a register, moved by the clock's delay inside the macro."""
        cycle, probe = CYCLES["new data"], f"inner{port}"
        start, end = (self._after(cycle.rise, cycle.fall, probe, level)[0] for level in SLEW_LEVELS)

        def own(check: str, rising: bool, slew: float) -> float:
            found = {
                each["clock_slew"]: each["value"]
                for each in sorted(checks, key=lambda each: each["value"])
                if (each["check"], each["rising"], each.get("slew")) == (check, rising, slew)
            }
            return float(np.interp(end - start, CHECK_SLEWS, [found[each] for each in CHECK_SLEWS]))

        return {
            check: {
                way: [
                    [own(check, way == "rise", slew) + share * delay for slew in CHECK_SLEWS]
                    for delay in self._clock_delays(port, True)
                ]
                for way in ("rise", "fall")
            }
            for check, share in (("setup", -1 / _MARGIN), ("hold", _MARGIN))
        }

    def capacitances(self) -> dict[str, float]:
        """For each input, by its name without a bit's number: that of the pin with the most wire."""
        found: dict[str, float] = {}
        for source in set(self.bench.inputs.values()):
            wires = {pin: self.bench.wires[pin] for pin, node in self.bench.inputs.items() if node == source}
            rise = next(each.time for each in exercise.changes() if each.pin == source and each.level)
            mean = self.trace.charge(source, rise - 0.9, rise + 1) / self.corner.volts / len(wires)
            name = next(iter(wires)).partition("[")[0]
            found[name] = max(found.get(name, 0), mean + max(wires.values()) - fmean(wires.values()))
        return found

    def energies(self) -> dict[str, Any]:
        """Of a port's cycle, apart from that of each change of a data or address pin."""
        macro, volts = self.bench.macro, self.corner.volts

        def energy(cycle: Cycle) -> float:
            return volts * self._drawn(cycle.start, cycle.end)

        idle = [energy(CYCLES[f"idle{port}"]) for port in PORTS]
        data = energy(CYCLES["new data"]) - sum(idle)
        address = (energy(CYCLES["new addresses"]) - sum(idle)) / 2
        return {
            "leakage": 1e6 * volts * self._leakage(),
            "data_change": data / (macro.width // 2),
            "address_change": address / bits_for(macro.words),
            "cycles": [
                {
                    "csb0": idle[0],
                    "!csb0 & !web0": energy(CYCLES["write"]) - idle[1] - data - address,
                    "!csb0 & web0": energy(CYCLES["zeros0"]) - idle[1] - address,
                },
                {"csb1": idle[1], "!csb1": energy(CYCLES["zeros1"]) - idle[0] - address},
            ],
        }
