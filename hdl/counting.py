"""What a block counts as when `resources.count_resources` takes stock of a core."""

from dataclasses import dataclass

from fftforge.hdl.signals import Block

__all__ = ["Resources", "counts_as"]


@dataclass
class Resources:
    """The parts of a core or of one block. A word is one complex value.

    `memory_bits` is what the data words hold for their users, however they are built.
    """

    general_multipliers: int = 0
    constant_multipliers: int = 0  # Each makes one real output.
    butterflies: int = 0
    rom_words: int = 0
    memory_bits: int = 0
    delay_words: int = 0  # In delay lines.
    buffer_words: int = 0  # In RAMs and in arrays that reorder data.

    @property
    def complex_adders(self) -> int:
        """Those of the butterflies; the adders inside multipliers are not among them."""
        return 2 * self.butterflies

    @property
    def data_words(self) -> int:
        return self.delay_words + self.buffer_words


def counts_as(resources: Resources, instance: Block) -> Block:
    """Declare all that a block holds. The blocks inside it are then not counted."""
    instance.resources = resources
    return instance
