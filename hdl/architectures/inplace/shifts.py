"""The right shift of each pass: from a schedule, or from the data for block floating point."""

from myhdl import always, always_comb, block, concat, intbv

from fftforge.hdl.arithmetic.twiddle import rom
from fftforge.hdl.engine.engine import Engine
from fftforge.hdl.engine.sequencer import Job
from fftforge.hdl.scaling import stage_shifts
from fftforge.hdl.signals import Block, Context, Sig, bit, unsigned, wrapping
from fftforge.hdl.spec import Spec
from fftforge.hdl.wiring import any_of

__all__ = ["LEVELS", "LEVEL_BITS", "block_shifts", "scheduled_shifts"]

# Levels are judged by the top four bits, so in eighths of full scale. A component grows by at most
# 1 + sqrt 2 in a pass: one below 3/8 needs no shift, and one below 6/8 a single one. One below 4/8 fits
# the output.
LEVEL_BITS = 4
LEVELS = (3, 6, 4)


@block
def scheduled_shifts(clk: Sig, job: Job, status: Engine, log2_size: Sig, shift: Sig, spec: Spec) -> Block:
    """`plan.pass_shifts`, for the frame's `log2_size`."""
    now, stage_bits = status.now, len(status.now.stage)
    table = []
    for value in range(1 << len(log2_size)):
        shifts = stage_shifts(spec, 1 << value if 1 << value in spec.sizes else spec.size)
        table += [shifts[min(stage, len(shifts) - 1)] for stage in range(1 << stage_bits)]
    entry, listed, wanted = unsigned(len(log2_size) + stage_bits), unsigned(2), unsigned(2)

    @always_comb
    def look_up() -> None:
        stage = intbv(0)[stage_bits:]
        stage[:] = now.stage
        if job.real and job.reverse and not now.split:
            stage[:] = (now.stage + 1) % (1 << stage_bits)
        entry.next = concat(log2_size, stage)

    # Two registers take the shift from cycle 1 of its butterfly to cycles 3 and 4.
    @always(clk.posedge)
    def follow() -> None:
        if not status.odd:
            shift.next = wanted
        elif now.split and not job.reverse:
            wanted.next = 1
        elif now.join and job.reverse:
            wanted.next = 0
        else:
            wanted.next = listed

    return look_up, follow, rom(entry, listed, table)


@block
def block_shifts(
    ctx: Context, job: Job, status: Engine, frame_ends: Sig, shift: Sig, halve: Sig, exponent: Sig
) -> Block:
    """Watches all that enters the banks, and shifts each pass by as much as the one before calls for.

    At the end, `halve` says that the results need one more shift to fit the output. `exponent` includes it.
    """
    parts = tuple(part for word in status.stored for part in (word.re, word.im))
    needs_one, needs_two, too_wide = bit(), bit(), bit()
    held, total, halving_split = unsigned(2), wrapping(len(exponent)), bit()
    forget = bit()

    @always_comb
    def choose() -> None:
        forget.next = ctx.rst or frame_ends or status.starts_pass
        shift.next = held
        if status.starts_pass:
            if halving_split:
                shift.next = 1
            elif needs_two:
                shift.next = 2
            else:
                shift.next = needs_one

    @always(ctx.clk.posedge)
    def count() -> None:
        # The halving in a real FFT's split belongs to the transform, and not to its exponent.
        halving_split.next = status.now.split and not job.reverse
        if ctx.rst or frame_ends:
            total.next = 0
        elif status.starts_pass and not halving_split:
            total.next = total + shift
        if status.starts_pass:
            held.next = shift

    @always_comb
    def report() -> None:
        halve.next = too_wide
        exponent.next = (total + too_wide) % exponent_span

    exponent_span = 1 << len(exponent)
    flags = zip(LEVELS, (needs_one, needs_two, too_wide), strict=True)
    return choose, count, report, [_reached(ctx.clk, forget, status.writing, parts, *flag) for flag in flags]


@block
def _reached(clk: Sig, forget: Sig, writing: Sig, parts: tuple[Sig, ...], level: int, reached: Sig) -> Block:
    """Whether a part written since `forget` has reached `level`, counting this cycle's.

    The last results of a pass are written in the very cycle in which the next pass needs its shift.
    """
    flags, any_now, earlier = tuple(bit() for _ in parts), bit(), bit()

    @always_comb
    def merge() -> None:
        reached.next = earlier or (writing and any_now)

    @always(clk.posedge)
    def remember() -> None:
        earlier.next = reached and not forget

    tests = [_outside(part, level, flag) for part, flag in zip(parts, flags, strict=True)]
    return merge, remember, tests, any_of(flags, any_now)


@block
def _outside(value: Sig, level: int, result: Sig) -> Block:
    sign, low = len(value) - 1, len(value) - LEVEL_BITS
    kept = LEVEL_BITS - 1

    @always_comb
    def compare() -> None:
        size = intbv(0)[kept:]
        size[:] = value[sign:low]
        if value[sign]:
            size[:] = ~size
        result.next = size >= level

    return compare
