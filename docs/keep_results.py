"""Hardens the designs that the docs quote, and keeps each one's record and picture in docs/results.

Arguments, if any, are finished runs to keep in place of those.
"""

import re
import sys
from dataclasses import replace
from pathlib import Path

from PIL import Image

import fftforge
from fftforge.errors import FftforgeError

RESULTS = Path(__file__).with_name("results")
SMALL = ("mdc", "mrmdf", "banked", "multistream", "inplace", "fewbins")
PUBLISHED = "mdc64 wlan64 mimo128 sdf1024 lte2048 multistream2048 inplace8192 fewbins8192"
SIXTEEN = {"size": 16, "stage_widths": [6] * 4, "scaling": "sqrt"}
LATCH_MACROS = {"size": 64, "memory": "latches", "latch_macro_bits": 256, "scan": True}
DESIGNS = {
    "wifi64": ("wifi64", {}),
    "wifi64_scan": ("wifi64", {"scan": True, "bist": True}),
    "openram_small": ("openram_small", {}),
    "latch_small": ("openram_small", {"memory": "latches"}),
    "latch_macros": ("openram_small", LATCH_MACROS),
    **{name: (name, {}) for name in ("tiny8", "sdf64", "parallel64", "wifi256")},
    **{name: (name, {}) for name in ("tinytapeout64", "caravel256", "wifi64_chip")},
    "real_small": ("tiny8", SIXTEEN | {"real": True, "scan": True, "bist": True}),
    "thirds_small": ("tiny8", {"size": 12, "scaling": "sqrt", "scan": True, "bist": True}),
    "sdf64_125mhz": ("sdf64", {"clock_mhz": 125}),
    **{f"{kind}_small": (f"{kind}_small", {}) for kind in SMALL},
    "latch_macros_chip": ("openram_small", LATCH_MACROS | {"target": "chip", "interface": "bytes"}),
    **{name: (name, {"scan": True, "bist": True}) for name in PUBLISHED.split()},
    "wimax2048": ("wimax2048", {"clock_mhz": 42}),
    "wimax2048_chip": ("wimax2048_chip", {}),
}
PICTURE_PIXELS = 720
SHOWN = (
    ("sqnr_db", 1),
    ("cell_count", 0),
    ("cell_area_um2", 0),
    ("die_area_um2", 0),
    ("fmax_mhz", 1),
    ("power_mw", 2),
)


def keep(record: fftforge.Record) -> None:
    if not record.passed:
        raise FftforgeError(f"it did not pass: {record.failures}")
    RESULTS.mkdir(exist_ok=True)
    picture = Image.open(record.file("png")).convert("RGB")
    picture.thumbnail((PICTURE_PIXELS, PICTURE_PIXELS), Image.Resampling.LANCZOS)
    picture.quantize(32).save(RESULTS / f"{record.name}.png", optimize=True)
    warnings = [re.sub(r"; see .*", "", warning) for warning in record.warnings]  # The reports stay behind.
    files = {"png": f"{record.name}.png"}
    replace(record, path=RESULTS / f"{record.name}.json", files=files, warnings=warnings).save()


def row(record: fftforge.Record) -> str:
    figures = [
        "-" if record.metrics[name] is None else f"{record.metrics[name]:,.{digits}f}"
        for name, digits in SHOWN
    ]
    links = f"[{record.name}](results/{record.name}.json) ([picture](results/{record.name}.png))"
    size, clock = record.config["size"], record.config["clock_mhz"]
    return (
        f"| {links}{' (no sign-off)' * bool(record.notice)} | {size} | {clock:g} | {' | '.join(figures)} |\n"
    )


def beside_publication(row: re.Match[str]) -> str:
    """The row's last three cells are ours."""
    path, figures = RESULTS / f"{row[2]}.json", "Not laid out | | |"
    if path.exists():
        record = fftforge.read_record(path)
        area, clock, power = (record.metrics[name] for name in ("die_area_um2", "fmax_mhz", "power_mw"))
        figures = f"{area / 1e6:.2f} | {clock:.1f} | {power:.1f} at {record.config['clock_mhz']:g} MHz"
        figures += " (no sign-off)" * bool(record.notice) + " |"
    return f"{row[1]} {figures}"


def rewrite_tables() -> None:
    page = RESULTS.with_name("layouts.md")
    rows = "".join(row(fftforge.read_record(path)) for path in sorted(RESULTS.glob("*.json")))
    text = re.sub(r"(?m)(^\| \[.*\n)+", lambda _: rows, page.read_text(), count=1)
    page.write_text(re.sub(r"(?m)^(\| `(\w+)` (?:\|[^|]*){5}\|).*", beside_publication, text))


def harden(name: str) -> fftforge.Record:
    preset, overrides = DESIGNS[name]
    return fftforge.harden(fftforge.load_config(preset, {"name": name} | overrides))


def main() -> None:
    runs = sys.argv[1:]
    record_of = fftforge.read_record if runs else harden
    problems = []
    for name in runs or DESIGNS:
        try:
            keep(record_of(name))
        except FftforgeError as error:  # One design must not cost the hours that the others take.
            problems.append(f"{name} was not kept: {error}")
    rewrite_tables()
    if problems:
        sys.exit("\n".join(problems))


if __name__ == "__main__":
    main()
