"""Hardens the designs that the docs quote, and keeps each one's record and picture in docs/results.

Arguments, if any, are finished runs to keep in place of those.
"""

import re
import sys
from dataclasses import replace
from pathlib import Path

from PIL import Image

import fftforge

RESULTS = Path(__file__).with_name("results")
SMALL = ("mdc", "mrmdf", "banked", "multistream", "inplace", "fewbins")
DESIGNS = {
    "wifi64": ("wifi64", {}),
    "wifi64_scan": ("wifi64", {"scan": True}),
    "openram_small": ("openram_small", {}),
    "latches_small": ("openram_small", {"memory": "latches"}),
    **{name: (name, {}) for name in ("tiny8", "sdf64")},
    **{f"{kind}_small": (f"{kind}_small", {}) for kind in SMALL},
}
PICTURE_PIXELS = 720


def keep(record: fftforge.Record) -> None:
    if not record.passed:
        sys.exit(f"{record.name} did not pass: {record.failures}")
    RESULTS.mkdir(exist_ok=True)
    picture = Image.open(record.file("png")).convert("RGB")
    picture.thumbnail((PICTURE_PIXELS, PICTURE_PIXELS), Image.Resampling.LANCZOS)
    picture.quantize(32).save(RESULTS / f"{record.name}.png", optimize=True)
    warnings = [re.sub(r"; see .*", "", warning) for warning in record.warnings]  # The reports stay behind.
    files = {"png": f"{record.name}.png"}
    replace(record, path=RESULTS / f"{record.name}.json", files=files, warnings=warnings).save()


def main() -> None:
    for run in sys.argv[1:]:
        keep(fftforge.read_record(run))
    if not sys.argv[1:]:
        for name, (preset, overrides) in DESIGNS.items():
            keep(fftforge.harden(fftforge.load_config(preset, {"name": name} | overrides)))


if __name__ == "__main__":
    main()
