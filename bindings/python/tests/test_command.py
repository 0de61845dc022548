"""The same input gives the same JSON as the command, but for the wording of its sentences."""

import json

import numpy as np
import pandas as pd
import pytest
from conftest import generated

import geoplace

STEPS = 3_000_000
SEEDS = range(6)


def facts(value):
    if isinstance(value, list):
        return [facts(item) for item in value]
    if not isinstance(value, dict):
        return value
    if "path" in value:
        return value["text"]
    # Only the command has a line to cite for a service level.
    prose = {"notes", "reason", "text"} | (
        {"rule"} if value.get("kind") == "max_latency" else set()
    )
    return {key: facts(item) for key, item in value.items() if key not in prose}


@pytest.fixture
def same(command):
    def run(call, **arguments):
        if call != "evaluate":
            arguments.setdefault("max_steps", STEPS)
        result, expected = getattr(geoplace, call)(**arguments), command(call, **arguments)
        assert facts(result.to_dict()) == facts(expected)
        if call != "explain":
            assert geoplace.Result.from_json(json.dumps(expected)).to_dict() == expected
            assert geoplace.Result.from_json(result.to_json()) == result
        assert repr(result).startswith(result.status)
        return result

    return run


def ruled(seed):
    rtt, demand = generated(seed, 8, 6)
    names = list(rtt.index)
    sites = {
        "capacity": [3, 4, 0, None, 3, 2, 4, 3],
        "zone": ["y", "y", "x", None, "x", "w", None, "v"],
        "region": ["EU", "US", "EU", "EU", None, "US", "US", "EU"],
        "max_latency_ms": [None, 120.0005, *[None] * 6],
    }
    rules = [("only", "EU", "a/*"), ("pin", "US", "b/1"), ("forbid", names[1], "?/3")]
    return {
        "rtt": rtt,
        "demand": demand,
        "capacity": 2,
        "sites": pd.DataFrame(sites, names).astype({"capacity": "Int64"})[::-1],
        "rules": pd.DataFrame(rules, columns=["rule", "site", "file"]),
    }


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("stretch", ["least", "none", 1, 1.1, "7/5"])
def test_plans(same, seed, stretch):
    rtt, demand = generated(seed, 9, 5)
    same("plan", rtt=rtt.iloc[:, ::-1], demand=demand[1:], stretch=stretch, routes=True)


@pytest.mark.parametrize("steps", [0, 20_000, 400_000])
def test_a_step_budget(same, steps):
    rtt, demand = generated(0, 24, 30)
    result = same("plan", rtt=rtt, demand=demand, capacity=3, max_steps=steps)
    assert result.search.ended == "max_steps"


def test_equal_demand(same):
    rtt = generated(0, 6, 1)[0]
    rules = pd.DataFrame({"rule": ["pin"], "site": rtt.index[:1], "file": ["f1*"]})
    result = same("plan", rtt=rtt, files=11, capacity=3, rules=rules)
    assert result.sites[0].holds == ["f1", "f10", "f11"]


@pytest.mark.parametrize(
    "scale",
    [
        lambda demand: demand / 1000,
        lambda demand: demand / 7,
        lambda demand: demand / 10**14,
        lambda demand: demand * 10**9 + 5000,
        lambda demand: (demand * 100 + 0.0005).round(4),
    ],
)
def test_scaled_demand(same, scale):
    rtt, demand = generated(0, 6, 4)
    assert same("plan", rtt=rtt, demand=scale(demand)).exact.demand_scaled


@pytest.mark.parametrize("seed", SEEDS)
def test_an_mds_code(command, seed):
    rtt, demand = generated(seed, 7, 5)
    store = {"rtt": rtt, "capacity": 1 + seed % 3}
    code = geoplace.mds(**store, files=list(demand.columns))
    found = geoplace.evaluate(**store, demand=demand, placement=code)
    assert facts(found.to_dict()) == facts(command("mds", **store, demand=demand))


@pytest.mark.parametrize("seed", SEEDS)
def test_rules_failures_and_moves(same, seed):
    problem = ruled(seed) | {"copies": 2}
    today = same("plan", **problem)
    same("evaluate", **problem, placement=today)
    for fail in (["x"], ["EU", problem["rtt"].index[1]], ["s*"], ["?3"]):
        assert same("evaluate", **problem, placement=today, fail=fail, routes=True).failed

    problem["demand"] = problem["demand"].rename(columns={"b/5": "b/7"}) % 97
    moved = same("plan", **problem, current=today, max_moves=5, stretch="none")
    assert {step.action for step in moved.migration.steps} == {"copy", "delete"}


def test_every_kind_of_violation(same):
    kinds = set()
    for seed in SEEDS:
        problem = ruled(seed)
        problem["sites"]["max_latency_ms"] = 40
        names, files = problem["rtt"].index, problem["demand"].columns
        random = np.random.default_rng(seed)
        rows = [
            (names[site], files[file]) for site, file in np.argwhere(random.random((8, 6)) < 0.3)
        ]
        given = pd.DataFrame(rows, columns=["site", "file"])
        problem |= {"placement": given, "current": given[:2], "max_moves": 1, "copies": 2}
        kinds |= {it.kind for it in same("evaluate", **problem).violations}
    rtt, demand = generated(0, 9, 5)
    loose = geoplace.plan(rtt, demand, stretch="none")
    found = same("evaluate", rtt=rtt, demand=demand, placement=loose, stretch=1).violations
    kinds |= {it.kind for it in found}
    assert kinds == {"capacity", "copies", "pin", "ban", "max_latency", "max_moves", "stretch"}


def test_every_kind_of_conflict(same):
    problem = ruled(0)
    names, rules = problem["rtt"].index, problem["rules"]
    clash = pd.concat([rules, pd.DataFrame([("pin", "US", "a/*")], columns=rules.columns)])
    one_copy = pd.DataFrame([(names[0], "a/0")], columns=["site", "file"])
    changes = [
        {"copies": 5},
        {"rules": clash},
        {"rules": clash.assign(file="a/0")},
        {"sites": problem["sites"].assign(max_latency_ms=[1, *[None] * 7])},
        {"sites": problem["sites"].assign(zone="z"), "copies": 2},
        {"current": one_copy, "max_moves": 1},
        {"sites": problem["sites"][["region"]], "capacity": 1, "stretch": 1},
    ]
    reasons = [same("plan", **problem | change).why_not for change in changes]
    assert {why.kind for why in reasons} >= {"slots", "file", "reader"}
    kinds = {"rule", "copies", "zones", "max_latency", "max_moves", "stretch"}
    assert {clause.kind for why in reasons for clause in why.causes} == kinds
    assert {clause.kind for why in reasons for clause in why.remedies} == kinds | {
        "slots",
        "waivers",
    }


@pytest.mark.parametrize("seed", SEEDS)
def test_coded_plans(same, seed):
    rtt, demand = generated(seed, 10, 6 + seed % 2 * 4)
    problem = {"rtt": rtt, "demand": demand, "capacity": 1 + seed % 2, "routes": True}
    coded = same("plan", **problem, coded=True)
    assert coded.stretch == 1
    same("evaluate", **problem, placement=coded)
    same("evaluate", **problem, placement=coded, fail=list(rtt.index[: 1 + seed]))
    same("evaluate", **problem, placement=coded, copies=2)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("files", "capacity"), [(3, 1), (4, 2), (7, 1)])
def test_the_papers_method(same, seed, files, capacity):
    rtt, demand = generated(seed, 6, files)
    same("explain", rtt=rtt, demand=demand, capacity=capacity)
