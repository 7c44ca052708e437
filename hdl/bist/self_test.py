"""Joining the controller to every memory of a design, and merging the results."""

from collections.abc import Mapping, Sequence

from myhdl import always, always_comb, block, concat, intbv

from fftforge.hdl.bist.line_test import line_march
from fftforge.hdl.bist.march import March, march_controller
from fftforge.hdl.memory.merge import merge
from fftforge.hdl.memory.ports import LinePorts, RamPorts
from fftforge.hdl.signals import Block, Sig, bit, named, unsigned
from fftforge.hdl.wiring import complement, connect, cut

__all__ = ["self_test"]


@block
def self_test(
    ports: Mapping[str, Sig], testing: Sig, memories: Sequence[RamPorts | LinePorts], *, late: bool = False
) -> Block:
    """Drives `testing`, the tester's side of each memory, and the `bist_` outputs among `ports`."""
    clk, rst, mode, fail = (ports[name] for name in ("clk", "rst", "bist_mode", "bist_fail"))
    width = len(ports["bist_error_map"])
    march = March.of(max(memory.depth for memory in memories), width)
    wrong_bits = tuple(unsigned(min(memory.width, width)) for memory in memories)
    any_wrong_bits, error_map = unsigned(width), unsigned(width)
    wrong_memories, failed = unsigned(len(memories)), unsigned(len(memories))

    @always(clk.posedge)
    def enter() -> None:
        testing.next = mode and not rst

    # With OR and no `if`, an unknown bit shows as unknown in a simulation, and not as a pass.
    @always(clk.posedge)
    def remember() -> None:
        if testing:
            error_map.next = error_map | any_wrong_bits
            failed.next = failed | wrong_memories
        else:
            error_map.next = 0
            failed.next = 0

    @always_comb
    def judge() -> None:
        fail.next = failed != 0

    found, finish, parts = wrong_bits, ports["bist_finish"], []
    if late:
        found, finish = tuple(unsigned(len(each)) for each in wrong_bits), bit()
        pairs = zip((*found, finish), (*wrong_bits, ports["bist_finish"]), strict=True)
        parts = [_while_testing(clk, testing, *pair) for pair in pairs]
    return (
        parts,
        enter,
        remember,
        judge,
        named("march", march_controller(clk, testing, march, finish)),
        [_checker(clk, testing, march, *each) for each in zip(memories, found, strict=True)],
        merge(wrong_bits, any_wrong_bits),
        _which_are_wrong(wrong_bits, wrong_memories),
        connect(error_map, ports["bist_error_map"]),
        connect(failed, ports["bist_failed_memories"]),
    )


@block
def _while_testing(clk: Sig, testing: Sig, value: Sig, held: Sig) -> Block:
    @always(clk.posedge)
    def keep() -> None:
        if testing:
            held.next = value
        else:
            held.next = 0

    return keep


@block
def _checker(clk: Sig, testing: Sig, march: March, memory: RamPorts | LinePorts, wrong: Sig) -> Block:
    """All memories march together, and each sits out the addresses that it lacks."""
    last, present, check, beyond = memory.depth - 1, bit(), bit(), unsigned(len(march.address) + 1)

    @always_comb
    def widen() -> None:
        beyond.next = march.address

    @always_comb
    def decode() -> None:
        present.next = beyond <= last
        check.next = march.check and beyond <= last

    expected = unsigned(len(march.pattern))
    if isinstance(memory, LinePorts):
        pattern, (taken, given) = unsigned(len(expected)), (memory.incoming, memory.outgoing)
        parts = [line_march(clk, testing, march, present, memory, pattern, expected)]
    else:
        pattern, (taken, given) = march.pattern, (memory.write_data, memory.read_data)
        parts = [_address(march, present, memory), complement(pattern, expected)]
    return widen, decode, parts, _repeat(pattern, taken), _compare(check, given, expected, wrong)


@block
def _address(march: March, present: Sig, memory: RamPorts) -> Block:
    bits = len(memory.write_address)

    @always_comb
    def drive() -> None:
        memory.write.next = march.write and present
        memory.write_address.next = march.address[bits:]
        memory.read.next = march.read and present
        memory.read_address.next = march.address[bits:]

    return drive


@block
def _repeat(pattern: Sig, word: Sig) -> Block:
    """A word may be wider than the pattern, so that only narrow buses have to reach the controller."""
    width, step = len(word), len(pattern)
    if width <= step:
        return cut(pattern, 0, word)

    @always_comb
    def repeat() -> None:
        for index in range(width):
            word.next[index] = pattern[index % step]

    return repeat


@block
def _compare(check: Sig, word: Sig, pattern: Sig, wrong: Sig) -> Block:
    width, step = len(word), len(wrong)
    expected, wrong_anywhere = unsigned(width), wrong if width == step else unsigned(width)

    @always_comb
    def compare() -> None:
        if check:
            wrong_anywhere.next = word ^ expected
        else:
            wrong_anywhere.next = 0

    if width == step:
        return _repeat(pattern, expected), compare

    @always_comb
    def fold() -> None:
        folded = intbv(0)[step:]
        for index in range(width):
            folded[index % step] = folded[index % step] | wrong_anywhere[index]
        wrong.next = folded

    return _repeat(pattern, expected), compare, fold


@block
def _which_are_wrong(wrong_bits: tuple[Sig, ...], flags: Sig) -> Block:
    """Bit i of `flags` is high if word i is not 0."""
    if len(wrong_bits) == 1:
        word = wrong_bits[0]

        @always_comb
        def one() -> None:
            flags.next = word != 0

        return one
    middle = len(wrong_bits) // 2
    low, high = unsigned(middle), unsigned(len(wrong_bits) - middle)

    @always_comb
    def join() -> None:
        flags.next = concat(high, low)

    return join, _which_are_wrong(wrong_bits[:middle], low), _which_are_wrong(wrong_bits[middle:], high)
