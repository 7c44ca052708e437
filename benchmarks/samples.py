"""CPU time and peak memory of `fftforge run` on one and on ten million samples, in each file format."""

import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

POINTS = 1024
FRAMES = (977, 9770)
SUFFIXES = (".csv", ".npy", ".iq16", ".sigmf-data")


def write_noise(path: Path, frames: int) -> None:
    import numpy as np

    from fftforge.sim.frames import Frames
    from fftforge.sim.samples.base import Shape
    from fftforge.sim.samples.formats import open_writer

    random = np.random.default_rng(0)
    with open_writer(path, Shape(points=POINTS, width=16)) as write:
        for first in range(0, frames, 100):
            noise = random.normal(0, 0.177 * 32768, (2, min(100, frames - first), 1, POINTS))
            write(Frames(*noise.clip(-32768, 32767).astype(np.int64)))


def measure(source: Path, target: Path) -> tuple[float, float]:
    """CPU seconds and peak resident megabytes of the whole command, start-up included."""
    config = source.with_name("core.yaml")
    config.write_text(f"architecture: sdf\nsize: {POINTS}\n")
    fftforge = Path(sys.executable).with_name("fftforge")
    process = subprocess.Popen(
        [fftforge, "run", config, "-i", source, "-o", target], stdout=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"fftforge run failed on {source.name}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6


def main() -> None:
    print("| Format, in and out | Samples | CPU seconds | Peak MB |\n|---|--:|--:|--:|")
    for suffix in SUFFIXES:
        for frames in FRAMES:
            with tempfile.TemporaryDirectory() as folder:
                source = Path(folder, "in" + suffix)
                # A child's peak memory starts at its parent's, so this process stays small.
                writer = multiprocessing.Process(target=write_noise, args=(source, frames))
                writer.start()
                writer.join()
                seconds, megabytes = measure(source, source.with_stem("out"))
            print(f"| `{suffix}` | {frames * POINTS:,} | {seconds:.1f} | {megabytes:.0f} |", flush=True)


if __name__ == "__main__":
    main()
