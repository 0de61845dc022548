"""The arguments that state a store."""

import logging

import pandas as pd
import pytest
from conftest import DEMAND, EXAMPLE, FILES, RTT, SITES

import geoplace

PLACEMENT = {"A": ["W1"], "B": ["W2"], "C": ["W3"], "D": ["W3"]}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"catalog": {"W1": 1, "W2": -4}}, r"catalog\[1\]: '-4' is negative"),
        ({"catalog": {"W1": "2 furlongs"}}, r"catalog\[0\].* is not a number"),
        ({"catalog": {"W1": 2**64}}, r"catalog\[0\].* is over the limit"),
        ({"catalog": {"W1": {"copy": 2}}}, "not 'copy'"),
        ({"catalog": {"V*": {"copies": 2}}}, r"catalog\[0\]: no file fits the pattern"),
        ({"catalog": [1, 2]}, "there must be 3, one for each file"),
        ({"sites": {site: {"price": -0.5} for site in SITES}}, r"sites\[0\]: '-0.5' is negative"),
        ({"capacity": "-3 TB"}, "capacity: it is negative"),
        ({"writes": [[1, 2, -3]] * 4}, r"writes\[0, 2\]"),
        ({"quorum": 0}, "quorum: give majority"),
        ({"slo": (99, 100)}, "slo: give a share"),
        ({"max_bill": float("nan")}, "max_bill: give a number"),
        ({"max_moved": "1 GB"}, "max_moved: moves are counted from current"),
        ({"max_per_zone": 0}, "max_per_zone: expected a whole number from 1"),
        ({"minimise": "cost"}, "minimise: give latency or bill"),
    ],
)
def test_a_bad_term_is_named(arguments, message):
    with pytest.raises(geoplace.InputError, match=message):
        geoplace.evaluate(**EXAMPLE | arguments, placement=PLACEMENT)


def test_a_catalogue_names_the_files_that_nothing_else_does():
    frame = pd.DataFrame({"file": FILES, "size": [1, 1, 1]})
    for demand in (DEMAND, None):
        for catalog in (FILES, frame, frame.set_index("file")["size"], frame.to_dict("records")):
            result = geoplace.evaluate(
                RTT, demand, sites=SITES, catalog=catalog, placement=PLACEMENT
            )
            expected = geoplace.evaluate(**EXAMPLE | {"demand": demand}, placement=PLACEMENT)
            assert result.average_ms == expected.average_ms


def test_a_slot_that_nobody_gave_is_warned_of(caplog):
    sites = {"A": {"capacity": 1}, "B": {"capacity": 1}, "C": {"capacity": 1}, "D": {}}
    with caplog.at_level(logging.WARNING, "geoplace"):
        geoplace.plan(**EXAMPLE | {"sites": sites}, capacity=1)
        assert not caplog.messages
        geoplace.plan(**EXAMPLE | {"sites": sites})
    assert "'D'; give them theirs in the table, or give capacity=0" in caplog.text


def test_sizes_prices_and_writes_reach_the_result():
    result = geoplace.evaluate(
        **EXAMPLE | {"sites": {site: {"price": "0.5/GB"} for site in SITES}},
        capacity="3 GB",
        catalog={"W*": "2 GB", "W1": {"size": 10**9}},
        writes={"B": {"W3": 10}},
        placement=pd.DataFrame(
            {"site": SITES, "file": [*FILES, "W3"], "leader": [True, True, True, False]}
        ),
    )
    exact = result.to_dict()["exact"]
    # C leads W3 as it was told to, though D is nearer to the writer.
    assert (exact["bill"], exact["write_cost"]) == ("7/2", "50000")
