"""Sparse matrices and long frames in, arrays out; the gap, threads, and a want of memory."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from conftest import generated
from scipy import sparse

import geoplace

RTT, DEMAND = generated(3, 9, 40)
SITES, FILES = list(RTT.index), list(DEMAND.columns)
READS = np.where(DEMAND > 7500, DEMAND, 0)
WRITES = np.where(DEMAND < 30, DEMAND, 0)
COMMON = {"rtt": RTT, "capacity": 12, "stretch": "none", "max_steps": 3_000_000}


@pytest.mark.parametrize("form", [sparse.csr_array, sparse.csc_matrix, sparse.coo_array])
def test_sparse_matrices_give_the_plan_of_dense_ones(form):
    today = geoplace.plan(**COMMON, demand=READS[::-1], files=FILES).copies
    tables = {"demand": READS, "writes": WRITES, "current": today.dense()}
    dense = geoplace.plan(**COMMON, **tables, files=FILES)
    assert dense.migration.moves > 0
    assert geoplace.plan(**COMMON, **{k: form(v) for k, v in tables.items()}, files=FILES) == dense
    assert geoplace.plan(**COMMON, **tables | {"current": today}, files=FILES) == dense


def test_a_long_frame_is_read_by_its_codes_as_its_text_is(tmp_path, monkeypatch):
    rows, columns = np.nonzero(READS)
    names = {"site": np.array(SITES)[rows], "file": pd.Categorical(np.array(FILES)[columns])}
    half = pd.DataFrame(names | {"requests": READS[rows, columns] / 4})
    frame = pd.concat([half, half])
    frame.to_csv(tmp_path / "demand", index=False)
    monkeypatch.delattr(pd.core.generic.NDFrame, "to_csv")
    found, read = (geoplace.plan(**COMMON, demand=it) for it in (frame, tmp_path / "demand"))
    assert (found.sites, found.exact) == (read.sites, read.exact)


def test_the_copies_are_in_the_callers_order_and_agree_with_the_names():
    result = geoplace.plan(**COMMON, demand=sparse.csr_array(READS), files=FILES)
    assert (result.copies.sites, result.copies.files) == (SITES, FILES)
    for copies in result.copies, geoplace.Result.from_json(result.to_json()).copies:
        rows = zip(copies.sites, copies.dense(), strict=True)
        held = {site: sorted(np.array(copies.files)[row]) for site, row in rows}
        assert held == result.placement and len(copies) == result.stored
    with pytest.raises(geoplace.InputError, match="no placement"):
        _ = geoplace.plan(RTT, files=99).copies


def test_many_files_are_planned_to_a_gap_alike_on_any_threads():
    reads = 100 * sparse.random(9, 34_000, density=0.2, random_state=1).tocsr()
    many = {"rtt": RTT, "demand": reads.ceil(), "capacity": 7000, "stretch": "none"}
    one = geoplace.plan(**many, gap=0.02, threads=1, time_limit=np.inf)
    assert (one.status, one.search.ended) == ("feasible", "gap")
    assert one.exact.bound >= 0.98 * one.exact.cost
    assert geoplace.plan(**many, gap="2%", threads=3, time_limit=np.inf) == one


@pytest.mark.parametrize("terms", [{}, {"max_copies": 3}])
def test_a_search_in_slices_ends_at_the_gap_of_one_call(terms):
    given = COMMON | terms | {"demand": DEMAND, "gap": 0.5}
    planning = geoplace.Planning(**given)
    while planning.step(5000):
        pass
    assert planning.result().search == geoplace.plan(**given).search
    assert planning.result().search.ended == "gap"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"demand": sparse.csr_array(-READS)}, r"demand\[0, \d+\]: expected a count or rate"),
        ({"demand": sparse.csr_array(READS[1:])}, "the rows of demand: .* must be 9"),
        ({"demand": READS, "current": sparse.csr_array(READS)}, r"current\[0, \d+\]: .* 0 or 1"),
        ({"demand": READS, "gap": 1}, "gap: give a share below 100%"),
        ({"demand": READS, "threads": 0}, "threads"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(geoplace.InputError, match=message):
        geoplace.plan(**COMMON, **arguments)


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_a_want_of_memory_is_a_memory_error(tmp_path):
    script = """
import resource, geoplace
rtt = [[0, 1], [1, 0]]
geoplace.plan(rtt, files=2)
used = int(open("/proc/self/statm").read().split()[5]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_DATA, (used + (40 << 20), -1))
try:
    geoplace.plan(rtt, "demand", capacity=10**7)
except MemoryError as error:
    print(error, geoplace.plan(rtt, files=2).status)
"""
    lines = "".join(f"n0,f{file},1\n" for file in range(1_500_000))
    (tmp_path / "demand").write_text("site,file,requests\n" + lines)
    run = [sys.executable, "-c", script]
    said = subprocess.run(run, cwd=tmp_path, check=True, capture_output=True, text=True).stdout
    assert said.startswith("out of memory") and said.endswith("optimal\n")
