"""Planning in slices, against one call."""

import pytest
from conftest import generated

import geoplace

RTT, DEMAND = generated(0, 12, 80)
PLAIN = {"rtt": RTT, "demand": DEMAND, "capacity": 15, "stretch": "none"}


@pytest.mark.parametrize("terms", [{}, {"max_copies": 2}])
@pytest.mark.parametrize("max_steps", [300_000, 5_000_000])
def test_any_slicing_gives_the_plan_of_one_call(terms, max_steps):
    whole = geoplace.plan(**PLAIN, **terms, max_steps=max_steps)
    for steps in 1000, 77_777:
        planning = geoplace.Planning(**PLAIN, **terms, max_steps=max_steps)
        while planning.step(steps):
            assert planning.objective is None or planning.bound <= planning.objective
        result = planning.result()
        assert (result.sites, result.exact) == (whole.sites, whole.exact)
        assert result.search == whole.search and planning.steps == whole.search.steps


def steps_to_two_percent(planning):
    while planning.step(5000) and not (planning.bound or 0) >= 0.98 * (planning.objective or 1):
        pass
    return planning.steps


@pytest.mark.parametrize(("terms", "times"), [({}, 3), ({"max_copies": 9}, 1.5)])
def test_a_start_from_the_last_plan_is_near_its_bound_sooner(terms, times):
    given = PLAIN | terms
    last = geoplace.Planning(**given, max_steps=300_000_000)
    assert last.result().status == "undecided"
    while last.step():
        pass
    cold, warm = geoplace.Planning(**given), geoplace.Planning(**given, last=last)
    assert times * steps_to_two_percent(warm) < steps_to_two_percent(cold)


def test_a_last_plan_of_another_problem_is_refused():
    with pytest.raises(geoplace.InputError, match="last: it has other sites or files"):
        geoplace.Planning(**PLAIN, last=geoplace.Planning(RTT, files=3))
    with pytest.raises(geoplace.InputError, match="last: expected a Planning"):
        geoplace.Planning(**PLAIN, last="plan.json")
