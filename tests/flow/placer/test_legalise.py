import random
from itertools import pairwise

from fftforge.flow.placer.legalise import Cell, Stretch, legalise


def grid(rows, stretches):
    return [Stretch(6.0 * y, 57 * x, 57 * x + 56) for y in range(rows) for x in range(stretches)]


def test_a_wide_cell_stays_where_no_gap_holds_it():
    cells = [Cell(8 * x, 0, 6, x) for x in range(7)]
    *others, wide = legalise(grid(1, 2), [*cells, Cell(22, 0, 12, 7)])
    assert abs(wide[0] - 22) <= 4
    assert all(x + 6 <= 56 for x, _ in others)


def test_a_crowd_in_a_full_die_is_spread_with_no_overlap():
    rng = random.Random(0)
    cells = [
        Cell(rng.uniform(0, 330), rng.uniform(0, 114), rng.choice((3, 5, 8, 16)), at) for at in range(700)
    ]
    cells += [Cell(170, 60, 12, 700 + at) for at in range(30)]
    places = legalise(grid(20, 6), cells)
    spans = sorted((y, x, x + cell.width) for cell, (x, y) in zip(cells, places, strict=True))
    assert all(one[0] != other[0] or one[2] <= other[1] for one, other in pairwise(spans))
    assert all(left // 57 == right // 57 for _, left, right in spans)
    assert max(abs(x - cell.x) + abs(y - cell.y) for cell, (x, y) in zip(cells, places, strict=True)) < 90


def test_a_tap_keeps_its_row_and_goes_back_past_the_cells_that_push_it():
    latches = [Cell(1 + 12 * at, 0, 12, at) for at in range(4)]
    crowd = [Cell(0, 0, 10, 4), Cell(2, 0, 10, 5)]
    *others, tap = legalise(
        [Stretch(0, 0, 69), Stretch(6, 0, 69)], [*latches, *crowd, Cell(13, 0, 1, 6, True)]
    )
    assert tap[1] == 0
    assert abs(tap[0] - 13) <= 6
    spans = sorted((x, x + cell.width) for cell, (x, _) in zip([*latches, *crowd], others, strict=True))
    assert not any(left <= tap[0] < right for left, right in spans)
