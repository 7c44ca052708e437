"""Finding the cheapest word lengths that reach a given SQNR."""

from collections.abc import Collection
from contextlib import suppress
from functools import cache
from itertools import permutations
from math import log10
from statistics import fmean, stdev
from typing import Any

from fftforge.errors import InputError
from fftforge.hdl.core import Core
from fftforge.hdl.registry import make_core, make_spec
from fftforge.hdl.spec import Mode, Spec
from fftforge.sim.accuracy import measure_sqnr

__all__ = ["cheapest_spec"]

# The search has seeds of its own, and a margin of five times the spread between seeds.
_SEED, _MARGIN = 1_000_003, 10 ** (0.09 / 10)
# Even `sqrt` clips one sample in a few million, so the worst seeds are left out, and the spread widened.
_SEEDS, _FREAK_SEEDS, _SPREADS = 12, 2, 7
_MOST_TRADES = 12

Lengths = tuple[int, ...]


def _worst_noise(core: Core, seed: int) -> float:
    """The worst ratio of noise to signal over the modes. The two directions are alike."""
    modes = [mode for mode in _own_modes(core) if not mode.inverse or mode.real or mode.bins]
    return float(10 ** (-min(measure_sqnr(core, mode, seed) for mode in modes) / 10))


def _clipping_reserve(spec: Spec) -> float:
    """The noise that clipping may add on another seed. It varies widely, and no word length lessens it."""
    core = make_core(spec)
    with suppress(InputError):
        core = make_core(make_spec(spec.resolved() | core.word_lengths()))
    noises = [_worst_noise(core, _SEED + offset) for offset in range(_SEEDS)]
    usual = sorted(noises)[:-_FREAK_SEEDS]
    return fmean(usual) + _SPREADS * stdev(usual) - noises[0]


class _Search:
    """Every tunable length is one entry of a tuple; a key that is a list has several."""

    def __init__(self, spec: Spec, sqnr_db: float, fixed: Collection[str]) -> None:
        self._values = spec.resolved()
        self._generous = {
            key: value for key, value in make_core(spec).word_lengths().items() if key not in fixed
        }
        self.start = tuple(
            length
            for value in self._generous.values()
            for length in (value if isinstance(value, tuple) else [value])
        )
        self.core, self.noise = cache(self._core), cache(self._noise)
        self._reserve = _clipping_reserve(spec)
        asked = 10 ** (-sqnr_db / 10)
        self.allowed_noise = min(asked / _MARGIN, asked - self._reserve)

    def promise_db(self, core: Core) -> float:
        """The most that `core` may be asked for."""
        noise = _worst_noise(core, _SEED)
        return -10 * log10(max(noise * _MARGIN, noise + self._reserve))

    def _core(self, lengths: Lengths) -> Core | None:
        """None for lengths that no core can have."""
        values: dict[str, Any] = dict(self._values)
        remaining = iter(lengths)
        for key, value in self._generous.items():
            values[key] = [next(remaining) for _ in value] if isinstance(value, tuple) else next(remaining)
        try:
            return make_core(make_spec(values))
        except InputError:
            return None

    def _noise(self, lengths: Lengths) -> float:
        core = self.core(lengths)
        return _worst_noise(core, _SEED) if core else float("inf")

    def area(self, lengths: Lengths) -> float:
        core = self.core(lengths)
        return core.area_estimate() if core else float("inf")

    def meets(self, lengths: Lengths) -> bool:
        return self.noise(lengths) <= self.allowed_noise

    def shrink(self, lengths: Lengths) -> Lengths:
        """Take bits away one at a time, each where it saves the most area for the noise that it adds."""
        # A worth is measured only when it comes to the top, since taking other bits changes it little.
        worth = dict.fromkeys(range(len(lengths)), float("inf"))
        while worth:
            index = max(worth, key=worth.__getitem__)
            smaller = _changed(lengths, index, -1)
            if not self.meets(smaller):
                del worth[index]
                continue
            added = max(self.noise(smaller) - self.noise(lengths), self.allowed_noise / 300)
            worth[index] = max(1e-6, self.area(lengths) - self.area(smaller)) / added
            if worth[index] >= max(worth.values()):
                lengths = smaller
        return lengths

    def trade(self, lengths: Lengths) -> Lengths | None:
        """A cheaper plan that moves one bit from one place to another, if the likeliest few hold one."""
        pairs = list(permutations(range(len(lengths)), 2))

        def likely_noise(pair: tuple[int, ...]) -> float:
            less, more = _changed(lengths, pair[0], -1), _changed(lengths, pair[1], 1)
            return self.noise(less) + self.noise(more) - self.noise(lengths)

        likely = (pair for pair in pairs if likely_noise(pair) <= 1.02 * self.allowed_noise)
        moved = sorted(
            (_changed(_changed(lengths, less, -1), more, 1) for less, more in likely), key=self.area
        )
        cheaper = [candidate for candidate in moved if self.area(candidate) < self.area(lengths)]
        return next((candidate for candidate in cheaper[:_MOST_TRADES] if self.meets(candidate)), None)


def _own_modes(core: Core) -> list[Mode]:
    """A schedule that is set at run time has its own SQNR, for which word lengths cannot answer."""
    return [mode for mode in core.modes() if mode.scaling_schedule is None]


def _changed(lengths: Lengths, index: int, change: int) -> Lengths:
    return (*lengths[:index], lengths[index] + change, *lengths[index + 1 :])


def cheapest_spec(spec: Spec, sqnr_db: float, fixed: Collection[str] = ()) -> Spec:
    """`spec` with the smallest word lengths found that give `sqnr_db` in every mode. Keys in `fixed` stay."""
    search = _Search(spec, sqnr_db, fixed)
    lengths: Lengths | None = search.start
    core = search.core(search.start)
    if core is None or not search.meets(search.start):
        best = search.promise_db(core or make_core(spec))
        raise InputError(
            f"sqnr_db: this config reaches at most {best:.1f} dB, not {sqnr_db:g}. "
            "Raise data_width, use `scaling: sqrt`, or leave the other word lengths unset"
        )
    while lengths is not None:
        lengths = search.shrink(lengths)
        core = search.core(lengths) or core
        lengths = search.trade(lengths)
    return core.spec
