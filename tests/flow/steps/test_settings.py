import pytest

from fftforge.flow.steps.settings import MAY_GROW, OWN_ROUTER, SETTINGS, fitted_to_router

USUAL = SETTINGS | {"FP_CORE_UTIL": "70.0"}


@pytest.mark.parametrize(
    "changes",
    [
        {OWN_ROUTER: False},
        {"RT_MIN_LAYER": "met2"},
        {"MACROS": {}},
        {"FFTFORGE_OUTSIDE_MACROS": ["ram"]},
    ],
)
def test_openroads_router_gets_more_room_unless_the_user_has_chosen(changes):
    fitted = fitted_to_router(USUAL | changes, [*changes])
    assert (fitted[OWN_ROUTER], fitted["FP_CORE_UTIL"]) == (False, "40.0")
    assert fitted_to_router(USUAL | changes, [*changes, "FP_CORE_UTIL"])["FP_CORE_UTIL"] == "70.0"


@pytest.mark.parametrize("changes", [{}, {"MACROS": {}, OWN_ROUTER: True}])
def test_otherwise_nothing_changes(changes):
    assert fitted_to_router(USUAL | changes, [*changes]) == USUAL | changes | {MAY_GROW: True}


@pytest.mark.parametrize("chosen", ["FP_CORE_UTIL", "DIE_AREA"])
def test_a_die_that_the_user_has_sized_does_not_grow(chosen):
    assert not fitted_to_router(USUAL, [chosen])[MAY_GROW]
