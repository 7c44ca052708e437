"""The two proofs of a core: its model is close to `numpy.fft`, and its Verilog equals its model."""

import tempfile
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from fftforge.hdl.core import Core
from fftforge.hdl.emit.verilog import to_verilog
from fftforge.hdl.framing.core import FramedCore
from fftforge.hdl.spec import Mode
from fftforge.sim.accuracy import check_accuracy, measure_sqnr
from fftforge.sim.advice import helpful_keys
from fftforge.sim.benches.scenario import Burst, Scenario
from fftforge.sim.benches.script import Trace
from fftforge.sim.benches.self_test import self_test_failures
from fftforge.sim.benches.simulators import Program, lint
from fftforge.sim.engines import open_simulator
from fftforge.sim.frames import Frames
from fftforge.sim.stimulus import SIGMA, corner_cases, noise

__all__ = ["ModeReport", "Verification", "add_varied_frames", "quickest_engine", "verify"]

LEAST_SQNR_DB = 10
_TIMED_FRAMES = 3
# Icarus shows X and starts at once; Verilator compiles for seconds and then is far faster.
_MOST_ICARUS_WORK = 60_000


@dataclass
class ModeReport:
    """`latency_cycles` is from a frame's first beat in to its first beat out, with no pauses."""

    mode: Mode
    sqnr_db: float
    latency_cycles: int | None = None
    cycles_per_transform: int | None = None
    failures: list[str] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        return not self.failures


@dataclass
class Verification:
    """The headline figures are those of the first mode."""

    engine: str
    modes: list[ModeReport]
    lint: list[str]
    self_test: list[str] = field(default_factory=list)

    @property
    def failures(self) -> list[str]:
        by_mode = [f"{report.mode}: {failure}" for report in self.modes for failure in report.failures]
        return [*by_mode, *(f"lint: {complaint}" for complaint in self.lint), *self.self_test]

    @property
    def passed(self) -> bool:
        return not self.failures

    @property
    def sqnr_db(self) -> float:
        return self.modes[0].sqnr_db

    @property
    def latency_cycles(self) -> int | None:
        return self.modes[0].latency_cycles

    @property
    def cycles_per_transform(self) -> int | None:
        return self.modes[0].cycles_per_transform

    def as_dict(self) -> dict[str, Any]:
        return {
            "status": "passed" if self.passed else "failed",
            "engine": self.engine,
            "failures": self.failures,
            "modes": [asdict(report) | {"passed": report.passed} for report in self.modes],
        }


def verify(
    core: Core, program: Program, *, verilog: str | None = None, engine: str | None = None, seed: int = 0
) -> Verification:
    """Check every mode of the core, or of `verilog` in its place."""
    reports = {}
    for mode in core.modes():
        sqnr = round(measure_sqnr(core, mode, seed), 2)
        reports[mode] = ModeReport(mode, sqnr, failures=check_accuracy(core, mode, seed))
    _refuse_noise(core, list(reports.values()))
    scenario = Scenario(core, seed)
    timed = [_add_steady_frames(scenario, mode) for mode in reports]
    add_varied_frames(scenario)
    _add_rough_frames(scenario)

    engine = engine or quickest_engine(scenario)
    complaints = []
    if engine != "myhdl":
        verilog = verilog or to_verilog(core)
        with tempfile.TemporaryDirectory(prefix="fftforge-") as folder:
            complaints = lint(core, verilog, Path(folder), program)
    with open_simulator(engine, core, program, verilog) as simulate:
        trace = simulate(scenario.script)

    differences = scenario.differences(trace)
    for mode, difference in differences:
        listed = mode if mode in reports else replace(mode, cyclic_prefix=0, scaling_schedule=None)
        reports[listed].failures.append(difference if listed == mode else f"as a {mode}, {difference}")
    if not differences:
        starts = scenario.first_rows(trace)
        for burst in timed:
            _measure_timing(core, burst, starts[burst], trace, reports[burst.mode])
    elif trace.errors:
        for report in reports.values():
            report.failures = report.failures or ["not checked to the end, since the simulation stopped"]
    return Verification(
        engine, list(reports.values()), complaints, self_test_failures(core, program, verilog)
    )


def _refuse_noise(core: Core, reports: list[ModeReport]) -> None:
    """A schedule that is set at run time is the user's to answer for."""
    noisy = [each for each in reports if each.mode.scaling_schedule is None and each.sqnr_db < LEAST_SQNR_DB]
    for report in noisy:
        report.failures.append(
            f"the SQNR is {report.sqnr_db:.1f} dB, and under {LEAST_SQNR_DB} dB is too low"
        )
    if noisy:
        worst = min(noisy, key=lambda report: report.sqnr_db)
        gains = [f"{change} gives {sqnr:.1f} dB" for change, sqnr in helpful_keys(core, worst.mode)]
        worst.failures[-1] += f": {'; '.join(gains[:3]) or 'raise data_width and twiddle_width together'}"


def _add_steady_frames(scenario: Scenario, mode: Mode) -> Burst:
    """Noise back to back into an empty core, and then nothing more until it has all come out."""
    burst = scenario.send(mode, noise(scenario.core, mode, _TIMED_FRAMES, scenario.rng))
    scenario.script.wait()
    return burst


def add_varied_frames(scenario: Scenario) -> None:
    """For a core with framing: frames that each have their own prefix, schedule, level and early end."""
    core, rng, spec = scenario.core, scenario.rng, scenario.core.spec
    if not isinstance(core, FramedCore):
        return
    modes = core.inner.modes()
    rounds = [
        (spec.min_size, 0.3),
        *[(size, 0.1) for size in spec.sizes[1:] if size % 3 == 0],
        (spec.size, 0.0),
    ]
    for size, pauses in rounds:
        scenario.script.pause(pauses, pauses)
        of_size = [mode for mode in modes if mode.size == size]
        most = size // spec.parallel
        prefixes = [1, most - 1, most // 2 + 1, 0, int(rng.integers(most)), most // 4 + 1, 2, 1]
        for turn, prefix in enumerate(prefixes):
            # The first three meet the IFFT, where they are the hardest cases for the buffer.
            choices = [mode for mode in of_size if mode.inverse == (spec.inverse and turn % 7 < 3)]
            choices = choices if turn % 7 < 3 or turn % 2 else of_size
            mode = core.with_settings(
                choices[rng.integers(len(choices))],
                cyclic_prefix=prefix % most * spec.parallel if spec.cyclic_prefix else None,
                scaling_schedule=rng.integers(2, size=size.bit_length() - 1).tolist()
                if spec.scaling_schedule
                else None,
            )
            frame, beats = noise(core, mode, 1, rng, 2 * SIGMA / 2**turn), len(core.input_layout(mode))
            scenario.send(mode, frame)
            if spec.input_tlast and beats > 1 and turn % 2:
                cuts = (1, beats - 1, int(rng.integers(1, beats)), min(2, beats - 1))
                scenario.send_short(mode, noise(core, mode, 1, rng), cuts[turn // 2])
    scenario.script.wait()
    scenario.script.pause(0, 0)


def _add_rough_frames(scenario: Scenario) -> None:
    """Corner cases with the mode changing between frames, under pauses on both sides; then resets."""
    core, rng, script = scenario.core, scenario.rng, scenario.script
    modes = core.modes()
    queue = []
    for number, mode in enumerate(modes):
        cases = corner_cases(core, mode, rng)
        # With many modes, each takes some of the cases and all are still covered.
        picks = range(len(cases)) if len(modes) <= 4 else (2 * number, 2 * number + 1)
        for index in picks:
            chosen = [index % len(cases)]
            queue.append((mode, Frames(cases.re[chosen], cases.im[chosen])))
        queue.append((mode, noise(core, mode, 1, rng)))
    pauses = ((0.0, 0.0), (0.3, 0.3), (0.5, 0.0), (0.05, 0.5))
    for turn, index in enumerate(rng.permutation(len(queue))):
        script.pause(*pauses[turn // 2 % len(pauses)])
        scenario.send(*queue[index])
    script.wait()

    # Resets land early in a first frame, and in the middle of a second while the first is under way.
    script.pause(0.2, 0.2)
    for mode, share in ((modes[-1], 0.3), (modes[0], 1.6)):
        beats = max(1, int(share * len(core.input_layout(mode))))
        cases = corner_cases(core, mode, rng)
        scenario.send(mode, Frames(cases.re[::2], cases.im[::2]), beats)
        _add_any_frame(scenario)

    # A core that holds a frame whole is also reset while it computes, and while it delivers.
    if not core.streaming or isinstance(core, FramedCore):
        mode = min(modes, key=lambda each: each.size)
        for idle, from_output in ((mode.size // 3, False), (len(core.output_layout(mode)) // 3, True)):
            cases, beats = corner_cases(core, mode, rng), len(core.input_layout(mode))
            scenario.send(mode, Frames(cases.re[:1], cases.im[:1]), beats, idle=idle, from_output=from_output)
            _add_any_frame(scenario)


def _add_any_frame(scenario: Scenario) -> None:
    modes = scenario.core.modes()
    mode = modes[scenario.rng.integers(len(modes))]
    scenario.send(mode, noise(scenario.core, mode, 1, scenario.rng))
    scenario.script.wait()


def quickest_engine(scenario: Scenario) -> str:
    core = scenario.core
    passes = (1 if core.streaming else 3) + 2 * (not core.spec.has_streams)
    work = sum(burst.frames * burst.mode.size for burst in scenario.bursts) * passes
    return "icarus" if work * core.spec.log2_size * core.input_lanes <= _MOST_ICARUS_WORK else "verilator"


def _measure_timing(core: Core, burst: Burst, first_row: int, trace: Trace, report: ModeReport) -> None:
    beats_in, beats_out = len(core.input_layout(burst.mode)), len(burst.rows) // burst.frames
    taken = trace.accepted_cycles[burst.first_beat :][: burst.frames * beats_in]
    frame_starts = trace.delivered_cycles[first_row::beats_out][: burst.frames]
    report.latency_cycles = int(frame_starts[0] - taken[0])
    report.cycles_per_transform = int(frame_starts[-1] - frame_starts[-2])
    if not core.spec.has_streams:
        return
    if (
        core.streaming and beats_out > beats_in and burst.mode.inverse
    ):  # More leaves than enters, so the input must wait.
        if report.cycles_per_transform != beats_out:
            report.failures.append("m_axis_tvalid fell between frames that were sent back to back")
    elif core.streaming and taken[-1] - taken[0] != len(taken) - 1:
        report.failures.append("s_axis_tready fell between frames that were sent back to back")
