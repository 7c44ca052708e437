"""The bit-true model of the R2MDC pipeline.

Its commutators only change when a word is worked on. The arithmetic is that of a radix-2 SDF pipeline with
the same plan, in which the upper path's twiddle, 1, is exact.
"""

from fftforge.sim.models.sdf import transform

__all__ = ["transform"]
