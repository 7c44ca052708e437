"""Counting the parts of an elaborated core."""

import inspect
from dataclasses import dataclass
from typing import Any

from fftforge.hdl.arithmetic.butterfly import butterfly
from fftforge.hdl.arithmetic.constant import constant_products
from fftforge.hdl.arithmetic.multiplier import complex_multiplier
from fftforge.hdl.arithmetic.twiddle import word_rom
from fftforge.hdl.conversion import elaborate
from fftforge.hdl.core import Core
from fftforge.hdl.memory.delay import delay_line
from fftforge.hdl.memory.ram import ram
from fftforge.hdl.signals import Block
from fftforge.hdl.top import core_block, port_signals

__all__ = ["Resources", "count_resources"]


@dataclass
class Resources:
    """`memory_bits` is what delay lines and RAMs hold for their users, however they are built."""

    general_multipliers: int = 0
    constant_multipliers: int = 0  # Each makes one real output.
    butterflies: int = 0
    rom_words: int = 0
    memory_bits: int = 0


def count_resources(core: Core) -> Resources:
    found = Resources()
    _count(elaborate(lambda: core_block(core, port_signals(core))), found)
    return found


def _arguments(instance: Block) -> dict[str, Any]:
    return inspect.signature(instance.func).bind(*instance.args, **instance.kwargs).arguments


def _count(instance: Block, found: Resources) -> None:
    function = instance.func
    if function is complex_multiplier.func:
        found.general_multipliers += 1
    elif function is constant_products.func:
        found.constant_multipliers += 1
    elif function is butterfly.func:
        found.butterflies += 1
    elif function is word_rom.func:
        found.rom_words += len(_arguments(instance)["re"])
    elif function is delay_line.func:
        found.memory_bits += _arguments(instance)["depth"] * len(_arguments(instance)["incoming"])
    elif function is ram.func:
        found.memory_bits += _arguments(instance)["ports"].depth * _arguments(instance)["ports"].width
    else:
        for child in getattr(instance, "subs", ()):
            _count(child, found)
