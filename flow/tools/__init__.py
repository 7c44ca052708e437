"""The design tools: pinned ones, installed on first use, unless the user asks for their own."""

from fftforge.flow.tools.cache import cache_dir, cached_folder, digest
from fftforge.flow.tools.choose import NAMES, environment, program, versions
from fftforge.flow.tools.fetch import Wheel, download, download_wheel, unpack_wheel

__all__ = [
    "NAMES",
    "Wheel",
    "cache_dir",
    "cached_folder",
    "digest",
    "download",
    "download_wheel",
    "environment",
    "program",
    "unpack_wheel",
    "versions",
]
