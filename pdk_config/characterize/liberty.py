"""Writing measurements as a Liberty library."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any

import numpy as np

from fftforge.pdk_config.characterize.checks import CHECK_SLEWS
from fftforge.pdk_config.characterize.circuit import Corner
from fftforge.pdk_config.characterize.delays import QUIET_SLEWS, SLEWS, SLOWEST_OUTPUT
from fftforge.pdk_config.characterize.storage import Storage, storage_of
from fftforge.pdk_config.characterize.transient import SLEW_LEVELS
from fftforge.pdk_config.sky130.technology import LIBRARY

__all__ = ["Cell", "library_text", "sum_of_products"]

_SUPPLY_PINS = {"VPWR": "primary_power", "VGND": "primary_ground", "VPB": "nwell", "VNB": "pwell"}
_CLOCK_GATE_ROLES = {"CLK": "clock", "GATE": "enable", "SCE": "test", "GCLK": "out"}
_HOLDS = ("hold", "removal")
_HOLD_SLEWS = (*CHECK_SLEWS, SLOWEST_OUTPUT)
# For each process, in ns: on every hold time, and again for each slew beyond those that were simulated.
_HOLD_GUARDS = {"tt": (0.025, 0.26), "ff": (0.02, 0.21), "ss": (0.1, 0.47)}
_TIES = {"HI": "1", "LO": "0"}


@dataclass(frozen=True)
class Cell:
    """`measured` is what `measure_delays` gave, with `checks`. It is empty for a cell with no transistor."""

    name: str
    area: float
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    measured: dict[str, Any]


def library_text(corner: Corner, cells: Iterable[Cell]) -> str:
    low, high = (level * 100 for level in SLEW_LEVELS)
    thresholds = {"input_threshold": 50, "output_threshold": 50, "slew_lower_threshold": low}
    thresholds["slew_upper_threshold"] = high
    body = [
        *_attributes(
            comment="Simulated by fftforge from SkyWater's layouts and models; not for sign-off.",
            delay_model="table_lookup",
            time_unit="1ns",
            voltage_unit="1V",
            current_unit="1mA",
            leakage_power_unit="1nW",
            pulling_resistance_unit="1kohm",
            nom_process=1,
            nom_voltage=corner.volts,
            nom_temperature=corner.celsius,
            default_max_transition=SLOWEST_OUTPUT,
            default_fanout_load=1,
            slew_derate_from_library=1,
            **{f"{name}_pct_{way}": value for name, value in thresholds.items() for way in ("rise", "fall")},
        ),
        'capacitive_load_unit (1, "pf");',
        *(f'voltage_map ("{pin}", {corner.volts if "P" in pin else 0});' for pin in _SUPPLY_PINS),
        *_group(
            "operating_conditions",
            corner.name,
            _attributes(
                process=1, voltage=corner.volts, temperature=corner.celsius, tree_type="balanced_tree"
            ),
        ),
        *_attributes(default_operating_conditions=corner.name),
        *_template("lu_table", "delay", input_net_transition=SLEWS, total_output_net_capacitance=SLEWS),
        *_template(
            "lu_table", "check", related_pin_transition=CHECK_SLEWS, constrained_pin_transition=CHECK_SLEWS
        ),
        *_template(
            "lu_table", "hold", related_pin_transition=_HOLD_SLEWS, constrained_pin_transition=_HOLD_SLEWS
        ),
        *_template("power_lut", "energy", input_transition_time=SLEWS, total_output_net_capacitance=SLEWS),
        *_template("power_lut", "quiet", input_transition_time=QUIET_SLEWS),
        *(line for cell in cells for line in _cell(cell, corner)),
    ]
    return "\n".join(_group("library", f"{LIBRARY}__{corner.name}", body)) + "\n"


def sum_of_products(inputs: Sequence[str], truth: Sequence[bool]) -> str:
    """A short expression for a truth table that counts in binary, the first input highest."""
    rows = list(itertools.product((0, 1), repeat=len(inputs)))
    uncovered = {row for row, value in zip(rows, truth, strict=True) if value}
    implicants = {}
    for term in itertools.product((None, 0, 1), repeat=len(inputs)):
        covered = set(itertools.product(*((0, 1) if bit is None else (bit,) for bit in term)))
        if covered <= uncovered:
            implicants[term] = covered
    products = []
    while uncovered:
        term = max(implicants, key=lambda each: (len(implicants[each] & uncovered), each.count(None)))
        uncovered -= implicants[term]
        literals = (
            pin if bit else f"!{pin}" for pin, bit in zip(inputs, term, strict=True) if bit is not None
        )
        products.append(f"({'&'.join(literals)})")
    return "|".join(products)


def _cell(cell: Cell, corner: Corner) -> list[str]:
    storage = storage_of(cell.name)
    body = _attributes(
        area=cell.area,
        cell_footprint=f"{LIBRARY}__{cell.name.rpartition('_')[0]}",
        cell_leakage_power=cell.measured.get("leakage_nw", 0),
    )
    for pin, kind in _SUPPLY_PINS.items():
        if not (cell.name.startswith("tap") and kind.endswith("well")):
            body += _group("pg_pin", pin, _attributes(pg_type=kind, voltage_name=pin))
    if storage:
        body += _state(cell, storage)
    for pin in (*cell.inputs, *cell.outputs):
        details = _input(cell, pin) if pin in cell.inputs else _output(cell, pin, storage)
        if storage and pin in cell.inputs:
            details += _checks(cell, pin, storage, corner)
        if storage and storage.kind == "clock_gate":
            details = _attributes(**{f"clock_gate_{_CLOCK_GATE_ROLES[pin]}_pin": "true"}) + details
        body += _group("pin", pin, _attributes(related_power_pin="VPWR", related_ground_pin="VGND") + details)
    return _group("cell", f"{LIBRARY}__{cell.name}", body)


def _state(cell: Cell, storage: Storage) -> list[str]:
    clock = storage.clock if storage.active else f"!{storage.clock}"
    if storage.kind == "latch":
        return _group("latch", 'IQ", "IQ_N', _attributes(enable=clock, data_in=storage.next_state))
    if storage.kind == "clock_gate":
        testable = "SCE" in cell.inputs
        rows = "L L L : - : L, L H - : - : H, L - H : - : H, H - - : - : N"
        if not testable:
            rows = "L L : - : L, L H : - : H, H - : - : N"
        return [
            *_attributes(clock_gating_integrated_cell="latch_posedge" + "_precontrol" * testable),
            *_group("statetable", f'CLK GATE{" SCE" * testable}", "M0', _attributes(table=rows)),
            *_group("pin", "M0", _attributes(direction="internal", internal_node="M0")),
        ]
    forced = {("clear", "preset")[storage.force[1]]: f"!{storage.force[0]}"} if storage.force else {}
    lines = _group("ff", 'IQ", "IQ_N', _attributes(clocked_on=clock, next_state=storage.next_state, **forced))
    if "SCD" in cell.inputs:
        roles = {"SCD": "test_scan_in", "SCE": "test_scan_enable"}
        unscanned = _group("ff", 'IQ", "IQ_N', _attributes(clocked_on=clock, next_state="D"))
        for pin in cell.inputs:
            role = {"signal_type": roles[pin]} if pin in roles else {}
            unscanned += _group("pin", pin, _attributes(direction="input", **role))
        output = _attributes(direction="output", function="IQ", signal_type="test_scan_out")
        lines += _group("test_cell", "", unscanned + _group("pin", "Q", output))
    return lines


def _input(cell: Cell, pin: str) -> list[str]:
    rise, fall = (cell.measured["capacitance"][pin][way][0] for way in ("rise", "fall"))
    lines = _attributes(
        direction="input",
        capacitance=fmean((rise, fall)),
        rise_capacitance=rise,
        fall_capacitance=fall,
        max_transition=SLOWEST_OUTPUT,
    )
    if quiet := cell.measured["quiet_energy"].get(pin):
        tables = (_table(f"{way}_power", "quiet", [values]) for way, values in quiet.items())
        lines += _group("internal_power", "", itertools.chain(*tables))
    return lines


def _checks(cell: Cell, pin: str, storage: Storage, corner: Corner) -> list[str]:
    lines = _attributes(clock="true") if pin == storage.clock else []
    worst: dict[str, Any] = defaultdict(lambda: defaultdict(dict))
    for each in cell.measured["checks"]:
        if each["pin"] == pin:
            points, at = worst[each["check"]][each["rising"]], (each.get("clock_slew"), each.get("slew"))
            points[at] = max(each["value"], points.get(at, each["value"]))
    for high, points in worst.pop("width", {}).items():
        lines += _attributes(**{f"min_pulse_width_{'high' if high else 'low'}": points[None, None]})
    edge = "rising" if storage.active != (storage.kind == "latch") else "falling"
    for check, directions in worst.items():
        body = _attributes(related_pin=storage.clock, timing_type=f"{check}_{edge}")
        for rising, points in directions.items():
            rows = [[points[clock_slew, slew] for slew in CHECK_SLEWS] for clock_slew in CHECK_SLEWS]
            template, rows = ("hold", _guarded(rows, corner)) if check in _HOLDS else ("check", rows)
            body += _table(f"{'rise' if rising else 'fall'}_constraint", template, rows)
        lines += _group("timing", "", body)
    return lines


def _guarded(measured: list[list[float]], corner: Corner) -> list[list[float]]:
    """Hold times up to the slew limit, with a guard band: one that is too short hides a fault for good."""
    (low, high), (least, beyond) = CHECK_SLEWS, _HOLD_GUARDS[corner.process]
    weights = np.array([[high - slew, slew - low] for slew in _HOLD_SLEWS]) / (high - low)
    extra = beyond * (np.array(_HOLD_SLEWS) > high)
    rows: list[list[float]] = (weights @ measured @ weights.T + least + extra + extra[:, None]).tolist()
    return rows


def _output(cell: Cell, pin: str, storage: Storage | None) -> list[str]:
    if pin in _TIES:
        return _attributes(direction="output", function=_TIES[pin])
    if storage:
        function = {"state_function": "(CLK*M0)"} if storage.kind == "clock_gate" else {"function": "IQ"}
    else:
        function = {"function": sum_of_products(cell.inputs, cell.measured["truth"][pin])}
    loads = cell.measured["loads"]
    lines = _attributes(
        direction="output", **function, max_capacitance=loads[-1], max_transition=SLOWEST_OUTPUT
    )
    energies: dict[str, dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for arc in cell.measured["arcs"]:
        if arc["output"] != pin:
            continue
        body = _attributes(related_pin=arc["pin"], **_arc_kind(arc, storage))
        for name, rows in sorted(arc["tables"].items()):
            if name.endswith("power"):
                energies[arc["pin"]][name].append(rows)
            else:
                body += _table(name, "delay", rows, loads)
        lines += _group("timing", "", body)
    for related, tables in energies.items():
        body = _attributes(related_pin=related)
        for name, senses in tables.items():
            rows = [[fmean(each) for each in zip(*row, strict=True)] for row in zip(*senses, strict=True)]
            body += _table(name, "energy", rows, loads)
        lines += _group("internal_power", "", body)
    return lines


def _arc_kind(arc: dict[str, Any], storage: Storage | None) -> dict[str, str]:
    kind = "combinational"
    if storage and arc["sense"] == "non_unate":
        kind = "rising_edge" if storage.active else "falling_edge"
    elif storage and storage.force and arc["pin"] == storage.force[0]:
        kind = ("clear", "preset")[storage.force[1]]
    return {"timing_sense": arc["sense"], "timing_type": kind}


def _group(kind: str, name: str, body: Iterable[str]) -> list[str]:
    return [f'{kind} ("{name}") {{' if name else f"{kind} () {{", *(f"  {line}" for line in body), "}"]


def _attributes(**values: str | float) -> list[str]:
    return [
        f'{name} : "{value}";' if isinstance(value, str) else f"{name} : {value:.6g};"
        for name, value in values.items()
    ]


def _row(values: Sequence[float]) -> str:
    return '"' + ", ".join(f"{value:.4g}" for value in values) + '"'


def _template(kind: str, name: str, **axes: Sequence[float]) -> list[str]:
    body = _attributes(**{f"variable_{number}": axis for number, axis in enumerate(axes, 1)})
    body += [f"index_{number} ({_row(values)});" for number, values in enumerate(axes.values(), 1)]
    return _group(f"{kind}_template", name, body)


def _table(
    name: str, template: str, rows: Sequence[Sequence[float]], loads: Sequence[float] = ()
) -> list[str]:
    fixed: dict[str, list[Sequence[float]]] = {
        "quiet": [QUIET_SLEWS],
        "check": [CHECK_SLEWS] * 2,
        "hold": [_HOLD_SLEWS] * 2,
    }
    axes = fixed.get(template, [SLEWS, loads])
    indices = [f"index_{number} ({_row(values)});" for number, values in enumerate(axes, 1)]
    return _group(name, template, [*indices, f"values ({', '.join(map(_row, rows))});"])
