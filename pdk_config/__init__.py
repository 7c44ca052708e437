"""The sky130 process: its settings, a kit assembled from packages, and cell characterisation."""

from fftforge.pdk_config.pdk import LIBRARY, VARIANT, Pdk

__all__ = ["LIBRARY", "VARIANT", "Pdk"]
