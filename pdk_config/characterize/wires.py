"""Writing OpenRCX's rules from the layer stack, plate capacitances and resistances in Magic's technology."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass

from fftforge.pdk_config.characterize.field import Wire, charges

__all__ = ["rules_text"]

# OpenRCX counts layers from 1, and calls the substrate 0. Widths are the narrowest allowed, in um.
_WIDTHS = {"allli": 0.17, "allm1": 0.14, "allm2": 0.14, "allm3": 0.3, "allm4": 0.3, "allm5": 1.6}
_NUMBERS = {name: number for number, name in enumerate(_WIDTHS, 1)}
_VARIANTS = {"nom": "()", "max": "(hrhc)", "min": "(lrlc)"}
_SPACINGS = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 12)  # In widths; a wire at the last is too far to matter.


@dataclass(frozen=True)
class _Layer:
    """`plates` is the capacitance in aF/um2 to each lower layer, by its number."""

    width: float
    bottom: float
    thickness: float
    ohms_per_square: float
    plates: dict[int, float]


def rules_text(technology: str, corner: str) -> str:
    """The rules for `nom`, `min` or `max` wires, in pF and kilohms per um."""
    layers = _read_layers(technology, _VARIANTS[corner])
    # The one dielectric that gives the nominal plate capacitance of met1. A corner moves the planes instead.
    nominal = _read_layers(technology, _VARIANTS["nom"])[_NUMBERS["allm1"]]
    permittivity = nominal.plates[0] * nominal.bottom
    lines = ["Extraction Rules for OpenRCX", "", "DIAGMODEL ON", "", f"LayerCount {len(layers)}"]
    lines += ["DensityRate 1  0", "", "DensityModel 0"]
    for number in layers:
        lines += _layer_rules(layers, number, permittivity)
    return "\n".join([*lines, "END DensityModel 0\n"])


def _read_layers(technology: str, variant: str) -> dict[int, _Layer]:
    section = re.findall(r"^extract$(.*?)^end$", technology, re.MULTILINE | re.DOTALL)[0].split("\n style ")[
        1
    ]
    heights, sheets = {}, {}
    plates: dict[str, dict[int, float]] = {name: {} for name in _WIDTHS}
    applies = True
    for words in map(str.split, section.splitlines()):
        match words:
            case ["variants", names]:
                applies = names == "*" or variant in names.split(",")
            case ["height", name, bottom, thickness] if applies:
                heights[name] = float(bottom), float(thickness)
            case ["resist", name, milliohms] if applies and milliohms.isdigit():
                sheets[name.partition("/")[0].strip("()")] = float(milliohms) / 1e3
            case ["defaultareacap", name, _, value] if applies and name in plates:
                plates[name][0] = float(value)
            case ["defaultoverlap", name, _, lower, _, value] if (
                applies and name in plates and lower in plates
            ):
                plates[name][_NUMBERS[lower]] = float(value)
    return {
        _NUMBERS[name]: _Layer(width, *heights[name], sheets[name], plates[name])
        for name, width in _WIDTHS.items()
    }


def _layer_rules(layers: dict[int, _Layer], number: int, permittivity: float) -> Iterator[str]:
    layer = layers[number]
    lower, upper = range(number), range(number + 1, len(layers) + 1)
    spacings = [layer.width * each for each in _SPACINGS]
    kilohms = layer.ohms_per_square / layer.width / 1e3
    picofarads = permittivity * 1e-6

    def beside(below: int, above: int | None) -> list[tuple[float, ...]]:
        """Coupling to the neighbour, capacitance to the planes and resistance: one side's share of each."""
        floor = permittivity / layer.plates[below]
        ceiling = floor + layer.thickness + permittivity / layers[above].plates[number] if above else None
        wire = Wire(0, floor, layer.width, layer.thickness)
        rows: list[tuple[float, ...]] = []
        for spacing in spacings[:-1]:
            pitch = layer.width + spacing
            found = charges([wire, wire._replace(x=pitch), wire._replace(x=-pitch)], ceiling) * picofarads
            rows.append((spacing, -found[1], found.sum() / 2, kilohms / 2))
        return [*rows, (spacings[-1], 0, charges([wire], ceiling)[0] * picofarads / 2, kilohms / 2)]

    def diagonal(above: int) -> list[tuple[float, ...]]:
        """Coupling to a parallel wire that is higher up and to one side."""
        wire = Wire(0, layer.bottom, layer.width, layer.thickness)
        other = Wire(0, layers[above].bottom, layers[above].width, layers[above].thickness)
        return [
            (gap, 0, -charges([wire, other._replace(x=layer.width + gap)], None)[1] * picofarads, kilohms / 2)
            for gap in (0, *spacings)
        ]

    far = spacings[-1]
    resistances: list[tuple[float, ...]] = [(0, 0, 0, kilohms), (0, far, 0, kilohms), (far, 0, far, kilohms)]
    sections = {
        "RESOVER": {f"RESOVER {below}": [] if below else resistances for below in lower},
        "OVER": {f"OVER {below}": beside(below, None) for below in lower},
        "UNDER": {f"UNDER {above}": beside(0, above) for above in upper},
        "DIAGUNDER": {f"DIAGUNDER {above}": diagonal(above) for above in upper},
        "OVERUNDER": {
            f"OVER {below} UNDER {above}": beside(below, above)
            for below, above in itertools.product(lower[1:], upper)
        },
    }
    for kind, tables in sections.items():
        if kind == "OVERUNDER" and not tables:
            continue
        yield f"\nMetal {number} {kind}"
        yield f"WIDTH Table 1 entries:  {layer.width}" if tables else "WIDTH Table 0 entries: "
        for title, rows in tables.items():
            yield f"\nMetal {number} {title}\nDIST count {len(rows)} width {layer.width}"
            yield from (" ".join(f"{value:.4g}" for value in row) for row in rows)
            yield "END DIST"
