"""The packed placement and the counters."""

import pickle
import subprocess
import zlib

import pytest
from conftest import EXAMPLE, ROOT, generated

import geoplace


def test_holders_start_with_the_route_of_the_plan():
    rtt, demand = generated(1, 7, 5)
    problem = {"rtt": rtt, "demand": demand, "capacity": 2, "copies": 2}
    result = geoplace.plan(**problem, routes=True)
    data = bytes(geoplace.pack(**problem, placement=result, epoch=2**64 - 1))
    packed = pickle.loads(pickle.dumps(geoplace.unpack(bytearray(data))))
    assert (packed.epoch, packed.checksum) == (2**64 - 1, zlib.crc32(data[:-4]))
    assert packed.placement == {site: sorted(held) for site, held in result.placement.items()}
    routes = [(site.name, *route) for site in result.sites for route in site.routes.items()]
    assert len(routes) == 7 * 5
    for reader, file, route in routes:
        assert packed.holders(reader, file)[:2] == [route.holder, route.next_holder]
        assert packed.holders(reader, file, failed=route.holder)[0] == route.next_holder
    for current in (packed, data):
        assert geoplace.plan(**problem, current=current, max_moves=0).placement == result.placement


def test_the_command_packs_the_same_bytes(binary, tmp_path):
    rtt, demand = generated(2, 5, 4)
    rtt.to_csv(tmp_path / "rtt.csv", index_label="site")
    demand.to_csv(tmp_path / "demand.csv", index_label="site")
    line = [binary, "plan", "--rtt=rtt.csv", "--demand=demand.csv", "--format=packed"]
    data = subprocess.run(line, cwd=tmp_path, capture_output=True, check=True).stdout
    assert bytes(geoplace.pack(rtt, demand, placement=data)) == data


def test_the_first_format_opens_whole():
    packed = geoplace.unpack((ROOT / "tests/compatibility/packed-1/example.gpk").read_bytes())
    assert packed.placement == {
        "A": ["W1", "Ŵ3"],
        "B": ["W1", "W2"],
        "C": ["W1", "Ŵ3"],
        "D": ["W1"],
    }
    assert [packed.leader(file) for file in packed.files] == ["D", "B", None]
    assert packed.holders("A", "W1") == ["A", "C", "B", "D"]


def test_counters_fade_halve_and_carry_over():
    reads = geoplace.Counters(["A", "B"], ["x", "y"])
    reads.count("A", "y", 100)
    reads.count("B", "x")
    reads.decay(0.9)
    assert (reads.demand["A"], reads.total) == ({"x": 0, "y": 90}, 90)
    carried = reads.carried(["C", "A"], ["y", "z"])
    assert carried.demand == {"C": {"y": 0, "z": 0}, "A": {"y": 90, "z": 0}}
    carried.count("C", "z", 2**36)
    assert (carried.demand["A"]["y"], carried.total) == (45, 2**35 + 45)


def test_bad_input_is_named():
    packed = geoplace.pack(**EXAMPLE, placement={"A": ["W1"]})
    reads, coded = geoplace.Counters(["A"], ["x"]), geoplace.plan(**EXAMPLE, coded=True)
    for call, words in [
        (lambda: geoplace.unpack(bytes(packed)[:-1]), "cut short"),
        (lambda: geoplace.unpack("plan.gpk"), "data: expected bytes"),
        (lambda: packed.holders("A", "W11"), "file: no file named 'W11'; did you mean 'W1'"),
        (lambda: packed.holders("A", "W1", ["Z"]), "failed: no site named 'Z'"),
        (lambda: geoplace.pack(**EXAMPLE, placement=coded), "cannot hold a coded plan"),
        (lambda: geoplace.Counters([], ["x"]), "sites: there may be from 1"),
        (lambda: reads.count("A", "x", -1), "amount: expected a whole number"),
        (lambda: reads.decay(1.5), "keep: expected a number from 0 to 1"),
    ]:
        with pytest.raises(geoplace.InputError, match=words):
            call()
