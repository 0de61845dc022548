"""What the package has from the host layer: files, lists, sweeps, pages and warnings."""

import logging

import numpy as np
import pandas as pd
import pytest
from conftest import DEMAND, EXAMPLE, FILES, ROOT, RTT, SITES, generated

import geoplace

CITIES = ROOT / "examples/cities"
HELD = {"A": ["W3"], "B": ["W2"], "C": ["W3"], "D": ["W1"]}


def test_files_give_all_that_the_command_does(command, tmp_path):
    store = {name: CITIES / f"{name}.csv" for name in ("demand", "sites", "rules")}
    store |= {"rtt": str(CITIES / "rtt-estimated.csv"), "copies": 2}
    result = geoplace.plan(**store, max_steps=10**7)
    assert result.to_dict() == command("plan", **store, max_steps=10**7)
    (tmp_path / "plan.json").write_text(result.to_json())
    found = geoplace.evaluate(**store, placement=tmp_path / "plan.json")
    assert found.exact.cost == result.exact.cost


def test_a_file_goes_with_tables_that_have_names():
    demand = pd.read_csv(CITIES / "demand-small.csv")
    result = geoplace.plan(CITIES / "rtt-estimated.csv", demand, capacity={"Tokyo": 3})
    assert [result.site(name).capacity for name in ("Tokyo", "Dublin")] == [3, 1]


def test_a_message_names_a_keyword_and_leaves_the_users_text(tmp_path):
    path = tmp_path / "rtt.csv"
    path.write_text("site,A,B,--only\nA,0,1,\nB,1,0,\n--only,3,3,0\n")
    with pytest.raises(geoplace.InputError, match=r"gaps='drop' leaves out '--only'"):
        geoplace.plan(path, files=1)
    assert list(geoplace.plan(path, files=1, gaps="drop").placement) == ["A", "B"]
    remedies = geoplace.plan(**EXAMPLE, copies=2).why_not.remedies
    assert "ask for copies=1" in [remedy.text for remedy in remedies]


def test_the_reading_options_apply_to_a_table_in_memory():
    links = {"A": {"B": 0.01}, "B": {"C": 0.02}}
    options = {"rtt_unit": "s", "symmetric": True, "multi_hop": True, "only": ["A", "C"]}
    assert geoplace.plan(links, files=2, **options).worst_ms == 30


@pytest.mark.parametrize(
    "shape",
    [
        lambda pairs: pairs,
        lambda pairs: pairs.to_frame(),
        lambda pairs: pairs.reset_index(),
        lambda pairs: pairs.reset_index(level=1),
        lambda pairs: pairs.reset_index().set_axis(["x", "y", "z"], axis=1),
    ],
)
def test_long_frames(shape):
    rtt = pd.DataFrame(RTT, SITES, SITES).stack().rename_axis(["from", "to"]).rename("rtt")
    demand = pd.DataFrame(DEMAND, SITES, FILES).stack().rename_axis(["site", "file"])
    result = geoplace.plan(shape(rtt), shape(demand.rename("requests")))
    assert (result.average_ms, result.placement) == (1.25, HELD)


def test_a_log_counts_its_rows():
    log = pd.DataFrame({"site": ["#A", "B", "B"], "file": [7, 8, 8]})
    result = geoplace.plan([[0, 1], [1, 0]], log, sites=["#A", "B"])
    assert (result.exact.weight, result.placement) == (3, {"#A": ["7"], "B": ["8"]})


def test_names_in_memory_are_never_mended_or_skipped():
    names = [" a", "A", "a", "total"]
    files = ["'=x", "=x", "total"]
    sites = {name: {"zone": "-", "capacity": 2} for name in names}
    demand = [[1, 1, 2]] * 4
    result = geoplace.plan(RTT, demand, sites=sites, files=files, rules=[("pin", " a", "'=x")])
    assert list(result.placement) == names
    assert {file for held in result.placement.values() for file in held} == set(files)
    assert ("'=x" in result.placement[" a"], result.worst_failure.zone) == (True, "-")


def test_a_sweep_is_the_commands(command):
    rtt, demand = generated(0, 7, 5)
    arguments = {"rtt": rtt, "demand": demand, "max_steps": 10**6}
    for more in ({}, {"stretches": [1.5, "none"], "add_slots": [1], "stretch": 2}):
        found = geoplace.sweep(**arguments, **more)
        assert found.to_dict() == command("sweep", **arguments, **more)
    assert repr(found).startswith("a sweep of 3 settings")


def test_the_page(tmp_path):
    page = tmp_path / "page.html"
    for call, more in [("sweep", {}), ("evaluate", {"placement": HELD}), ("plan", {})]:
        page.unlink(missing_ok=True)
        getattr(geoplace, call)(**EXAMPLE, **more, page=page)
        assert page.read_text().rstrip().endswith("</html>")
    assert "Optimal plan for 3 files on 4 sites" in page.read_text()
    with pytest.raises(geoplace.InputError, match="this file is also an input"):
        geoplace.plan(page, files=1, page=page)


def test_a_doubt_is_a_note_and_is_logged(caplog):
    result = geoplace.plan(np.array(RTT) / 1000, DEMAND)
    text = "rtt: most RTTs are under 1 ms; if they are in seconds, give rtt_unit='s'"
    assert result.notes == [geoplace.results.Note(warning=True, text=text)]
    assert caplog.record_tuples == [("geoplace", logging.WARNING, text)]


def test_a_quiet_file_is_kept_unless_it_is_dropped():
    today = HELD | {"A": ["W3", "w1"], "C": ["W3", "w1"]}
    store = EXAMPLE | {"capacity": 2, "current": today, "copies": 2}
    kept = geoplace.plan(**store, rules=[("forbid", "C", "w*")])
    holders = {site for site, held in kept.placement.items() if "w1" in held}
    assert len(holders) == 2
    assert "C" not in holders
    assert geoplace.evaluate(**store | {"copies": 1}, placement=HELD).lost == ["w1"]

    dropped = geoplace.plan(**store, drop_unlisted=True)
    assert "drop_unlisted deletes every copy of 1 file: 'w1'" in repr(dropped)
    steps = [(step.site, step.file, step.retired) for step in dropped.migration.steps[:2]]
    assert steps == [("A", "w1", True), ("C", "w1", True)]


def test_a_misspelt_keyword_is_refused():
    with pytest.raises(TypeError, match="'gapes'"):
        geoplace.plan(**EXAMPLE, gapes="drop")


def test_a_graph_is_a_table_of_rtts():
    links = [{"source": "a", "target": "b", "rtt": 4}, {"source": "b", "target": "c", "rtt": 5}]
    data = {"directed": False, "nodes": [{"id": name} for name in "abc"], "edges": links}

    class Graph:
        """As much of NetworkX's as is read."""

        def is_directed(self):
            return False

        def nodes(self, data):
            return [(name, {}) for name in "abc"]

        def edges(self, data):
            return [(it["source"], it["target"], {"rtt": it["rtt"]}) for it in links]

    for graph in (data, Graph()):
        result = geoplace.plan(graph, files=3, multi_hop=True)
        assert [site.floor_ms for site in result.sites] == [9, 5, 9]


def test_samples_are_combined_and_a_log_is_counted():
    rtt = pd.DataFrame({"from": "a", "to": "b", "rtt": [4e6, 9e6, 5e6]})
    log = pd.DataFrame({"site": "a", "file": ["x", "x", "y"], "duration_ms": [1, 1, 900]})
    with pytest.raises(geoplace.InputError, match="samples='median' combines"):
        geoplace.plan(rtt, log, rtt_unit="ns")
    result = geoplace.plan(rtt, log, rtt_unit="ns", samples="median")
    assert (result.placement["a"], result.worst_ms) == (["x"], 5)


def test_an_infinite_rtt_is_no_link():
    never = float("inf")
    result = geoplace.plan([[0, never, 1], [never, 0, 2], [1, 2, 0]], files=2)
    assert result.placement["n0"] == result.placement["n1"] != result.placement["n2"]
