"""All that fftforge knows about the process: its cells and layers by role, its kit, and its timing."""

from fftforge.pdk_config.sky130 import cells, kit, openram, pads, shuttles, sources, views
from fftforge.pdk_config.sky130.folder import Pdk
from fftforge.pdk_config.sky130.sources import ProcessData
from fftforge.pdk_config.sky130.technology import SKY130 as TECHNOLOGY

__all__ = [
    "TECHNOLOGY",
    "Pdk",
    "ProcessData",
    "cells",
    "kit",
    "openram",
    "pads",
    "shuttles",
    "sources",
    "views",
]
