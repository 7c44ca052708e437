"""Who takes part in the benchmark."""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from fftforge.errors import InputError
from fftforge.flow.config import load_preset
from fftforge.flow.dse.bench.contender import Contender, our_contender
from fftforge.flow.dse.bench.maia import maia_contenders

__all__ = ["SIZES", "contenders"]

SIZES = (64, 1024)
# Further points on our curve of area against SQNR, at the size that is quick to synthesise.
_CURVE_SIZE, _OTHER_SQNR_DB = 64, (54, 66)
_PARALLEL = 8
_SEARCHED_AGAIN = dict.fromkeys(("stage_widths", "twiddle_width", "product_guard_bits"))


def _ours(size: int, folder: Path) -> list[Contender]:
    preset = f"sdf{size}"
    variants: list[dict[str, object]] = [{}]
    if size == _CURVE_SIZE:
        variants.append({"optimize": "area", "name": f"{preset}_area"})
        variants.append({"optimize": "speed", "parallel": _PARALLEL, "name": f"{preset}_parallel{_PARALLEL}"})
        variants += [
            _SEARCHED_AGAIN | {"optimize": "area", "sqnr_db": db, "name": f"{preset}_area_{db}db"}
            for db in _OTHER_SQNR_DB
        ]
    return [our_contender(load_preset(preset, overrides).spec, folder) for overrides in variants]


def contenders(sizes: Iterable[int], peers: Sequence[Contender], folder: Path) -> list[Contender]:
    """`peers`, then our cores and maia-hdl's at each size, with their Verilog written to `folder`."""
    entries = list(peers)
    for size in dict.fromkeys(sizes):
        entries += [*_ours(size, folder.absolute()), *maia_contenders(size, folder.absolute())]
    for name, count in Counter(entry.name for entry in entries).items():
        if count > 1:
            raise InputError(f"name: {count} contenders are called {name}; give each a name of its own")
    return entries
