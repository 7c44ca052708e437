"""Sums of many terms. One that takes more than a cycle crosses its registers in carry-save form."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass, replace

from myhdl import always_comb, block, modbv

from fftforge.hdl.arithmetic.timeline import Timeline
from fftforge.hdl.pace import CARRY_SAVE_NS, adder_ns
from fftforge.hdl.signals import Block, Sig, constant, wrapping

__all__ = ["Term", "add_up", "sum_ns"]


@dataclass(frozen=True, eq=False)
class Term:
    """The unsigned number `(bits[high:low] ^ flipped) << column`."""

    bits: Sig
    high: int
    low: int = 0
    column: int = 0
    flipped: int = 0

    @classmethod
    def whole(cls, bits: Sig) -> "Term":
        return cls(bits, len(bits))

    @property
    def width(self) -> int:
        return self.high - self.low

    @property
    def columns(self) -> int:
        """A mask of those in which it can have a 1."""
        return ((1 << self.width) - 1) << self.column


def sum_ns(arrivals: Sequence[float], width: int) -> float:
    """When the sum of rows that arrive at these times is ready."""
    times = sorted(arrivals)
    while len(times) > 2:
        ready = [heapq.heappop(times) for _ in range(3)][-1] + CARRY_SAVE_NS
        for _ in range(2):
            heapq.heappush(times, ready)
    return max(times) + adder_ns(width)


@block
def add_up(terms: Sequence[Term], start: int, result: Sig, timeline: Timeline) -> Block:
    """`result` is signed, and takes `start` and the terms modulo its width."""
    width = len(result)
    heap = _Heap([term for term in terms if term.column < width], start % (1 << width), width, timeline)
    parts = []
    while len(heap.rows) > 2:
        heap.rows.sort(key=lambda row: timeline.time_of(row.bits))
        first, three = timeline.time_of(heap.rows[0].bits).cycle, [row.bits for row in heap.rows[:3]]
        if first == heap.cycle() and timeline.fits(heap.remaining_ns(), heap.signals()):
            break
        if timeline.time_of(three).cycle == first and timeline.fits(CARRY_SAVE_NS, three):
            parts.append(_three_to_two(heap))
        else:
            heap.keep_until(first + 1)
    terms = [*heap.rows, *heap.loose]
    bits, _ = timeline.step(heap.remaining_ns(), [term.bits for term in terms], gives=(result,))
    terms = [replace(term, bits=held) for term, held in zip(terms, bits, strict=True)]
    # Synthesis joins these additions into one tree.
    terms += [Term.whole(constant(heap.start, width))] * bool(heap.start)
    while len(terms) > 1:
        parts.append(_add(*terms[:2], total := wrapping(width)))
        terms = [*terms[2:], Term.whole(total)]
    return parts, _signed(terms[0], result)


class _Heap:
    """`loose` terms have one bit. Each takes a free place beside some adder's carries, and costs no row."""

    def __init__(self, terms: Sequence[Term], start: int, width: int, timeline: Timeline) -> None:
        self.rows = sorted((term for term in terms if term.width > 1), key=lambda term: term.columns)
        self.loose = sorted((term for term in terms if term.width == 1), key=lambda term: -term.column)
        self.start, self.width, self.timeline = start, width, timeline
        self.columns: dict[int, int] = {}  # Of the adders' outputs, by their ids.

    def signals(self) -> list[Sig]:
        return [term.bits for term in (*self.rows, *self.loose)]

    def cycle(self) -> int:
        return self.timeline.time_of(self.signals()).cycle

    def remaining_ns(self) -> float:
        """After the last term has arrived."""
        last, times = self.timeline.time_of(self.signals()), map(self.timeline.time_of, self.signals())
        arrivals = [time.ns * (time.cycle == last.cycle) for time in times][: len(self.rows) or 1]
        return max(0.01, sum_ns(arrivals, self.width) - last.ns)

    def keep_until(self, cycle: int) -> None:
        for index, row in enumerate(self.rows):
            self.rows[index] = replace(row, bits=self.timeline.at(cycle, row.bits))
            if id(row.bits) in self.columns:
                self.columns[id(self.rows[index].bits)] = self.columns[id(row.bits)]


@block
def _three_to_two(heap: _Heap) -> Block:
    """Replaces the heap's first three rows."""
    timeline, parts, rows, masks = heap.timeline, [], [], []
    now = timeline.time_of([row.bits for row in heap.rows[:3]])

    def place(term: Term, ones: int) -> tuple[Term, int, Sig]:
        bits, row = timeline.step(0, timeline.at(now.cycle, term.bits), gives=(wrapping(heap.width),))
        return replace(term, bits=bits), ones, row

    for term in heap.rows[:3]:
        row, mask = term.bits, heap.columns.get(id(term.bits))
        if mask is None:  # The constant goes where the row has no bits.
            ones, heap.start = heap.start & ~term.columns, heap.start & term.columns
            parts.append(_place(*(placed := place(term, ones))))
            row, mask = placed[-1], term.columns | ones
        rows.append(row)
        masks.append(mask)
    a, b, c = masks
    carried, spare = (a & b | a & c | b & c) << 1, constant(0, heap.width)
    for term in heap.loose:
        if not term.columns & carried and timeline.time_of(term.bits) <= now:
            heap.loose.remove(term)
            parts.append(_place(*(placed := place(term, 0))))
            spare, carried = placed[-1], carried | term.columns
            break
    sums, carries = wrapping(heap.width), wrapping(heap.width)
    timeline.arrives((sums, carries), now.cycle, now.ns + CARRY_SAVE_NS)
    heap.columns |= {id(sums): a | b | c, id(carries): carried}
    heap.rows[:] = [*heap.rows[3:], Term.whole(sums), Term.whole(carries)]
    return parts, _carry_save(*rows, spare, sums, carries)


@block
def _carry_save(a: Sig, b: Sig, c: Sig, spare: Sig, sums: Sig, carries: Sig) -> Block:
    @always_comb
    def add() -> None:
        sums.next = a ^ b ^ c
        carries.next = (((a & b) | ((a ^ b) & c)) << 1) | spare

    return add


@block
def _place(term: Term, ones: int, row: Sig) -> Block:
    bits, high, low, column, flipped = vars(term).values()
    width, high = len(row), min(high, low + len(row) - column)
    flipped %= 1 << (high - low)

    @always_comb
    def place() -> None:
        placed = modbv(0)[width:]
        placed[:] = bits[high:low] ^ flipped
        row.next = (placed << column) | ones

    return place


@block
def _add(one: Term, other: Term, total: Sig) -> Block:
    width = len(total)
    (a, a_high, a_low, a_column, a_flipped), (b, b_high, b_low, b_column, b_flipped) = (
        vars(term).values() for term in (one, other)
    )

    @always_comb
    def add() -> None:
        left = modbv(0)[width:]
        right = modbv(0)[width:]
        left[:] = a[a_high:a_low] ^ a_flipped
        right[:] = b[b_high:b_low] ^ b_flipped
        total.next = (left << a_column) + (right << b_column)

    return add


@block
def _signed(term: Term, result: Sig) -> Block:
    is_placed = len(term.bits) == term.width == len(result) and not (term.column or term.flipped)
    total = term.bits if is_placed else wrapping(len(result))
    width = len(result)

    @always_comb
    def as_signed() -> None:
        result.next = total[width:].signed()

    return as_signed, [] if is_placed else _place(term, 0, total)
