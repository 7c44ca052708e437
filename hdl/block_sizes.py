"""Which latch memories of a core the flow lays out as blocks, and how tall those may be."""

from collections.abc import Sequence
from dataclasses import dataclass

__all__ = ["FEWEST_WORDS", "USUAL_WORDS", "BlockSizes"]

FEWEST_WORDS = 32  # Tall enough for a pair of the top's power straps to cross it.
# A word takes one row of cells, so these blocks are 0.7 and 1.4 mm tall.
USUAL_WORDS, _MOST_WORDS = 256, 512
# Two rows of the usual blocks then make a square die. In a smaller one, taller ones would squeeze the logic.
_BITS_FOR_TALL_BLOCKS = 1 << 17
# Cells between blocks lie further apart, so there a far smaller memory gains by being a block too.
_SMALLER_BESIDE_BLOCKS = 8


@dataclass(frozen=True)
class BlockSizes:
    fewest_bits: int
    most_words: int = _MOST_WORDS

    def admits(self, depth: int, width: int) -> bool:
        return depth >= FEWEST_WORDS and depth * width >= self.fewest_bits

    def fitted_to(self, memories: Sequence[tuple[int, int]]) -> "BlockSizes":
        """For a core whose latch memories have these depths and widths."""
        if not any(self.admits(*memory) for memory in memories):
            return self
        is_large = sum(depth * width for depth, width in memories) >= _BITS_FOR_TALL_BLOCKS
        return BlockSizes(
            self.fewest_bits // _SMALLER_BESIDE_BLOCKS, _MOST_WORDS if is_large else USUAL_WORDS
        )
