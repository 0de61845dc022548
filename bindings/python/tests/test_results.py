"""What a user does with an answer: reads it, keeps it, and stores data by it."""

import html
import pickle
import random
import re

import pytest
from conftest import EXAMPLE, RTT, generated

import geoplace


def test_names_stay_text():
    names = ["<script>alert(1)</script>", "a&amp;b", '"><b>', "x\x1b[2J\n\u202e"]
    problem = {"rtt": RTT, "sites": names, "files": names[:3]}
    answers = [
        geoplace.plan(**problem, rules=[("pin", names[0], names[1])]),
        geoplace.plan(**problem, rules=[(rule, names[3], names[0]) for rule in ("pin", "forbid")]),
        geoplace.evaluate(**problem, placement={names[3]: names[:2]}, fail=names[0]),
        geoplace.explain(**problem),
        geoplace.assign({name: {name: 1} for name in names}),
    ]
    for answer in answers:
        page = answer._repr_html_()
        assert set(re.findall(r"<(\w+)", page)) <= {"div", "p", "strong", "table", "tr", "th", "td"}
        for text in (html.unescape(page), repr(answer)):
            assert names[0] in text
            assert r"x\x1b[2J\n\u202e" in text


def test_a_large_result_is_shown_in_part():
    rtt, demand = generated(0, 70, 30)
    result = geoplace.evaluate(rtt, demand, capacity=30, placement=demand >= 0)
    assert "and 18 more\nand 10 more rows" in repr(result)


def test_a_result_can_be_pickled():
    result = geoplace.plan(**EXAMPLE, coded=True, routes=True)
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize("text", ["", "[]", '{"format": 1}', pytest.param("[" * 10**6, id="deep")])
def test_other_json_is_refused(text):
    with pytest.raises(geoplace.InputError, match="the plan"):
        geoplace.Result.from_json(text)


def test_a_repeated_key_is_refused():
    text = geoplace.plan([[0, 1], [1, 0]], files=2).to_json()
    with pytest.raises(geoplace.InputError, match="the key 'holds' twice"):
        geoplace.Result.from_json(text.replace('"holds":', '"holds": [], "holds":', 1))


def test_every_reader_decodes_every_file_from_within_its_floor():
    rtt, demand = generated(1, 12, 10)
    result = geoplace.plan(rtt, demand, capacity=2, coded=True, routes=True, max_steps=5_000_000)
    assert result.coding.coded_slots > 0
    files = {file: random.Random(file).randbytes(1000) for file in demand.columns}
    stored = {
        site: [geoplace.encode(slot, files) for slot in slots]
        for site, slots in result.placement.items()
    }
    for site in result.sites:
        near = [
            it for it in stored if it == site.name or rtt.at[site.name, it] < site.floor_ms + 1e-3
        ]
        for file, route in site.routes.items():
            assert geoplace.decode(route.recovery, {it: stored[it] for it in near}) == files[file]


def test_the_field_is_that_of_0x11d():
    assert geoplace.encode({"a": 2, "b": 1}, {"a": b"\x80\x01", "b": b"\0\3"}) == b"\x1d\x01"


def test_bad_data_is_named():
    mix = {"a": 1, "b": 1}
    for files, message in [
        ({"a": b"12"}, "no file named 'b'"),
        ({"a": b"12", "b": b"1"}, r"files\['b'\]: it has 1 bytes"),
        ({"a": b"12", "b": "12"}, r"files\['b'\]: expected contiguous bytes"),
    ]:
        with pytest.raises(geoplace.InputError, match=message):
            geoplace.encode(mix, files)
    with pytest.raises(geoplace.InputError, match=r"slots\['A'\]\[1\]"):
        geoplace.decode([geoplace.results.Fetch(site="A", slot=1, coefficient=1)], {"A": [b"12"]})
    with pytest.raises(geoplace.InputError, match="recovery: it is empty"):
        geoplace.decode([], {})
