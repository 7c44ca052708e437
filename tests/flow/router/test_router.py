"""The router on small made-up designs. KLayout judges the wires, by rules of its own."""

import random
import re
from itertools import combinations, pairwise

import klayout.db as db
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from fftforge.errors import ToolError
from fftforge.flow.router.access import contacts
from fftforge.flow.router.rules import Unsuitable, antenna_areas
from fftforge.flow.router.run import route
from fftforge.flow.tools.pdk import find_pdk

# From SkyWater's rules: width, spacing and least area of met1 to met4.
RULES = [(140, 140, 83_000), (140, 140, 67_600), (300, 300, 240_000), (300, 300, 240_000)]
# Half the sides of each via's pads, by the layer below it.
PADS = {
    -1: (None, (145, 115)),
    0: ((160, 130), (130, 160)),
    1: ((140, 185), (165, 165)),
    2: ((190, 160), (165, 165)),
}
# The inputs of a222oi_1, which lie between the points of the grid.
PINS = [(85, 1000, 545, 1315), (715, 1000, 1085, 1315), (1655, 1000, 1965, 1330)]
PINS += [(2135, 1000, 2445, 1330), (2615, 1000, 2925, 1330), (3095, 1000, 3435, 1330)]
LEF = "MACRO gate\n PIN p0\n ANTENNAGATEAREA 0.126 ;\n PIN p1\n ANTENNADIFFAREA 0.4 ;\nEND gate\n"
LEF += "MACRO block\n PIN p0\n ANTENNAGATEAREA 0.213 ;\nEND block\n"
LEF += "MACRO ring\n PIN p0\n ANTENNAPARTIALMETALSIDEAREA 60.704 LAYER met3 ;\n"
LEF += " ANTENNAPARTIALMETALSIDEAREA 1.472 LAYER met4 ;\n ANTENNAGATEAREA 0.126 ;\nEND ring\n"


def routed(folder, places, nets, die=(23_000, 16_320), obstacles=(), top="met4", more=(), guided=True):
    lines = ["die 0 0 {} {}".format(*die), "master gate"]
    lines += ["master_shape p{} li1 {} {} {} {}".format(at, *pin) for at, pin in enumerate(PINS)]
    lines += [f"master_shape supply met1 0 {y - 240} 3680 {y + 240}" for y in (0, 2720)]
    lines += [f"instance u{at} gate R0 {x} {y}" for at, (x, y) in enumerate(places)]
    lines += ["obstacle met{} {} {} {} {}".format(*obstacle) for obstacle in obstacles]
    for at, net in enumerate(nets):
        lines += ["net", f"name n{at}", *(f"pin u{cell} p{pin}" for cell, pin in net)]
        lines += ["guide 0 0 {} {}".format(*die)] * guided
    (folder / "design.txt").write_text("\n".join([*lines, *more]))
    (folder / "gate.lef").write_text(LEF)
    route(folder, top, find_pdk().technology_lef, [folder / "gate.lef"])
    return [
        [(kind, *map(int, numbers.split())) for kind, numbers in re.findall(r"{(\w+) (.*?)}", line)]
        for line in (folder / "routes.txt").read_text().splitlines()
    ]


def metal(items):
    layers = [db.Region() for _ in RULES]
    for kind, layer, x, y, *rest in items:
        if kind == "wire":
            layers[layer].insert(db.Box(x, y, *rest).enlarged(RULES[layer][0] // 2))
        elif kind == "patch":
            layers[layer].insert(db.Box(*rest).moved(x, y))
        elif kind == "via":
            for above, pad in enumerate(PADS[layer]):
                if pad:
                    layers[layer + above].insert(db.Box(x, y, x, y).enlarged(*pad))
    return [layer.merged() for layer in layers]


def islands(items, top=3):
    """For each connected piece of the metal up to `top`, its (layer, polygon) pairs."""
    pieces = [
        [(layer, polygon)] for layer, region in enumerate(metal(items)[: top + 1]) for polygon in region
    ]
    for kind, layer, x, y, *_ in items:
        if kind == "via" and 0 <= layer < top:
            hit = [
                piece
                for piece in pieces
                if any(at in (layer, layer + 1) and shape.inside(db.Point(x, y)) for at, shape in piece)
            ]
            pieces = [piece for piece in pieces if piece not in hit] + [
                [part for piece in hit for part in piece]
            ]
    return pieces


def faults(routes, places, nets):
    found = []
    for items, net in zip(routes, nets, strict=True):
        cuts = [
            db.Box(x, y, x, y).enlarged(85) for kind, layer, x, y, *_ in items if (kind, layer) == ("via", -1)
        ]
        pins = [db.Box(*PINS[pin]).moved(*places[cell]) for cell, pin in net]
        if len(cuts) != len(pins) or not all(any(cut.inside(pin) for cut in cuts) for pin in pins):
            found.append("contact")
        found += ["open"] * (len(islands(items)) != 1)
        lines = [(item[1], db.Box(*item[2:])) for item in items if item[0] == "wire"]
        for (layer, one), (other_layer, other) in combinations(lines, 2):
            found += ["drawn twice"] * (layer == other_layer and (one & other).perimeter() > 0)
    drawn = [metal(items) for items in routes]
    for layer, (width, spacing, area) in enumerate(RULES):
        parts = [net[layer] for net in drawn]
        whole = sum(parts, db.Region()).merged()
        found += ["short"] * (whole.count() != sum(part.count() for part in parts))
        found += ["spacing"] * whole.space_check(spacing).count() + ["width"] * whole.width_check(
            width
        ).count()
        found += ["area"] * whole.with_area(0, area, False).count()
        found += ["hole"] * whole.holes().with_area(0, 140_000, False).count()
    return found


PLACES = [(2300 + 3680 * column, 2720 * row) for column in range(4) for row in (1, 2, 4)]


def nets_from(order, size):
    pins = [divmod(at, len(PINS)) for at in order]
    return [pins[at : at + size] for at in range(0, len(pins), size)]


@settings(max_examples=12)
@given(st.permutations(range(len(PLACES) * len(PINS))), st.sampled_from([2, 3, 6]), st.booleans())
def test_any_wiring_is_joined_and_keeps_the_rules(tmp_path_factory, order, size, guided):
    nets = nets_from(order, size)
    routes = routed(tmp_path_factory.mktemp("route"), PLACES, nets, guided=guided)
    assert not any(item[0] == "trouble" for items in routes for item in items)
    assert faults(routes, PLACES, nets) == []


def as_def(routes):
    def wire(kind, layer, x, y, *end):
        metal = f"met{layer + 1}" if layer >= 0 else "li1"
        return f"{metal} ( {x} {y} ) " + ("( {} {} )".format(*end) if kind == "wire" else "VIA")

    wires = (" NEW ".join(wire(*item) for item in items if item[0] != "patch") for items in routes)
    nets = "".join(f"- n{at} + ROUTED {each} ;\n" for at, each in enumerate(wires))
    return (
        f"MICRONS 1000 ;\nDIEAREA ( 0 0 ) ( 1 1 ) ;\nCOMPONENTS 0 ;\nEND COMPONENTS\nNETS 1 ;\n{nets}END NETS"
    )


@pytest.mark.parametrize("seed", range(3))
def test_earlier_wires_stay_but_for_those_that_a_change_touches(tmp_path, seed):
    nets = nets_from(random.Random(seed).sample(range(len(PLACES) * len(PINS)), 48), 2)
    first = routed(tmp_path, PLACES, nets)
    (tmp_path / "earlier.def").write_text(as_def(first))
    assert list(map(sorted, routed(tmp_path, PLACES, nets))) == list(map(sorted, first))

    places = [*PLACES[:-1], (PLACES[-1][0] + 920, PLACES[-1][1])]
    second = routed(tmp_path, places, nets)
    assert faults(second, places, nets) == []
    assert (
        len(nets) / 2
        < sum(sorted(one) == sorted(other) for one, other in zip(first, second, strict=True))
        < len(nets)
    )

    walled = routed(tmp_path, PLACES, nets, obstacles=[(2, 8000, 9000, 12_000, 9500)])
    assert faults(walled, PLACES, nets) == []
    wall = db.Region(db.Box(8000, 9000, 12_000, 9500))
    assert [any((metal(items)[1] & wall).count() for items in routes) for routes in (first, walled)] == [
        True,
        False,
    ]


def test_a_gap_in_an_earlier_wire_is_closed_where_it_is(tmp_path):
    places, nets, die = [(2300, 2720), (200_100, 2720)], [[(0, 0), (1, 1)]], (210_000, 210_000)
    wall = [(layer, 20_000, 0, 180_000, 190_000) for layer in (1, 2)]
    (first,) = routed(tmp_path, places, nets, die, wall, top="met2", guided=False)
    (tmp_path / "earlier.def").write_text(as_def([first]))
    _, _, x, y, *_ = max((item for item in first if item[0] == "wire"), key=lambda wire: wire[4] - wire[2])
    pebble = [(layer, x + 50_000, y - 100, x + 51_000, y + 100) for layer in (1, 2)]
    (second,) = routed(tmp_path, places, nets, die, pebble, top="met2", guided=False)
    assert faults([second], places, nets) == []
    kept = sum((one & other).area() for one, other in zip(metal(first), metal(second), strict=True))
    assert kept > 0.95 * sum(layer.area() for layer in metal(first))


def test_wires_that_cross_in_a_long_gap_of_one_metal_are_parted(tmp_path):
    places = [(x, y) for x in (2300, 400_200) for y in (2720, 10_880)]
    nets, die = [[(0, 1), (3, 1)], [(1, 1), (2, 1)]], (410_000, 16_320)
    ways = [
        [(3450, 3910), (200_330, 3910), (200_330, 12_070), (400_890, 12_070)],
        [
            (3450, 12_070),
            (100_050, 12_070),
            (100_050, 7990),
            (300_150, 7990),
            (300_150, 3910),
            (400_890, 3910),
        ],
    ]
    crossing = [
        [("wire", 0, *start, *end) for start, end in pairwise(way)]
        + [("via", -1, 3300, way[0][1]), ("via", -1, 401_000, way[-1][1])]
        for way in ways
    ]
    (tmp_path / "earlier.def").write_text(as_def(crossing))
    routes = routed(tmp_path, places, nets, die, [(2, 10_000, 0, 395_000, 16_320)], top="met2")
    assert not any(item[0] == "trouble" for items in routes for item in items)
    assert faults(routes, places, nets) == []


def test_its_own_plan_sends_wires_through_a_far_gap_when_the_near_one_is_full(tmp_path):
    # The near gap in the wall has room for at most 6 of the 12 nets, and the other is 100 um away.
    wall = [(layer, 60_000, y0, 90_000, y1) for layer in (1, 2) for y0, y1 in ((0, 5440), (6800, 110_000))]
    places = [(x, 2720 * row) for x in (2300, 140_300) for row in (1, 3, 5)]
    nets = [[(cell, pin), (cell + 3, pin)] for cell in range(3) for pin in range(2, 6)]
    routes = routed(tmp_path, places, nets, (150_000, 136_000), wall, top="met2", guided=False)
    assert not any(item[0] == "trouble" for items in routes for item in items)
    assert faults(routes, places, nets) == []
    assert 6 <= sum(any(item[3] > 110_000 for item in items) for items in routes) < len(nets)


def test_a_pin_in_the_square_corner_beside_wide_metal_is_out_of_reach(tmp_path):
    def reach(gap):
        # The port's own wire ends this far, each way, from the corner of a slab.
        x, y = 230 + 20 * 460, 170 + 30 * 340
        slab = (2, x + 70 + gap, y + 70 + gap, x + 5000, y + 5000)
        port = f"port\nport_shape met2 {x - 70} {y - 70} {x + 70} {y + 70}"
        (items,) = routed(tmp_path, [(2300, 2720)], [[(0, 0)]], obstacles=[slab], top="met2", more=[port])
        return not (metal(items)[1] & db.Region(db.Box(x, y, x, y).enlarged(70))).is_empty()

    assert reach(400)
    with pytest.raises(Unsuitable, match="no path reaches"):
        reach(240)


def test_the_judge_sees_planted_faults(tmp_path):
    nets = [[(0, 0), (11, 0)], [(2, 0), (9, 0)]]
    one, other = routed(tmp_path, PLACES, nets)
    longest = max(
        (item for item in one if item[0] == "wire"), key=lambda wire: wire[4] + wire[5] - wire[2] - wire[3]
    )
    _, layer, x0, y0, x1, y1 = longest
    gap = RULES[layer][0] + 50
    assert "open" in faults([[item for item in one if item != longest], other], PLACES, nets)
    assert "drawn twice" in faults([[*one, longest], other], PLACES, nets)
    assert "short" in faults([one, [*other, longest]], PLACES, nets)
    assert "spacing" in faults(
        [one, [*other, ("wire", layer, x0 + gap, y0 + gap, x1 + gap, y1 + gap)]], PLACES, nets
    )


def test_a_design_that_cannot_fit_is_reported_and_not_passed(tmp_path):
    # One track of one metal leads through the wall.
    wall = [(1, 9000, 0, 11_000, 9140), (1, 9000, 9560, 11_000, 16_320), (2, 9000, 0, 11_000, 16_320)]
    places = [(2300, 2720), (13_800, 2720)]
    one, two = [[(0, 0), (1, 0)]], [[(0, 0), (1, 0)], [(0, 1), (1, 1)]]
    assert faults(routed(tmp_path, places, one, obstacles=wall, top="met2"), places, one) == []
    assert all(
        items[-1][0] == "trouble" for items in routed(tmp_path, places, two, obstacles=wall, top="met2")
    )
    with pytest.raises(Unsuitable):
        routed(tmp_path, places, one, obstacles=[(1, 9000, 0, 11_000, 16_320), wall[2]], top="met2")


def test_far_more_wires_than_tracks_are_refused_before_any_is_routed(tmp_path):
    places = [(x, 2720 * row) for x in (2300, 600_300) for row in range(1, 41)]
    nets = [[(cell, pin), (cell + 40, pin)] for cell in range(40) for pin in range(6)]
    wall = [(layer, 50_000, 20_000, 550_000, 120_000) for layer in (1, 2)]
    with pytest.raises(ToolError, match="the wires do not fit: "):
        routed(tmp_path, places, nets, (610_000, 120_000), wall, top="met2", guided=False)


@pytest.mark.parametrize("driver", [(690_000, 2720), (2300, 680_000), (230_000, 272_000)])
def test_a_long_wire_is_kept_from_its_gate_until_the_last_metal(tmp_path, driver):
    places, nets = [(2300, 2720), driver], [[(0, 0), (1, 1)]]
    (items,) = routed(tmp_path, places, nets, die=(driver[0] + 9200, driver[1] + 8160))
    assert faults([items], places, nets) == []
    gate, diffusion = (db.Region(db.Box(*PINS[pin]).moved(*places[cell])) for cell, pin in nets[0])
    for top, thickness in enumerate([0.35, 0.35, 0.8, 0.8]):
        for piece in islands(items, top):
            lowest = db.Region([shape for layer, shape in piece if layer == 0])
            if not (lowest & gate).is_empty():
                side_area = (
                    sum(shape.perimeter() for layer, shape in piece if layer == top) / 1000 * thickness
                )
                assert side_area / 0.126 <= (400 if (lowest & diffusion).is_empty() else 2760)


def test_a_jumper_is_not_bridged_by_the_metal_of_its_own_pin(tmp_path):
    # A full adder's input has such a strip of metal 1. A wall parts its wire from the driver.
    strip = db.Box(6900, 3840, 12_900, 3980)
    shape = f"master_shape p0 met1 {strip.left} {strip.bottom} {strip.right} {strip.top}"
    adder = ["master block", shape, "instance u2 block R0 0 0", "net", "pin u2 p0", "pin u0 p0", "pin u1 p1"]
    walls = [(layer, 40_000, 0, 300_000, 8160) for layer in (2, 3, 4)] + [(1, 310_000, 0, 311_000, 8160)]
    walls += [(1, 6900, low, 40_000, high) for low, high in ((0, 3450), (4370, 8160))]
    (items,) = routed(tmp_path, [(2300, 2720), (322_000, 2720)], [], (330_000, 8160), walls, more=adder)
    assert all(item[0] != "trouble" for item in items)
    on_the_gates = (metal(items)[0] + db.Region(strip)).merged().interacting(db.Region(strip))
    assert on_the_gates.perimeter() / 1000 * 0.35 / (0.213 + 0.126) <= 400


def test_a_gate_outside_a_block_is_kept_from_the_blocks_metal_until_the_last(tmp_path):
    ring = ["master ring", "master_shape p0 met2 1930 30290 2210 30570", "instance u2 ring R0 0 0"]
    walls = [(layer, 30_000, 0, 34_000, 32_640) for layer in (1, 2, 3)]  # The driver comes by metal 4.
    more = [*ring, "net", "pin u2 p0", "pin u0 p0", "pin u1 p1", "guide 0 0 50600 32640"]
    (items,) = routed(tmp_path, [(2300, 2720), (41_400, 2720)], [], (50_600, 32_640), walls, more=more)
    assert all(item[0] != "trouble" for item in items)
    ends = [(0, db.Box(*PINS[0]).moved(2300, 2720)), (1, db.Box(1930, 30_290, 2210, 30_570))]
    on_both = [
        any(
            all(any(at == layer and shape.touches(box) for at, shape in piece) for layer, box in ends)
            for piece in islands(items, top)
        )
        for top in (2, 3)
    ]
    assert on_both == [False, True]


def test_wide_metal_gets_its_spacing_though_it_is_given_in_strips(tmp_path):
    strips = [f"master_shape - met2 0 {y} 4540 {y + 2000}" for y in range(0, 16_000, 2000)]
    block = ["master block", *strips, "instance u2 block R0 0 0", "net", "pin u0 p0", "pin u1 p0"]
    # The pins are nearest to the track that is 0.22 um from the block.
    places = [(4600, 2720), (4600, 10_880)]
    (items,) = routed(tmp_path, places, [], top="met2", more=[*block, "guide 0 0 23000 16320"])
    assert metal(items)[1].bbox().left >= 4540 + 280


def test_a_long_wire_into_a_block_hops_clear_of_the_pin(tmp_path):
    notch = [(2, 0, 10, 1650, 560), (2, 2490, 10, 9200, 560), (2, 0, 560, 9200, 5000)]
    block = ["master block", "master_shape p0 met2 1930 0 2210 280", "instance u1 block MX 0 11230"]
    shapes = [*notch, (1, 0, 0, 9200, 5000), (3, 0, 2555, 9200, 5000)]
    block += ["master_shape - met{} {} {} {} {}".format(*shape) for shape in shapes]
    # Only metal 2 leads there, and a wall keeps it from the driver until metal 3.
    walls = [(2, 0, 394_000, 9200, 395_000), *((layer, 0, 20_000, 9200, 380_000) for layer in (1, 3, 4))]
    walls += [(3, 0, 12_090, 9200, 13_500)]  # The nearest place for a via is then in front of the pin.
    more = [*block, "net", "pin u1 p0", "pin u0 p1", "guide 0 0 9200 408000"]
    (items,) = routed(tmp_path, [(2300, 402_560)], [], (9200, 408_000), walls, more=more)
    assert all(item[0] != "trouble" for item in items)
    assert any(item[:2] == ("via", 1) and item[3] < 20_000 for item in items)


@settings(max_examples=15)
@given(st.integers(0, 92), st.integers(0, 68))
@example(0, 34)
def test_ports_are_reached_wherever_the_die_ends(tmp_path_factory, wider, taller):
    right, top = die = 9200 + 5 * wider, 8160 + 5 * taller
    ports = [(1, db.Box(4690, top - 280, 4970, top)), (2, db.Box(right - 300, 6330, right, 6930))]
    more = [
        f"port\nport_shape met{at + 1} {box.left} {box.bottom} {box.right} {box.top}" for at, box in ports
    ]
    (items,) = routed(tmp_path_factory.mktemp("ports"), [(2300, 2720)], [[(0, 0)]], die, more=more)
    assert all(item[0] != "trouble" for item in items)
    for layer, box in ports:
        assert (metal(items)[layer] & db.Region(box)).area() >= RULES[layer][0] ** 2 / 2
        assert metal(items)[layer].bbox().inside(db.Box(0, 0, *die))


@given(st.integers(0, 200), st.integers(0, 200), st.integers(30, 150), st.integers(30, 150))
def test_a_contact_lies_wholly_on_its_pin(x, y, width, height):
    pin = db.Box(5 * x, 5 * y, 5 * (x + width), 5 * (y + height))
    found = contacts([(pin.left, pin.bottom, pin.right, pin.top)], 170)
    assert bool(found) == (min(width, height) >= 34)
    for way in found:
        at = db.Point(230 + 460 * way.column + way.dx, 170 + 340 * way.row + way.dy)
        assert db.Box(at, at).enlarged(85).inside(pin)


def test_antenna_areas_are_read_for_each_pin():
    assert antenna_areas(LEF) == {
        ("gate", "p0"): (126, 0, (0, 0, 0, 0)),
        ("gate", "p1"): (0, 400, (0, 0, 0, 0)),
        ("block", "p0"): (213, 0, (0, 0, 0, 0)),
        ("ring", "p0"): (126, 0, (0, 0, 60_704, 1472)),
    }
