"""The router's rules within one net on met1, against KLayout's."""

import subprocess
from itertools import pairwise

import klayout.db as db
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fftforge.flow.router import rules, run
from fftforge.flow.tools.compiler import compiled

# Reads a net as wires, pins and accesses, writes its patches, and exits with 1 if it has a flaw.
MAIN = """
#include "shapes.h"
int main(void) {
    Net net = {0};
    Rect r;
    board = (Board){.pitch_x = 460, .pitch_y = 340, .layers = {{.width = 140, .spacing = 140}}};
    for (char kind; scanf(" %c %d %d %d %d", &kind, &r.x0, &r.y0, &r.x1, &r.y1) == 5;) {
        if (kind == 'w') PUSH(net.shapes, (Shape){r});
        if (kind == 'p') PUSH(net.metal_pins, (Shape){r});
        if (kind != 'a') continue;
        PUSH(board.accesses, (Access){.x = r.x0, .y = r.y0});
        PUSH(board.pins, (Pin){.chosen = net.pin_count++});
    }
    check_layer(&net, 0);
    EACH(at, net.patches) printf("%d %d %d %d\\n", at->rect.x0, at->rect.y0, at->rect.x1, at->rect.y1);
    return net.flaws.count > 0;
}
"""


def wire(x0, y0, x1, y1):
    return [("w", db.Box(x0, y0, x1, y1).enlarged(70))]


def path(*points):
    return [shape for start, end in pairwise(points) for shape in wire(*start, *end)]


def pin(*corners):
    return [("p", db.Box(*corners))]


def via(x, y):
    return [("w", db.Box(320, 260).moved(x, y))]


def contact(x, y, dx, dy):
    ways = (wire(x, y, x + dx, y) if dx else []) + (wire(x + dx, y, x + dx, y + dy) if dy else [])
    return [("w", db.Box(290, 230).moved(x + dx, y + dy)), *ways, ("a", db.Box(0, 0).moved(x + dx, y + dy))]


# Each of these broke a rule in a routed wimax2048.
FLAWED = {
    "a branch touches a contact's pad": contact(460, 0, -25, 230)
    + path((460, 0), (0, 0), (0, 340), (460, 340), (460, 680)),
    "a patch faces a via's pad": wire(0, 0, 920, 0) + contact(0, 0, 25, -310) + via(460, 0),
    "a wire leaves a pin's metal and returns": pin(-140, -70, 4000, 70)
    + path((-920, 0), (0, 0), (0, 340), (460, 340), (460, 0), (4600, 0)),
}


@st.composite
def nets(draw):
    """A tree on the grid, with vias and contacts."""
    (pitch_x, pitch_y), points, shapes = rules.PITCH, [(0, 0)], []
    steps = st.sampled_from([(pitch_x, 0), (-pitch_x, 0), (0, pitch_y), (0, -pitch_y)])
    for dx, dy in draw(st.lists(steps, min_size=1, max_size=5)):
        x, y = draw(st.sampled_from(points))
        if (x + dx, y + dy) not in points:
            points.append((x + dx, y + dy))
            shapes += wire(x, y, *points[-1])
    some_points = st.lists(st.sampled_from(points), min_size=1, max_size=2, unique=True)
    for point in draw(some_points):
        shapes += via(*point)
    for point in draw(some_points):
        shapes += contact(*point, 5 * draw(st.integers(-46, 46)), 5 * draw(st.integers(-68, 68)))
    return shapes


@pytest.fixture(scope="module")
def finish(tmp_path_factory):
    """Gives whether the router finds a flaw in the shapes, and whether KLayout does once they are patched."""
    folder = tmp_path_factory.mktemp("shapes")
    for name in ("router.h", "holes.h", "board.c", "graph.c"):
        (folder / name).write_text((run._ENGINE / name).read_text())
    (folder / "shapes.h").write_text((run._ENGINE / "shapes.c").read_text())
    (folder / "main.c").write_text(MAIN)
    program = compiled("shapes", sorted(folder.iterdir()), *run.OPTIONS)

    def judge(shapes):
        text = "".join(f"{kind} {box.left} {box.bottom} {box.right} {box.top}\n" for kind, box in shapes)
        done = subprocess.run([program], input=text, text=True, capture_output=True)
        patches = [db.Box(*map(int, line.split())) for line in done.stdout.splitlines()]
        metal = db.Region([box for kind, box in shapes if kind != "a"] + patches).merged()
        errors = metal.space_check(140), metal.width_check(140), metal.holes().with_area(0, 140_000, False)
        return [False, True][done.returncode], not all(each.is_empty() for each in errors)

    return judge


@pytest.mark.parametrize("case", FLAWED)
def test_a_net_that_breaks_a_rule_is_flawed(finish, case):
    assert finish(FLAWED[case]) == (True, True)


def test_a_notch_beside_a_contact_is_patched(finish):
    assert finish(wire(0, 0, 920, 0) + contact(0, 0, 25, -310) + via(920, 0)) == (False, False)


@settings(max_examples=300)
@given(nets())
def test_a_net_without_a_flaw_passes_klayout(finish, shapes):
    flawed, breaks_a_rule = finish(shapes)
    assert flawed or not breaks_a_rule
