"""Decode the SIGNAL field of an 802.11a packet, with the Verilog of `wifi64` as the receiver's FFT.

CAPTURE is a sample file at 20 MS/s, in any format that `fftforge run` reads and at any level. It holds either
a packet as received, or just three frames of 64 samples: the two long training symbols and SIGNAL, without
their prefixes. With no CAPTURE, the example makes a packet and sends it through a rough channel.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import click
import numpy as np
from numpy.typing import NDArray

import fftforge
from fftforge.flow.tools import program
from fftforge.hdl.registry import make_core
from fftforge.sim.engines import ENGINES, open_engine
from fftforge.sim.samples.base import Shape
from fftforge.sim.samples.formats import INPUT_FORMATS, open_reader
from fftforge.sim.stimulus import quantize

Complex = NDArray[np.complex128]

SIZE, PREFIX = 64, 16
LEVEL = 0.16  # The rms that the gain control aims for, as a share of full scale.
MOST_SAMPLES = 1 << 22  # Of a longer capture, only the start is searched.

CARRIERS = np.arange(-26, 27)
TRAINING = np.zeros(SIZE)
TRAINING[CARRIERS] = [
    {"+": 1, "-": -1, "0": 0}[sign] for sign in "++--++-+-++++++--++-+-++++0+--++-+-+-----++--+-+-++++"
]
PILOTS, PILOT_VALUES = np.array([-21, -7, 7, 21]), np.array([1, 1, 1, -1])
# The carrier of each coded bit, with the interleaver applied.
CODED_CARRIERS = np.setdiff1d(CARRIERS, [0, *PILOTS])[[3 * (bit % 16) + bit // 16 for bit in range(48)]]
GENERATORS = (0o133, 0o171)
RATES = {"1101": 6, "1111": 9, "0101": 12, "0111": 18, "1001": 24, "1011": 36, "0001": 48, "0011": 54}


@dataclass(frozen=True)
class SignalField:
    rate_bits: str
    length: int

    def bits(self) -> list[int]:
        header = [*map(int, self.rate_bits), 0, *(self.length >> place & 1 for place in range(12))]
        return [*header, sum(header) % 2, *[0] * 6]

    @classmethod
    def read(cls, bits: list[int]) -> "SignalField | None":
        """None unless the rate exists, and the reserved bit, the parity and the tail are right."""
        field = cls("".join(map(str, bits[:4])), sum(bit << place for place, bit in enumerate(bits[5:17])))
        return field if field.rate_bits in RATES and field.bits() == bits else None


def coded_pair(register: int) -> list[int]:
    """The encoder's two outputs as -1 or 1. Its newest bit is the highest of the seven."""
    return [2 * ((register & generator).bit_count() % 2) - 1 for generator in GENERATORS]


def encode(bits: list[int]) -> list[int]:
    register, coded = 0, []
    for bit in bits:
        register = bit << 6 | register >> 1
        coded += coded_pair(register)
    return coded


def viterbi(soft: NDArray[np.float64]) -> list[int]:
    paths: dict[int, tuple[float, list[int]]] = {0: (0.0, [])}
    for pair in soft.reshape(-1, 2):
        earlier, paths = paths, {}
        for state, (score, bits) in earlier.items():
            for bit in (0, 1):
                register = bit << 6 | state
                path = (score + float(pair @ coded_pair(register)), [*bits, bit])
                paths[register >> 1] = max(path, paths.get(register >> 1, path))
    return max(paths.values())[1]


def own_capture(field: SignalField, seed: int = 0) -> Complex:
    """Long training and SIGNAL, with echoes, a carrier offset of 60 kHz, and noise 25 dB down."""
    rng, spectrum = np.random.default_rng(seed), np.zeros(SIZE)
    spectrum[CODED_CARRIERS], spectrum[PILOTS] = encode(field.bits()), PILOT_VALUES
    training, signal = np.fft.ifft(TRAINING), np.fft.ifft(spectrum)
    packet = np.concatenate([training[-2 * PREFIX :], training, training, signal[-PREFIX:], signal])
    received = np.convolve(np.pad(packet, (137, 40)), [1, 0.4j, 0, -0.2])
    received *= np.exp(2j * np.pi * 60e3 / 20e6 * np.arange(len(received)))
    sigma = np.std(packet) * 10 ** (-25 / 20) / np.sqrt(2)
    return np.asarray(received + sigma * rng.normal(size=(len(received), 2)) @ [1, 1j])


def read_capture(path: Path, input_format: str | None = None, columns: Sequence[str] = ()) -> Complex:
    rows, count = [np.zeros((0, 2))], 0
    with open_reader(path, input_format, columns) as reader:
        for block in reader.blocks(Shape(points=SIZE, width=32)):
            rows.append(block.values)
            if (count := count + len(block.values)) >= MOST_SAMPLES:
                break
    values = np.concatenate(rows)
    if not np.isfinite(values).all() or not values.any():
        raise fftforge.InputError(f"{path}: its samples must be finite, and not all zero")
    if len(values) != 3 * SIZE and len(values) < 3 * SIZE + PREFIX:
        raise fftforge.InputError(
            f"{path}: has {len(values)} samples; it needs {3 * SIZE}, or at least {3 * SIZE + PREFIX}"
        )
    return np.asarray(values / np.abs(values).max() @ [1, 1j])


def three_symbols(capture: Complex) -> Complex:
    """The training symbols and SIGNAL of the strongest packet, with its carrier offset taken out."""
    starts = np.array([0, SIZE, 2 * SIZE])
    if len(capture) > 3 * SIZE:
        match = np.abs(np.correlate(capture, np.fft.ifft(TRAINING)))
        best = int(np.argmax((match[:-SIZE] * match[SIZE:])[: len(capture) - 3 * SIZE - PREFIX + 1]))
        # A little early is still inside the prefix, while late would take in the next symbol.
        starts = max(0, best - 3) + starts + [0, 0, PREFIX]
    times = starts[:, None] + np.arange(SIZE)
    turn = np.angle(np.vdot(capture[times[0]], capture[times[1]])) / SIZE
    return np.asarray(capture[times] * np.exp(-1j * turn * times))


def spectra(symbols: Complex, engine: str) -> Complex:
    core = make_core(fftforge.load_config("wifi64").spec)
    mode, rms = core.choose_mode(), np.sqrt(np.mean(np.abs(symbols) ** 2))
    with open_engine(engine, core, program) as transform:
        result = transform(mode, quantize(core, mode, symbols[:, None] * LEVEL / (rms or 1)))
    if result.overflow.any():
        click.echo("warning: the FFT overflowed", err=True)
    return result.values[:, 0]


def soft_bits(first: Complex, second: Complex, signal: Complex) -> NDArray[np.float64]:
    """Each coded bit, weighted by the strength of its carrier. The pilots give the common phase."""
    matched = signal * np.conj((first + second) * TRAINING)
    phase = np.angle(matched[PILOTS] @ PILOT_VALUES)
    return np.asarray((matched[CODED_CARRIERS] * np.exp(-1j * phase)).real)


@click.command(help=__doc__)
@click.argument("capture", required=False, type=click.Path(path_type=Path, readable=False))
@click.option("--engine", type=click.Choice(ENGINES), default="icarus", show_default=True)
@click.option(
    "--input-format", type=click.Choice(list(INPUT_FORMATS)), help="By default from the file's name."
)
@click.option("--columns", default="", metavar="RE,IM", help="The sample columns of a text file.")
def main(capture: Path | None, engine: str, input_format: str | None, columns: str) -> None:
    try:
        if capture is None:
            sent = SignalField("1011", 1500)
            click.echo(f"sent     rate bits {sent.rate_bits}, length {sent.length}")
        samples = (
            read_capture(capture, input_format, columns.split(",") if columns else ())
            if capture
            else own_capture(sent)
        )
        soft = soft_bits(*spectra(three_symbols(samples), engine))
    except fftforge.FftforgeError as error:
        click.echo(f"error: {error}", err=True)
        raise SystemExit(error.exit_status) from None
    bits = viterbi(soft)
    field, corrected = SignalField.read(bits), int(np.sum(np.sign(soft) != encode(bits)))
    if field is None:
        raise click.ClickException(f"no valid SIGNAL field: its bits read {''.join(map(str, bits))}")
    click.echo(f"decoded  rate bits {field.rate_bits} ({RATES[field.rate_bits]} Mb/s), length {field.length}")
    click.echo(f"         {corrected} of {len(soft)} coded bits corrected; engine {engine}")


if __name__ == "__main__":
    main()
