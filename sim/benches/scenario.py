"""A script together with what the model says must come out of it."""

from dataclasses import dataclass

import numpy as np

from fftforge.hdl.core import Core
from fftforge.hdl.spec import Mode
from fftforge.sim.benches.script import Bits, Script, Trace, output_beats
from fftforge.sim.frames import Flags, Frames
from fftforge.sim.model import run_model
from fftforge.sim.models.framing import cut_short

__all__ = ["Burst", "Scenario"]


@dataclass(frozen=True, eq=False)
class Burst:
    """Frames of one mode. `first_beat` counts the script's input beats before them."""

    mode: Mode
    frames: int
    first_beat: int
    resets: int
    rows: Bits
    defined: Flags


class Scenario:
    def __init__(self, core: Core, seed: int = 0) -> None:
        self.core = core
        self.rng = np.random.default_rng(seed)
        self.script = Script(core, self.rng)
        self.bursts: list[Burst] = []
        self._resets = 0

    def send(
        self,
        mode: Mode,
        frames: Frames,
        beats: int | None = None,
        *,
        idle: int = 0,
        from_output: bool = False,
    ) -> Burst:
        """Send `frames`; or only their first `beats` beats, and `idle` cycles later a reset.

        With `from_output`, those cycles count from the first beat that the core offers.
        """
        rows, defined = output_beats(self.core, mode, run_model(self.core, mode, frames))
        self.bursts.append(Burst(mode, len(frames), self.script.beats, self._resets, rows, defined))
        self.script.send(mode, frames, beats)
        if beats is not None:
            if from_output:
                self.script.await_output()
            self.script.idle(idle)
            self.script.reset()
            self._resets += 1
        return self.bursts[-1]

    def send_short(self, mode: Mode, frames: Frames, beats: int) -> None:
        """End each of `frames` after `beats` beats, which must be fewer than it has."""
        result = run_model(self.core, mode, cut_short(self.core, mode, frames, beats))
        rows, defined = output_beats(self.core, mode, result, short=True)
        self.bursts.append(Burst(mode, len(frames), self.script.beats, self._resets, rows, defined))
        self.script.send_short(mode, frames, beats)

    def first_rows(self, trace: Trace) -> dict[Burst, int]:
        """Where in the trace each burst's output starts."""
        starts, next_row = {}, {}
        for burst in self.bursts:
            if burst.resets not in next_row:
                next_row[burst.resets] = int(np.searchsorted(trace.delivered_resets, burst.resets))
            starts[burst] = next_row[burst.resets]
            next_row[burst.resets] += len(burst.rows)
        return starts

    def differences(self, trace: Trace) -> list[tuple[Mode, str]]:
        """How the trace departs from the model. Only a reset excuses missing beats, and only its burst's."""
        found = []
        starts = self.first_rows(trace)
        for burst, following in zip(self.bursts, [*self.bursts[1:], None], strict=True):
            end = int(np.searchsorted(trace.delivered_resets, burst.resets, side="right"))
            is_final = following is None or following.resets != burst.resets
            rows = trace.delivered[starts[burst] : end]
            seen = min(len(rows), len(burst.rows))
            wrong = np.flatnonzero(((rows[:seen] != burst.rows[:seen]) & burst.defined[:seen]).any(axis=1))
            if len(wrong):
                frame, beat = divmod(int(wrong[0]), len(burst.rows) // burst.frames)
                cycle = trace.delivered_cycles[starts[burst] + wrong[0]]
                place = f"first at cycle {cycle}, beat {beat} of frame {frame}"
                found.append((burst.mode, f"{len(wrong)} output beats differ from the model, {place}"))
            if seen < len(burst.rows) and not (is_final and burst.resets < self._resets):
                cause = (
                    trace.errors[0] if trace.errors else f"{len(burst.rows) - seen} output beats are missing"
                )
                return [*found, (burst.mode, cause)]
            if is_final and len(rows) > seen:
                found.append((burst.mode, f"{len(rows) - seen} output beats too many"))
        return [*found, *((self.bursts[-1].mode, error) for error in trace.errors)]
