"""Switching activity from a VCD file, whichever simulator wrote it."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path

import numpy as np

from fftforge.errors import InputError
from fftforge.flow.gatesim.timed import Activity
from fftforge.flow.netlist.model import Netlist

__all__ = ["read_vcd"]

_Signals = dict[str, list[tuple[int, int]]]  # For each code: a bit's place from the right, and its net.


def read_vcd(path: Path, netlist: Netlist, scope: str, clock: str = "clk") -> Activity:
    """The activity of the netlist's instance `scope`, such as `tb.dut`, for as long as the file dumps it."""
    try:
        with path.open(encoding="utf-8", errors="replace") as file:
            words = (word for line in file for word in line.split())
            signals = _signals(words, netlist, scope)
            if not signals:
                raise InputError(f"{path}: it has no net of {netlist.top} in the scope {scope}")
            toggles, duty = _count(words, signals, len(netlist.names))
    except OSError as error:
        raise InputError(f"{path}: cannot read the waves: {error.strerror}") from None
    except InputError:
        raise
    except (ValueError, StopIteration):
        raise InputError(f"{path}: this is not a whole VCD file") from None
    edges = toggles[netlist.input_net(clock)]
    if not edges >= 2:
        raise InputError(f"{path}: the clock {clock} does not run in it")
    return Activity(round(edges / 2), np.array(toggles), np.array(duty))


def _signals(words: Iterator[str], netlist: Netlist, scope: str) -> _Signals:
    nets = {name: net for net, name in enumerate(netlist.names)}
    signals: _Signals = defaultdict(list)
    levels: list[str] = []
    for keyword in takewhile("$enddefinitions".__ne__, words):
        fields = list(takewhile("$end".__ne__, words))
        if keyword == "$scope":
            levels.append(fields[-1])
        elif keyword == "$upscope":
            del levels[-1:]
        elif keyword == "$var" and ".".join(levels) == scope:
            _, width, code, name, *span = fields
            name, bits = name.removeprefix("\\"), [""]
            if span:
                ends = [int(end) for end in span[0].strip("[]").split(":")]
                bits = [f"[{ends[-1] + (at if ends[0] >= ends[-1] else -at)}]" for at in range(int(width))]
            signals[code] += [(at, nets[name + bit]) for at, bit in enumerate(bits) if name + bit in nets]
    return {code: bits for code, bits in signals.items() if bits}


def _count(words: Iterator[str], signals: _Signals, nets: int) -> tuple[list[float], list[float]]:
    """A net that is never 0 or 1 stays NaN. While one is X it counts as keeping its last value."""
    toggles, high, since, levels = [float("nan")] * nets, [0.0] * nets, [0] * nets, [""] * nets
    now, start = 0, None
    for word in takewhile("$dumpoff".__ne__, words):
        if word[0] == "#":
            now = int(word[1:])
            start = now if start is None else start
        elif word[0] != "$":
            value, code = (word[1:], next(words)) if word[0] in "bBrR" else (word[0], word[1:])
            for at, net in signals.get(code, ()):
                level = value[-1 - at] if at < len(value) else value[0].replace("1", "0")
                if level in "01" and level != levels[net]:
                    toggles[net] = toggles[net] + 1 if levels[net] else 0
                    high[net] += (now - since[net]) * (levels[net] == "1")
                    levels[net], since[net] = level, now
    length = max(now - (start or 0), 1)
    return toggles, [
        (time + (now - began) * (level == "1")) / length if level else float("nan")
        for time, began, level in zip(high, since, levels, strict=True)
    ]
