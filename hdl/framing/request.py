"""What the mode inputs say about a frame: its length, its shape, and where its output starts."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product

from myhdl import always_comb, block, modbv

from fftforge.errors import InputError
from fftforge.hdl.core import Core
from fftforge.hdl.framing.plan import FramingPlan
from fftforge.hdl.framing.tables import Table, look_up
from fftforge.hdl.signals import Block, Sig, constant, unsigned
from fftforge.hdl.spec import Mode
from fftforge.hdl.wiring import select

__all__ = ["Request", "read_request"]


class Request:
    """`last` is the number of beats that the architecture takes for the frame, less one.

    `shape` numbers one of `shapes`, and `start` is the first bin or sample to deliver.
    """

    def __init__(self, plan: FramingPlan) -> None:
        spec, core, offered = plan.spec, plan.inner, plan.inner.mode_ports()
        ports = ["log2_streams", "log2_size", "three_quarters"]
        ports += ["real_signal", "inverse"] * any(mode.real for mode in core.modes())
        self.ports = [port for port in ports if port in offered]
        modes = _modes_by_value(core, self.ports)
        facts = {mode: (plan.shape(mode), len(core.input_layout(mode))) for mode in dict.fromkeys(modes)}
        self.shapes = list(dict.fromkeys(shape for shape, _ in facts.values()))
        self.shape = Table(self.shapes.index(facts[mode][0]) for mode in modes)
        self.length = Table((facts[mode][1] - 1 for mode in modes), spec.log2_size)
        samples = {mode: len(core.input_layout(replace(mode, inverse=False))) for mode in facts}
        self.last_sample = Table((samples[mode] - 1 for mode in modes), spec.log2_size)
        # An IFFT of a few bins takes only those.
        self.most_bins = modes[0].bins if spec.inverse else None
        self.last = unsigned(spec.log2_size) if self.most_bins else self.length.value
        self.has_start = (spec.cyclic_prefix and spec.inverse) or (spec.bin_index and "first_bin" in offered)
        self.start = unsigned(spec.log2_size) if self.has_start else constant(0, 1)


def _modes_by_value(core: Core, ports: list[str]) -> list[Mode]:
    """The mode for each value of these inputs. A size or count that is not offered means the default."""
    widths, modes = core.mode_ports(), []
    for values in product(*(range(1 << widths[port]) for port in ports)):
        asked = dict(zip(ports, values, strict=True))
        inverse, real = bool(asked.get("inverse")), bool(asked.get("real_signal"))
        size, streams = (
            1 << asked[port] if port in asked else None for port in ("log2_size", "log2_streams")
        )
        size = core.spec.thirds_size if asked.get("three_quarters") else size
        try:
            modes.append(core.choose_mode(size=size, streams=streams, inverse=inverse, real=real))
        except InputError:
            modes.append(core.choose_mode(inverse=inverse, real=real))
    return modes


@block
def read_request(mode: Mapping[str, Sig], request: Request) -> Block:
    inverse = mode.get("inverse", constant(0, 1))
    address = tuple(mode[port] for port in request.ports)
    parts = [look_up(address, request.shape, request.length)]
    if request.most_bins:
        count = mode.get("bin_count", constant(1, 1))
        parts.append(_length_of_bins(inverse, count, request.length.value, request.last, request.most_bins))
    if request.has_start and "first_bin" in mode:
        parts.append(select(inverse, mode["first_bin"], constant(0, 1), request.start))
    elif request.has_start:
        parts.append(look_up(address, request.last_sample))
        parts.append(_prefix_start(inverse, mode["cyclic_prefix"], request.last_sample.value, request.start))
    return parts


@block
def _length_of_bins(inverse: Sig, count: Sig, last_sample: Sig, last: Sig, most_bins: int) -> Block:
    last_bin = most_bins - 1

    @always_comb
    def measure() -> None:
        if not inverse:
            last.next = last_sample
        elif count == 0 or count > last_bin:
            last.next = last_bin
        else:
            last.next = count - 1

    return measure


@block
def _prefix_start(inverse: Sig, prefix: Sig, last: Sig, start: Sig) -> Block:
    bits = len(start)

    @always_comb
    def count_back() -> None:
        first = modbv(0)[bits:]
        first[:] = last - (prefix & (last | last >> 1)) + 1
        start.next = 0
        if inverse and first <= last:
            start.next = first

    return count_back
