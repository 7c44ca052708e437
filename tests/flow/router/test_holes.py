"""The router's search for holes that are too small, against KLayout's."""

import subprocess

import klayout.db as db
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from fftforge.flow.router import run
from fftforge.flow.tools.compiler import compiled

MAIN = """
#include <stdbool.h>
#include <stdio.h>
typedef struct { int x0, y0, x1, y1; } Rect;
#include "holes.h"
int main(void) {
    Rect rects[MOST_HOLE_RECTS], hole, *next = rects;
    while (scanf("%d %d %d %d", &next->x0, &next->y0, &next->x1, &next->y1) == 4) next++;
    return find_small_hole(rects, next - rects, &hole);
}
"""
# The way to a contact of an a22oi_1, and a branch of the same net that passes the contact's pad.
ACCESS = [(120, 780, 695, 920), (555, 780, 695, 1150), (480, 965, 770, 1195)]
BRANCH = [(120, 780, 260, 1260), (120, 1120, 720, 1260), (580, 1120, 720, 1600)]
PLACE, LENGTH = st.integers(0, 5).map(lambda at: 170 * at), st.integers(300, 1000)
WIRES = st.builds(lambda x, y, length: (x, y, x + length, y + 140), PLACE, PLACE, LENGTH)
UPRIGHT = WIRES.map(lambda box: (box[1], box[0], box[3], box[2]))


@pytest.fixture(scope="module")
def has_small_hole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("holes")
    (folder / "main.c").write_text(MAIN)
    (folder / "holes.h").write_text((run._ENGINE / "holes.h").read_text())
    program = compiled("holes", sorted(folder.iterdir()))

    def search(boxes):
        text = "\n".join(" ".join(map(str, box)) for box in boxes)
        return [False, True][subprocess.run([program], input=text, text=True).returncode]

    return search


def test_a_branch_that_touches_a_contacts_pad_leaves_a_hole(has_small_hole):
    assert has_small_hole(ACCESS + BRANCH)
    assert not has_small_hole(ACCESS + BRANCH[:1])


@settings(max_examples=150)
@given(st.lists(WIRES | UPRIGHT, min_size=4, max_size=14))
@example([(0, 0, 900, 140), (0, 0, 140, 900), (760, 0, 900, 900), (0, 760, 900, 900)])
def test_it_finds_what_klayout_finds(has_small_hole, boxes):
    holes = db.Region([db.Box(*box) for box in boxes]).merged().holes()
    assert has_small_hole(boxes) == (not holes.with_area(0, 140_000, False).is_empty())
