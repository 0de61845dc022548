"""What the calls report of a store, and that it is what the command reports."""

from fractions import Fraction

import pytest
from conftest import EXAMPLE, ROOT

import geoplace
from geoplace.results import Lead

CITIES = ROOT / "examples/cities"
RTT = {"rtt": CITIES / "rtt-estimated.csv", "max_steps": 20_000_000}
VIDEO = RTT | {name: CITIES / f"video-{name}.csv" for name in ("demand", "sites", "catalog")}
DATABASE = RTT | {name: CITIES / f"db-{name}.csv" for name in ("writes", "sites")}
DATABASE |= {"demand": CITIES / "db-reads.csv", "copies": 3}


@pytest.mark.parametrize(
    "problem",
    [
        VIDEO,
        VIDEO | {"minimise": "bill", "slo": "90%:150ms"},
        DATABASE | {"survive": True, "stretch": "least+5%"},
    ],
)
def test_a_plan_is_the_commands_and_is_stored_whole(command, problem):
    result = geoplace.plan(**problem)
    assert result.to_dict() == command("plan", **problem)
    assert geoplace.Result.from_json(result.to_json()) == result


def test_the_bill_is_exact():
    result = geoplace.plan(**VIDEO, minimise="bill", slo="90%:150ms")
    prices = dict(line.split(",")[:3:2] for line in VIDEO["sites"].read_text().splitlines()[1:])
    each = (Fraction(prices[it.name].removesuffix("/GB")) * it.stored for it in result.sites)
    assert result.exact.bill == result.exact.objective == sum(each) / 10**9
    assert f"stored {result.stored / 1e12:.3g} TB, bill " in repr(result)


def test_a_replan_hands_files_over(command):
    today = geoplace.plan(**DATABASE)
    again = DATABASE | {"current": today, "stretch": "none"}
    result = geoplace.plan(**again)
    assert result.to_dict() == command("plan", **again)
    handovers = [step for step in result.migration.steps if isinstance(step, Lead)]
    assert len(handovers) == result.migration.handovers > 0
    assert f"writes: average {result.writes.average_ms:.3f}".rstrip("0") in repr(result)


def test_a_sweep_of_bills(command):
    sweep = geoplace.sweep(**VIDEO, bills=[10, 6000.5], add_slots=["1 TB"])
    same = command("sweep", **VIDEO, bills=[10, 6000.5], add_slots=["1 TB"])
    impossible = same["by_bill"][0]
    impossible["reason"] = impossible["reason"].replace("--max-bill 10", "max_bill=10")
    assert sweep.to_dict() == same
    assert [point.max_bill for point in sweep.by_bill] == [10, 6000.5]
    assert f"row 2: {sweep.by_bill[0].reason}" in repr(sweep)
    assert geoplace.sweep(**EXAMPLE, bills=True).by_bill[0].bill == 3
    with pytest.raises(geoplace.InputError, match="bills: give a number"):
        geoplace.sweep(**EXAMPLE, bills=[-1])


def test_codes_and_the_papers_method_say_why_they_refuse_a_store():
    with pytest.raises(geoplace.InputError, match="coded has no place for survive, since"):
        geoplace.plan(**EXAMPLE, coded=True, survive=True)
    with pytest.raises(geoplace.InputError, match="method has no place for max_bill, since"):
        geoplace.explain(**EXAMPLE, max_bill=5)


def test_a_stretch_is_never_shown_rounded_down():
    rtt = [[0, 3, 4], [3, 0, 3], [4, 3, 0]]
    result = geoplace.evaluate(rtt, files=2, placement={"n0": ["f1"], "n2": ["f2"]})
    assert result.exact.stretch == Fraction(4, 3)
    assert "stretch 1.334" in repr(result)
