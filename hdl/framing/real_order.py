"""The order of a real pipeline's results, and the RAMs that undo it.

That order does not undo itself, so frames take turns between two places. Each holds N components.
"""

from myhdl import always_comb, block, concat, modbv

from fftforge.hdl.memory.ram import RamPorts, ram
from fftforge.hdl.signals import Block, Context, Sig, Word, named

__all__ = ["real_place", "real_rams"]


@block
def real_place(has_samples: Sig, position: Sig, place: Sig) -> Block:
    """The bin of an FFT's beat, or the sample of an IFFT's."""
    bits, top, half = len(position), len(position) - 1, 1 << len(position) - 1

    @always_comb
    def locate() -> None:
        pair = modbv(0)[top:]
        turned = modbv(0)[bits:]
        lowest = modbv(0)[bits:]
        if has_samples:
            pair[:] = position >> 1
        else:
            pair[:] = position - 1
        turned[:] = 0
        for at in range(top):
            turned[top - 1 - at] = pair[at]
        lowest[:] = 0 - turned
        turned[:] = (turned << 1) - (turned & lowest)
        if (has_samples and position[0]) or (not has_samples and turned[top]):
            turned[:] = 0 - turned
        if position == 0:
            turned[:] = 0
        elif position == 1:
            turned[:] = half
        place.next = turned

    return locate


@block
def real_rams(
    ctx: Context,
    has_samples: Sig,
    write: tuple[Sig, Sig, Sig],
    read: tuple[Sig, Sig, Sig],
    shown: Sig,
    stored: Word,
    fetched: Word,
) -> Block:
    """A side is its enable, its place and its phase; `shown` is the place that was last read.

    The upper RAM has the later samples, or else the imaginary parts, with the highest bin as the first.
    """
    (writes, write_place, write_phase), (reads, read_place, read_phase) = write, read
    width, top = stored.width, len(write_place) - 1
    lower, upper = (RamPorts.of(2 << top, width) for _ in range(2))

    @always_comb
    def store() -> None:
        lower.write.next = writes and not write_place[top]
        upper.write.next = writes and (write_place[top] or not has_samples)
        lower.write_data.next = stored.re[width:]
        if write_place[top]:
            upper.write_data.next = stored.re[width:]
        else:
            upper.write_data.next = stored.im[width:]

    @always_comb
    def address() -> None:
        lower.write_address.next = concat(write_phase[0], write_place[top:])
        upper.write_address.next = concat(write_phase[0], write_place[top:])
        lower.read.next = reads
        upper.read.next = reads
        lower.read_address.next = concat(not read_phase[0], read_place[top:])
        upper.read_address.next = concat(not read_phase[0], read_place[top:])

    @always_comb
    def fetch() -> None:
        if shown[top]:
            fetched.re.next = upper.read_data.signed()
        else:
            fetched.re.next = lower.read_data.signed()
        if has_samples or shown[top:] == 0:
            fetched.im.next = 0
        else:
            fetched.im.next = upper.read_data.signed()

    return store, address, fetch, named("lower", ram(ctx, lower)), named("upper", ram(ctx, upper))
