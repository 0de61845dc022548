"""Every form of an argument means the same, and a bad one is named."""

import json
import math
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from conftest import DEMAND, EXAMPLE, FILES, RTT, SITES

import geoplace

RTT_FRAME, DEMAND_FRAME = pd.DataFrame(RTT, SITES, SITES), pd.DataFrame(DEMAND, SITES, FILES)
HELD = {"A": ["W3"], "B": ["W2"], "C": ["W3"], "D": ["W1"]}
PAIRS = [(site, file) for site, (file,) in HELD.items()]
MATRIX = [[0, 0, 1], [0, 1, 0], [0, 0, 1], [1, 0, 0]]


@pytest.mark.parametrize(
    "change",
    [
        {"rtt": np.asfortranarray(RTT, ">f4"), "demand": np.array(DEMAND, np.uint8)},
        {"rtt": np.ma.masked_equal(RTT, 0), "capacity": np.ones(4)},
        {"rtt": RTT_FRAME.iloc[:, ::-1], "demand": DEMAND_FRAME.iloc[::-1, ::-1], "sites": None},
        {"rtt": RTT_FRAME.reset_index(), "demand": DEMAND_FRAME.reset_index(), "files": None},
        {"rtt": RTT_FRAME.reset_index(drop=True), "demand": pd.DataFrame(DEMAND)},
        {"rtt": RTT_FRAME.astype("Int64").replace(0, pd.NA), "sites": SITES[::-1]},
        {"rtt": RTT_FRAME.to_dict("index"), "demand": DEMAND_FRAME[::-1].to_dict("index")},
        {"capacity": dict.fromkeys(SITES, 1), "files": iter(FILES), "stretch": "least"},
        {
            "capacity": pd.Series([1, 1, 1, 9], SITES[::-1]),
            "sites": pd.DataFrame({"site": SITES, "capacity": [1, None, None, None]}),
        },
        {"capacity": 9, "sites": {site: {"capacity": 1} for site in SITES}},
    ],
)
def test_forms_of_a_problem(change):
    result = geoplace.plan(**EXAMPLE | change)
    assert (result.status, result.average_ms, result.placement) == ("optimal", 1.25, HELD)


def test_tables_without_names():
    assert geoplace.plan(RTT, DEMAND).placement["n3"] == ["f1"]


def test_sites_that_are_named_by_numbers_are_matched_by_name():
    rtt = pd.DataFrame(RTT).iloc[[2, 0, 3, 1], [1, 3, 0, 2]]
    assert geoplace.plan(rtt, pd.DataFrame(DEMAND)).site("3").holds == ["f1"]
    as_read = pd.DataFrame(DEMAND, columns=FILES).reset_index(names="site")
    assert geoplace.plan(rtt, as_read).site("3").holds == ["W1"]


@pytest.mark.parametrize(
    "placement",
    [
        HELD,
        PAIRS,
        MATRIX,
        dict(PAIRS),
        np.array(PAIRS),
        np.array(MATRIX, bool),
        pd.Series(HELD),
        pd.DataFrame(MATRIX, SITES, FILES).iloc[::-1, ::-1],
        pd.DataFrame(PAIRS, columns=["site", "file"]),
        [{"site": site, "file": file} for site, file in PAIRS],
        {"format": 1, "sites": [{"name": site, "holds": held} for site, held in HELD.items()]},
    ],
)
def test_forms_of_a_placement(placement):
    result = geoplace.evaluate(**EXAMPLE, placement=placement)
    assert (result.status, result.average_ms, result.placement) == ("feasible", 1.25, HELD)


@pytest.mark.parametrize(
    ("rtt", "worst"), [(1.0005, 1.001), (1.0004999, 1), (16777.2154, 16777.215)]
)
def test_milliseconds_round_half_up(rtt, worst):
    assert geoplace.plan([[0, rtt], [rtt, 0]], files=2).worst_ms == worst


def changed(table, value):
    result = [list(row) for row in table]
    result[1][2] = value
    return result


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"rtt": changed(RTT, -1)},
            "rtt['B', 'C']: expected milliseconds from 0 to 16777.215, not -1",
        ),
        ({"rtt": changed(RTT, 16777.2155)}, "rtt['B', 'C']: expected milliseconds"),
        ({"rtt": changed(RTT, None)}, "but it is missing"),
        ({"rtt": changed(RTT, "far")}, "rtt[1, 2]: expected a number, not 'far'"),
        ({"rtt": RTT_FRAME.drop(columns="C")}, "rtt['A', 'C']"),
        ({"rtt": RTT_FRAME.rename(index={"B": "A"})}, "rtt: 'A' is there twice"),
        ({"rtt": [row[1:] for row in RTT]}, "the columns of rtt: without names there must be 4"),
        ({"rtt": [[0, 1], [1]]}, "rtt: its rows differ in length"),
        ({"rtt": 7}, "rtt: expected a table of rows and columns, not 7"),
        ({"rtt": "rtt.csv"}, "the rows of demand: give names, since the sites come from a file"),
        ({"rtt": "absent.csv", "demand": None}, "absent.csv: No such file"),
        ({"demand": "demand.csv"}, "files: leave it out"),
        ({"gaps": "fill"}, "gaps: unknown variant `fill`"),
        ({"encoding": "klingon"}, "encoding: not a known encoding"),
        ({"rtt": changed(RTT, -1), "multi_hop": True}, "rtt['B', 'C']: '-1' is negative"),
        ({"rtt": np.zeros((0, 0)), "sites": None}, "rtt: expected from 1 to 4,096 sites, not 0"),
        ({"demand": changed(DEMAND, math.inf)}, "demand[1, 2]: expected a count or rate"),
        ({"demand": changed(DEMAND, 1j)}, "demand[0, 0]: expected a number"),
        ({"demand": {"AA": {"W1": 1}}}, "no site named 'AA'; did you mean 'A'?"),
        ({"demand": DEMAND[1:]}, "the rows of demand: without names there must be 4"),
        ({"demand": None, "files": None}, "give demand, or files"),
        ({"demand": None, "files": 10**9}, "from 1 to 67,108,864 files, not 1,000,000,000"),
        ({"files": "abc"}, "files: expected names, not 'abc'"),
        ({"sites": SITES[1:]}, "all 4 sites must be named here"),
        ({"sites": ["A", None, "C", "D"]}, "sites: the name at position 1 is missing"),
        ({"sites": {site: {"zones": 1} for site in SITES}}, "; not 'zones'"),
        (
            {"sites": pd.DataFrame({"zone": list("xXyz")}, SITES)},
            "'X' and 'x' differ only in spelling",
        ),
        ({"sites": set(SITES)}, "sites: a set has no order"),
        ({"sites": {site: {"max_latency_ms": -1} for site in SITES}}, "max_latency_ms of 'A'"),
        ({"capacity": [1, 1.5, 1, 1]}, "the capacity of 'B': expected a whole number"),
        ({"capacity": {"A": 3}}, "the capacity of 'B'"),
        ({"capacity": 2**64}, "capacity: expected a whole number from 0 to 18,446,744"),
        ({"copies": 0}, "copies: expected a whole number from 1"),
        ({"rules": [("ban", "A", "W1")]}, "rules[0]: the rules are pin, forbid and only"),
        ({"rules": ("pin", "A", "W1")}, "rules[0]: expected (rule, site, file), not 'pin'"),
        ({"rules": [("pin", "EU", "W1")]}, "rules[0]: no site or region named 'EU'"),
        ({"rules": [("pin", "A", "W[12]*")]}, "rules[0]: no file fits the pattern"),
        ({"max_moves": 1}, "max_moves: moves are counted from current"),
        ({"current": HELD, "coded": True}, "coded cannot be combined with current"),
        ({"current": {"A": [{"W1": 1, "W2": 1}]}}, "current: 'A' has a coded slot"),
        ({"stretch": 0.9}, "stretch: 0.9 is below 1"),
        ({"stretch": "best"}, 'stretch: expected "least", "least+5%", "none", or a ratio'),
        ({"stretch": 4 / 3}, "too many digits"),
        ({"time_limit": math.nan}, "time_limit: expected seconds"),
        ({"max_steps": -1}, "max_steps: expected a whole number"),
        ({"placement": {"A": ["W4"]}}, "placement['A']: no file named 'W4'"),
        ({"placement": PAIRS * 2}, "placement['A']: 'W3' is there twice"),
        ({"placement": changed(MATRIX, 2)}, "placement[1, 2]: expected 0 or 1, not 2"),
        ({"placement": {"format": 2}}, 'expected a "format" of 1, not 2'),
        ({"placement": {"format": 1, "sites": [{"name": 5}]}}, "$.sites[0].name"),
        ({"placement": {"A": [{"W1": 1, "W2": 1}]}}, "no combination of its slots gives the file"),
        ({"placement": HELD | {"C": ["W3", {"W1": 1}]}}, "'C' fills more than its 1 slot"),
        ({"placement": {"A": [{"W1": 256}]}}, "expected a whole number from 0 to 255"),
        ({"placement": HELD, "fail": "E"}, "fail: no site, zone or region named 'E'"),
    ],
)
def test_bad_input(change, message):
    call = geoplace.evaluate if "placement" in change else geoplace.plan
    with pytest.raises(geoplace.InputError, match=re.escape(message)):
        call(**EXAMPLE | change)


def test_no_plan_does_not_pass_for_an_empty_store():
    impossible = geoplace.plan(**EXAMPLE, copies=2)
    assert (impossible.why_not.needed, impossible.why_not.available) == (6, 4)
    for given in (impossible, json.loads(impossible.to_json())):
        with pytest.raises(geoplace.InputError, match=r"no placement.*impossible"):
            geoplace.plan(**EXAMPLE, current=given)


def test_pandas_is_not_imported():
    script = "import geoplace, sys; geoplace.plan([[0]], [[1]]); sys.exit('pandas' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)
