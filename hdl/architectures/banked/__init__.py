"""The 64-point processor with eight skewed memory banks and no general multiplier."""
