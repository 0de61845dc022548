"""From logs and listings to an export."""

import json
from datetime import date
from pathlib import Path

import pytest

import geoplace

RTT = {"ams": {"ams": 0, "nyc": 75}, "nyc": {"ams": 75, "nyc": 0}}


@pytest.fixture
def plan(tmp_path: Path) -> geoplace.Result:
    line = '192.0.2.1 - - [{}/Mar/2026:09:00:01 +0000] "GET /{} HTTP/1.1" 200 5\n'
    logs, today = tmp_path / "logs", tmp_path / "today"
    logs.mkdir()
    today.mkdir()
    (logs / "nyc.log").write_text(line.format(14, "v/1") + line.format(13, "v/2"))
    (today / "ams.json").write_text(json.dumps([{"Path": "v/1", "Size": 9}]))
    (today / "nyc.json").write_text("[]")
    return geoplace.plan(
        RTT, logs, current=today, capacity="1 kB", group_depth=1, since=date(2026, 3, 14)
    )


def test_logs_and_listings_state_the_problem(plan: geoplace.Result) -> None:
    assert plan.exact.weight == 1
    assert (plan.site("nyc").holds, plan.site("nyc").stored) == (["v/"], 9)


def test_a_result_and_its_file_export_alike(plan: geoplace.Result, tmp_path: Path) -> None:
    stored = tmp_path / "plan.json"
    stored.write_text(plan.to_json())
    script = geoplace.export(plan, "rclone", address={"ams": "/a"})
    assert "\nsite ams /a/\nsite nyc nyc:\n" in script
    assert "\ncopy v/ from ams to nyc\n" in script
    assert geoplace.export(stored, "rclone", address={"ams": "/a"}) == script
    with pytest.raises(geoplace.InputError, match="also an input"):
        geoplace.export(stored, "rclone", output=stored)


def test_routes_are_returned_and_written(plan: geoplace.Result, tmp_path: Path) -> None:
    files = geoplace.export(plan, "nginx", address="{site}:8080", listen=81, output=tmp_path)
    assert isinstance(files, dict)
    assert "listen 81;" in files["planned/nyc.conf"]
    assert all((tmp_path / name).read_text() == text for name, text in files.items())
