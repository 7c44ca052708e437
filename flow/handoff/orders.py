"""The order of a core's beats in each of its modes, in the short form that the drivers walk through."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fftforge.hdl.core import Core, Layout
from fftforge.hdl.spec import Mode

__all__ = ["Digit", "Order", "Shape", "shapes"]

# These change how long a frame is, or its values, but not its order.
_FREE_PORTS = ("cyclic_prefix", "scaling_schedule", "first_bin", "bin_count")


@dataclass(frozen=True)
class Digit:
    """One wheel of a counter over the lanes of all beats. A lane is idle if any wheel is past `used`."""

    count: int
    used: int
    stream_step: int
    index_step: int


@dataclass(frozen=True)
class Order:
    """The fastest digit is first, and the last counts on in a longer frame.

    An order that no counter gives has one digit, which counts through `table`.
    """

    points: int
    lanes_per_point: int
    digits: tuple[Digit, ...]
    table: tuple[int, ...] = ()


@dataclass(frozen=True)
class Shape:
    """What the mode inputs that decide an order must be, and the orders in and out."""

    mode: Mode
    ports: dict[str, int]
    samples: Order
    results: Order


def shapes(core: Core) -> list[Shape]:
    found: dict[tuple[int, ...], Shape] = {}
    for mode in core.modes():
        ports = {name: value for name, value in core.mode_values(mode).items() if name not in _FREE_PORTS}
        if tuple(ports.values()) not in found:
            samples = _order(core.input_layout(mode), mode.input_points)
            results = _order(core.output_layout(mode), mode.output_points)
            found[tuple(ports.values())] = Shape(mode, ports, samples, results)
    return list(found.values())


def _order(layout: Layout, points: int) -> Order:
    digits: list[Digit] = []
    for digit in _digits(layout.ravel(), points):
        if digit is None:
            return Order(points, 0, (Digit(layout.size, layout.size, 0, 1),), tuple(layout.ravel().tolist()))
        last = digits[-1] if digits else None
        steps = last and (last.count * last.stream_step, last.count * last.index_step)
        if last and last.used == last.count and steps == (digit.stream_step, digit.index_step):
            digits[-1] = replace(last, count=last.count * digit.count, used=last.count * digit.used)
        else:
            digits.append(digit)
    return Order(points, layout.size // points, tuple(digits) or (Digit(1, 1, 0, 1),))


def _digits(entries: Layout, points: int) -> Iterator[Digit | None]:
    while len(entries) > 1:
        for count in (count for count in range(2, len(entries) + 1) if not len(entries) % count):
            grid, places = entries.reshape(-1, count), np.arange(count)
            used = int(np.sum(grid[0] >= 0))
            step = int(grid[0, 1]) * (used > 1)
            if step >= 0 and np.array_equal(
                grid, np.where((places < used) & (grid[:, :1] >= 0), grid[:, :1] + step * places, -1)
            ):
                break
        else:
            yield None
            return
        yield Digit(count, used, *divmod(step, points))
        entries = grid[:, 0]
