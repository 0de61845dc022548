"""RTTs from links and from coordinates, and the MDS code."""

from math import inf, nan

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, generated

import geoplace


@pytest.mark.parametrize("seed", range(4))
def test_shortest_paths_agree_with_relaxation(seed):
    random = np.random.default_rng(seed)
    links = np.where(random.random((20, 20)) < 0.12, random.integers(1, 99, (20, 20)), inf)
    expected = np.where(np.eye(20), 0, links)
    for relay in range(20):
        expected = np.minimum(expected, expected[:, [relay]] + expected[[relay]])
    assert np.array_equal(geoplace.shortest_paths(links), expected)


def test_paths_come_back_as_they_were_given():
    paths = geoplace.shortest_paths({"b": {"a": 1.5}, "a": {"c": 2, "b": nan}})
    assert paths == {
        "b": {"b": 0, "a": 1.5, "c": 3.5},
        "a": {"b": inf, "a": 0, "c": 2},
        "c": {"b": inf, "a": inf, "c": 0},
    }
    # c has a link to no other site, so it must hold every file.
    assert geoplace.plan(paths, files=2).status == "impossible"
    assert geoplace.plan(paths, files=2, capacity={"a": 0, "b": 0, "c": 2}).status == "optimal"


def test_paths_are_those_of_the_command(command):
    rtt, demand = generated(0, 9, 4)
    rtt = (rtt**2 / 10).round(3)
    paths = geoplace.shortest_paths(rtt.iloc[:, ::-1])
    assert list(paths.index) == list(paths.columns) == list(rtt.index)
    expected = command("plan", rtt=rtt, demand=demand, multi_hop=True)
    assert geoplace.plan(paths, demand).average_ms == expected["average_ms"]
    assert geoplace.plan(rtt, demand).average_ms > expected["average_ms"]


def test_the_estimate_is_the_examples_table():
    folder = ROOT / "examples/cities"
    estimate = geoplace.estimated_rtt(pd.read_csv(folder / "sites.csv"))
    table = pd.read_csv(folder / "rtt-estimated.csv", index_col="site")
    assert (estimate - table).abs().max(axis=None, skipna=False) <= 0.5


def test_a_degree_across_the_date_line():
    sites = {"w": {"latitude": 0, "longitude": 179.5}, "e": {"latitude": 0, "longitude": -179.5}}
    assert geoplace.estimated_rtt(sites) == {"w": {"w": 0, "e": 2.668}, "e": {"w": 2.668, "e": 0}}


def test_an_mds_code_meets_every_floor():
    rtt = generated(2, 9, 1)[0]
    problem = {"rtt": rtt, "files": 12, "capacity": 2}
    found = geoplace.evaluate(**problem, placement=geoplace.mds(**problem))
    assert (found.status, found.stretch, found.coding.admissible) == ("feasible", 1, True)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: geoplace.shortest_paths([[0, -1], [1, 0]]), r"rtt\['n0', 'n1'\]"),
        (lambda: geoplace.shortest_paths([[0, 1, 2], [1, 0, 2]]), "the columns of rtt"),
        (lambda: geoplace.shortest_paths(np.zeros((0, 0))), "from 1 to 4,096 sites"),
        (lambda: geoplace.estimated_rtt({}), "from 1 to 4,096 sites"),
        (lambda: geoplace.estimated_rtt({"a": {"latitude": 0}}), "the longitude of 'a'"),
        (lambda: geoplace.estimated_rtt({"a": {"latitude": 91}}), "the latitude of 'a'"),
        (lambda: geoplace.mds([[0]], files=2), "1 slot cannot hold 2 files"),
        (lambda: geoplace.mds([[0]], files=257, capacity=257), "256 rows"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(geoplace.InputError, match=message):
        call()
