import pytest

from fftforge.flow.steps.timing.metrics import near_misses, shortest_period


def timed(**corners):
    """Each corner has its setup slack and its period, at a clock period of 10."""
    metrics = {"fftforge__corners": [*corners], "fftforge__slow_corners": [*corners]}
    for corner, (slack, period) in corners.items():
        metrics |= {
            f"timing__setup__ws__corner:{corner}": slack,
            f"fftforge__period__corner:{corner}": period,
        }
    return metrics


@pytest.mark.parametrize(
    ("hot", "cold", "period"),
    [
        ((0, 8), (0, 9), 9),
        ((0, 8), (0, None), None),
        ((0, None), (-1, 11), 11),
        ((-1, None), (-1, 11), None),
        ((0, 12), (-1, 11), 12),  # The pulse width limits the first.
    ],
)
def test_the_shortest_period_is_known_only_if_no_corner_can_be_slower(hot, cold, period):
    assert shortest_period(timed(hot=hot, cold=cold)) == period


def test_a_far_miss_is_not_mended_though_another_corner_has_no_period():
    assert near_misses(timed(hot=(0, None), cold=(-1, 11)), 10) == {"setup"}
    assert near_misses(timed(hot=(0, None), cold=(-3, 13)), 10) == set()
