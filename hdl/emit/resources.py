"""Counting the parts of an elaborated core."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import asdict

from fftforge.hdl.arithmetic.butterfly import butterfly, inverted_sum_butterfly
from fftforge.hdl.arithmetic.constant import constant_products
from fftforge.hdl.arithmetic.multiplier import complex_multiplier
from fftforge.hdl.arithmetic.twiddle import word_rom
from fftforge.hdl.core import Core
from fftforge.hdl.counting import Resources
from fftforge.hdl.memory.delay import delay_line
from fftforge.hdl.memory.ram import ram
from fftforge.hdl.modules import arguments, walk
from fftforge.hdl.myhdl_internals import elaborate
from fftforge.hdl.signals import Block
from fftforge.hdl.top import core_block, port_signals
from fftforge.hdl.wiring import pack, unpack

__all__ = ["Resources", "count_resources"]


def count_resources(core: Core) -> Resources:
    """Every instance of the shared blocks, and what other blocks declare with `counting.counts_as`."""
    top = elaborate(lambda: core_block(core, port_signals(core)))
    buses = (arguments(part) for part in walk(top) if part.func in (pack.func, unpack.func))
    lanes = {id(given["bus"]): len(given["lanes"]) for given in buses}
    total: Counter[str] = Counter()
    for found in _find(top, lanes):
        total.update(asdict(found))
    return Resources(**total)


def _find(instance: Block, lanes: Mapping[int, int]) -> Iterator[Resources]:
    """`lanes` tells, by a bus's id, how many words lie side by side on it. Any other bus carries one."""

    def words_on(*buses: object) -> int:
        return max(lanes.get(id(bus), 1) for bus in buses)

    function = instance.func
    if hasattr(instance, "resources"):
        yield instance.resources
    elif function is complex_multiplier.func:
        yield Resources(general_multipliers=1)
    elif function is constant_products.func:
        yield Resources(constant_multipliers=1)
    elif function in (butterfly.func, inverted_sum_butterfly.func):
        yield Resources(butterflies=1)
    elif function is word_rom.func:
        yield Resources(rom_words=len(arguments(instance)["re"]))
    elif function is delay_line.func:
        depth, incoming, outgoing = (arguments(instance)[name] for name in ("depth", "incoming", "outgoing"))
        yield Resources(memory_bits=depth * len(incoming), delay_words=depth * words_on(incoming, outgoing))
    elif function is ram.func:
        ports = arguments(instance)["ports"]
        count = ports.depth * words_on(ports.write_data, ports.read_data)
        yield Resources(memory_bits=ports.depth * ports.width, buffer_words=count)
    else:
        for child in getattr(instance, "subs", ()):
            yield from _find(child, lanes)
