"""python -m fftforge.flow.tuner.placed FOLDER LIBERTY PERIOD SLACK UNITS_PER_UM: tuning a placed design.

Reads placed.txt in FOLDER and writes changes.txt, in the forms that placed.tcl knows. Static timing has given
the slack at the end of each path, so the clock tree, the constraints and the macros all count.
"""

import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from math import inf
from pathlib import Path

from fftforge.flow.tuner.run import END, PORT, START, Gate, Problem, Tuner

# Every change disturbs the placement, and any wires.
_LEAST_GAIN_UM2, _LEAST_GENTLE_GAIN_UM2 = 1.0, 3.0


@dataclass(frozen=True)
class _Pin:
    net: int
    is_output: bool
    is_clock: bool
    place: tuple[float, float]
    slack: float = inf
    arrival: float = 0.0


@dataclass(frozen=True)
class _Cell:
    kind: str
    pins: dict[str, _Pin] = field(default_factory=dict)


def _read(path: Path, units: float) -> tuple[list[_Cell], dict[int, float]]:
    """The cells, and the capacitance of each wire that has been routed."""
    cells: list[_Cell] = []
    wires = {}
    for word, name, *numbers in map(str.split, path.read_text(encoding="utf-8").splitlines()):
        if word == "cell":
            cells.append(_Cell(name))
        elif word == "wire":
            wires[int(name)] = float(numbers[0])
        else:
            net, is_output, is_clock, x, y, *timing = map(float, numbers)
            cells[-1].pins[name] = _Pin(
                int(net), bool(is_output), bool(is_clock), (x / units, y / units), *timing
            )
    return cells, wires


def _changes(tuner: Tuner, folder: Path, slack: float, units: float) -> Iterator[str]:
    cells, wires = _read(folder / "placed.txt", units)
    count = 1 + max(pin.net for cell in cells for pin in cell.pins.values())
    least_gain = _LEAST_GENTLE_GAIN_UM2 if wires else _LEAST_GAIN_UM2
    problem = Problem(
        count, placed=True, least_gain_um2=least_gain, is_gentle=bool(wires), routed_wires_pf=wires
    )
    numbers = {}
    for number, cell in enumerate(cells):
        kind = tuner.library.get(cell.kind)
        is_clock_buffer = kind and not kind.stores and any(pin.is_clock for pin in cell.pins.values())
        if kind and not is_clock_buffer and len(cell.pins) == len(kind.inputs) + len(kind.outputs):
            pins = [cell.pins[name] for name in (*kind.inputs, *kind.outputs)]
            nets = [problem.source(pin.arrival) if pin.is_clock else pin.net for pin in pins]
            # A latch that borrows time shows no slack, until it borrows too much.
            slacks = [
                inf if kind.kind == "latch" and pin.slack >= 0 else pin.slack - slack
                for pin in pins[: len(kind.inputs)]
            ]
            numbers[len(problem.gates)] = number
            problem.gates.append(Gate(kind.name, nets, pins[0].place, slacks))
            continue
        for pin in (pin for pin in cell.pins.values() if not pin.is_clock):
            if pin.is_output:
                problem.gates.append(Gate(START, (problem.source(pin.arrival), pin.net), pin.place))
            else:
                problem.gates.append(
                    Gate(PORT if cell.kind == "port" else END, [pin.net], pin.place, [pin.slack - slack])
                )
    gone, made = dict(numbers), []
    for gate in tuner.tune(problem, folder):
        if not (kind := tuner.library.get(gate.kind)):
            continue
        given = problem.gates[gate.origin] if gate.origin in numbers else None
        stays = given and (kind.stores or given.kind == gate.kind)
        number = gone.pop(gate.origin) if stays else -1
        pins_and_nets = [
            (pin, net if net < count else net - problem.net_count + count)
            for pin, net in zip((*kind.inputs, *kind.outputs), gate.nets, strict=True)
            if not count <= net < problem.net_count
        ]
        if not (given and stays and (given.kind, list(given.nets)) == (gate.kind, gate.nets)):
            place = (round(length * units) for length in gate.place)
            made.append(
                " ".join(map(str, (number, gate.kind, *place, *(x for pair in pins_and_nets for x in pair))))
            )
    yield from map(str, gone.values())
    yield from made


def _main(folder: Path, liberty: Path, period: float, slack: float, units: float) -> None:
    changes = list(_changes(Tuner(liberty, period), folder, slack, units))
    (folder / "changes.txt").write_text("".join(f"{line}\n" for line in changes), encoding="utf-8")
    print(f"The tuner makes {len(changes)} changes")


if __name__ == "__main__":
    _main(Path(sys.argv[1]), Path(sys.argv[2]), *map(float, sys.argv[3:]))
