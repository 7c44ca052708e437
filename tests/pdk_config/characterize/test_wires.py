import math
import re

import numpy as np
import pytest

from fftforge.flow.tools.pdk import packages
from fftforge.pdk_config.characterize.field import Wire, charges
from fftforge.pdk_config.characterize.wires import rules_text
from fftforge.pdk_config.sky130 import kit, sources


def test_a_small_square_wire_acts_as_a_round_one():
    radius = 0.5902 * 0.1  # A square's equivalent radius, from conformal mapping.
    wire = Wire(0, 4.95, 0.1, 0.1)
    assert charges([wire], None)[0] == pytest.approx(2 * math.pi / math.acosh(5 / radius), rel=0.005)
    between_planes = 2 * math.pi / math.log(2 * 10 / (math.pi * radius))
    assert charges([wire], 10)[0] == pytest.approx(between_planes, rel=0.005)


def test_coupling_is_mutual():
    near, far = Wire(0, 1, 0.14, 0.36), Wire(0.5, 1.6, 0.3, 0.8)
    assert charges([near, far], None)[1] == pytest.approx(charges([far, near], None)[1], rel=0.01)


@pytest.mark.long
def test_the_committed_rules_are_what_the_generator_gives():
    fresh = rules_text((packages() / kit.MAGIC_TECHNOLOGY).read_text(), "nom")
    committed = sources.characterised().rules[sources.CORNERS[0]].read_text()
    numbers = [[float(each) for each in re.findall(r"(?<!\S)\d\S*", text)] for text in (fresh, committed)]
    np.testing.assert_allclose(*numbers, rtol=2e-3, atol=1e-9)
