"""What 0.1.0 wrote in format 1 opens whole, and gives the figures that it records."""

import json

import pandas as pd
import pytest
from conftest import ROOT

import geoplace

RECORDED = ROOT / "tests/compatibility/format-1"


def read(name):
    return pd.read_csv(RECORDED / f"{name}.csv")


PLAIN = {"rtt": read("rtt"), "demand": read("demand")}
RULED = PLAIN | {"sites": read("sites"), "rules": read("rules"), "current": read("current")}
# 0.1.0 deleted a file that only `current` has without being asked to.
RULED |= {"copies": 2, "drop_unlisted": True}


def figures(result):
    sites = [(it.holds, it.coded, it.worst_ms, it.average_ms, it.routes) for it in result.sites]
    moves = result.migration and (result.migration.moves, result.migration.deletions)
    return (
        result.exact.cost,
        result.exact.stretch,
        result.worst_failure,
        result.coding,
        sites,
        moves,
    )


@pytest.mark.parametrize("name", ["plain", "coded", "impossible", "broken"])
def test_no_field_is_lost(name):
    text = (RECORDED / f"{name}.json").read_bytes()

    def known(old, new):
        if isinstance(old, dict):
            return {key: known(old[key], new[key]) for key in old}
        if isinstance(old, list):
            return [known(*pair) for pair in zip(old, new, strict=True)]
        return new

    document = json.loads(text)
    assert known(document, geoplace.Result.from_json(text).to_dict()) == document


@pytest.mark.parametrize(("name", "problem"), [("plain", RULED), ("coded", PLAIN)])
def test_a_plan_gives_its_figures(name, problem):
    text = (RECORDED / f"{name}.json").read_bytes()
    recorded = geoplace.Result.from_json(text)
    for placement in (recorded, json.loads(text)):
        found = geoplace.evaluate(**problem, placement=placement, routes=True)
        assert (found.status, figures(found)) == ("feasible", figures(recorded))


def test_a_placement_gives_its_figures():
    found = geoplace.evaluate(**RULED, placement=read("placement"), routes=True)
    recorded = geoplace.Result.from_json((RECORDED / "plain.json").read_bytes())
    assert figures(found) == figures(recorded)
