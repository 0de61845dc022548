"""Loads the command's pages in a browser, and holds what they show against its JSON.

    GEOPLACE=target/release/geoplace pytest tests/page.py

The browser is Chromium, or Firefox with PAGE_BROWSER=firefox.
With SCREENSHOTS set to a folder, each page is also saved there as a picture at each width.
"""

import csv
import json
import math
import os
import random
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

GEOPLACE = Path(os.environ["GEOPLACE"]).resolve()
EXAMPLE = Path(__file__).resolve().parents[1] / "examples/cities"
RTT = ["--rtt", EXAMPLE / "rtt-estimated.csv"]
CITIES = [*RTT, "--demand", EXAMPLE / "demand.csv", "--sites", EXAMPLE / "sites.csv"]
# A step limit makes the page and the JSON come from the same plan.
STEPS = ["--max-steps", "20000000", "--time-limit", "600"]
VIDEO = [*RTT, "--demand", EXAMPLE / "video-demand.csv", "--sites", EXAMPLE / "video-sites.csv"]
VIDEO += ["--catalog", EXAMPLE / "video-catalog.csv"]
DATABASE = [*RTT, "--demand", EXAMPLE / "db-reads.csv", "--sites", EXAMPLE / "db-sites.csv"]
DATABASE += ["--writes", EXAMPLE / "db-writes.csv", "--copies", 3]
IS_FIREFOX = os.environ.get("PAGE_BROWSER") == "firefox"
# Debian's Firefox is driven by WebDriver BiDi, in which it cannot yet feign a user's preferences.
UNFEIGNED = dict.fromkeys(["color_scheme", "reduced_motion", "forced_colors", "contrast"], "null")
WIDTHS = {"phone": 320, "tablet": 768, "desk": 1200}


def run(*args):
    done = subprocess.run([GEOPLACE, *map(str, args)], capture_output=True, check=False)
    assert done.returncode in (0, 1, 3), done.stderr
    return done


def write_csv(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return path


def write_table(path, rows, columns, cell):
    body = ([row, *(cell(i, j) for j in range(len(columns)))] for i, row in enumerate(rows))
    return write_csv(path, [["site", *columns], *body])


@pytest.fixture(scope="session")
def browser():
    name = "firefox-esr" if IS_FIREFOX else "chromium"
    path = shutil.which(name)
    assert path, f"{name} is not on PATH"
    quiet = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
    with sync_playwright() as playwright:
        if IS_FIREFOX:
            # Playwright loses track of a page that comes back from the cache, so Back loads it anew.
            uncached = {"browser.sessionhistory.max_total_viewers": 0}
            launch = playwright.firefox.launch
            yield launch(executable_path=path, channel="moz-firefox", firefox_user_prefs=uncached)
            return
        # As root, Chromium starts only without its sandbox.
        sandbox = os.geteuid() != 0
        yield playwright.chromium.launch(executable_path=path, args=quiet, chromium_sandbox=sandbox)


@pytest.fixture
def show(browser, tmp_path, request):
    """Opens the page of a command, and returns it with the same command's JSON.

    Every page must raise no error, ask for nothing, and fit each width.
    """
    faults, contexts = [], []

    def open_page(*args, routes=True, **options):
        path = tmp_path / f"{len(contexts)}.html"
        status = run(*args, "--output", path).returncode
        done = run(*args, "--format", "json", *(["--routes"] if routes else []))
        assert status == done.returncode
        options |= UNFEIGNED if IS_FIREFOX else {}
        contexts.append(browser.new_context(offline=True, **options))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: faults.append(message.text))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        own = path.as_uri(), (tmp_path / "elsewhere.html").as_uri(), "data:,"
        page.on("request", lambda it: it.url in own or faults.append(it.url))
        page.goto(path.as_uri())
        for name, width in WIDTHS.items():
            page.set_viewport_size({"width": width, "height": 800})
            if options.get("java_script_enabled", True):
                page.evaluate("new Promise(requestAnimationFrame)")
                assert page.evaluate(TOO_WIDE) == [], name
            if folder := os.environ.get("SCREENSHOTS"):
                picture = f"{folder}/{request.node.name}-{path.stem}-{name}.png"
                page.screenshot(path=picture, full_page=True)
        return page, json.loads(done.stdout)

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []


TOO_WIDE = """[document.documentElement, ...document.querySelectorAll(".scroll")]
    .filter(box => box.scrollWidth > box.clientWidth).map(box => box.ariaLabel ?? "the page")"""


def cells(page, table):
    read = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent.trim()))"
    return page.locator(f"{table} tbody tr").evaluate_all(read)


def titles(page, kind):
    found = page.locator(f"#map .site.{kind} title").all_text_contents()
    return sorted(re.sub(r": [\d.]+ ms$", "", title) for title in found)


def printable(name):
    return name.replace("\n", r"\n").replace("\x1b", r"\u{1b}")


def check_file(page, plan, file):
    """The map, the reads and the grid all show `file` as the plan has it."""
    expect(page.locator("#about b")).to_have_text(printable(file))
    rows, links = cells(page, "#reads"), 0
    for site, (name, source, wait) in zip(plan["sites"], rows, strict=True):
        route = site["routes"][file]
        assert name == printable(site["name"])
        if route["latency_ms"] is None:
            assert (source, wait) == ("lost", "-")
            continue
        holder = route["holder"]
        sources = [holder] if holder else [fetch["site"] for fetch in route["recovery"]]
        assert float(wait) == route["latency_ms"]
        if holder == site["name"]:
            assert source == "its own copy"
        else:
            assert set(source.split(" + ")) == set(map(printable, sources))
        links += len(set(sources) - {site["name"]})
    assert page.locator("#map .link").count() == links

    holders = [printable(site["name"]) for site in plan["sites"] if file in site["holds"]]
    assert titles(page, "holder") == sorted(set(holders) - set(plan.get("failed", [])))
    column = """button => [...button.closest("table").tBodies[0].rows]
        .filter(row => row.cells[button.parentElement.cellIndex].matches(".held, .added"))
        .map(row => row.cells[0].textContent)"""
    picked = page.locator("#grid [aria-pressed=true]")
    assert picked.get_attribute("title") == printable(file)
    assert picked.evaluate(column) == holders


def headline(page, side="own"):
    names = page.locator("#headline h2").all_text_contents()
    texts = page.locator(f"#headline .of-{side} b").all_text_contents()
    return dict(zip(names, texts, strict=True))


def parts(page):
    """The ids of the page's parts, from the top down."""
    return page.locator("main section, #headline").evaluate_all("all => all.map(it => it.id)")


def check_words(page):
    """No word of the model is used before the part of the page that explains it, or right after."""
    blocks = page.locator("main > *").evaluate_all(
        """all => all.map(it => [it.matches("p"), it.innerText.toLowerCase(),
            [...it.querySelectorAll("dfn")].map(word => word.textContent)])"""
    )
    known, pending = [], set()
    for is_remark, text, explained in blocks:
        assert is_remark or not pending, f"{pending} went unexplained"
        known += explained
        pending |= {word for word in ("floor", "slot", "limit", "stretch") if word in text}
        pending -= set(known)
    assert not pending
    assert len(set(known)) == len(known) > 0


def check_figures(page, plan, baseline):
    """The headline and the floors are the plan's."""
    for side, figures in (("own", plan), ("other", plan[baseline])):
        cards = headline(page, side)
        names = "Average read", "Worst read", "Stretch"
        average, worst, stretch = (float(cards[name].split()[0]) for name in names)
        wanted = [figures[field] for field in ("average_ms", "worst_ms", "stretch")]
        assert [average, worst, stretch] == pytest.approx(wanted, rel=0.005)
    check_words(page)
    rows = {row[0]: row for row in cells(page, "#sites")}
    headings = page.locator("#sites thead tr > *").all_text_contents()
    at = headings.index("50%")
    for site in plan["sites"]:
        if (texts := rows[printable(site["name"])][at : at + 3]) != ["-"] * 3:
            assert list(map(float, texts)) == [site[f"p{it}_ms"] for it in (50, 95, 99)]
    shown = {row[0]: (float(row[2]), float(row[-2])) for row in cells(page, "#floors")}
    sites = plan["sites"]
    assert shown == {printable(it["name"]): (it["floor_ms"], it["worst_ms"]) for it in sites}


def check_plan(page, plan, baseline="favourites"):
    check_figures(page, plan, baseline)
    for file in plan["sites"][0]["routes"]:
        page.select_option("#file", label=printable(file))
        check_file(page, plan, file)


def test_example(show):
    page, plan = show("plan", *CITIES, *STEPS)
    expect(page.locator("h1")).to_have_text("Optimal plan for 12 files on 9 sites.")
    check_plan(page, plan)

    corner = "mark => { const {x, y} = mark.getBBox(); return [mark.textContent, x, y] }"
    marks = [mark.evaluate(corner) for mark in page.locator("#map .site").all()]
    assert min(marks, key=lambda mark: mark[1])[0].startswith("San Francisco")
    assert max(marks, key=lambda mark: mark[2])[0].startswith("Sydney")
    assert page.locator("#map .name").count() == 9

    with (EXAMPLE / "demand.csv").open(encoding="utf-8") as file:
        demand = {row["site"]: row for row in csv.DictReader(file)}
    reads = [
        (route["latency_ms"], int(demand[site["name"]][name]))
        for site in plan["sites"]
        for name, route in site["routes"].items()
    ]

    def within(ms):
        return 100 * sum(w for wait, w in reads if wait <= ms) / sum(w for _, w in reads)

    for band, _, share, _ in cells(page, "#spread"):
        low, high = map(float, band.split("–")) if band != "0" else (-1, 0)
        assert float(share.rstrip("%")) == pytest.approx(within(high) - within(low), abs=0.051)
    assert within(high) == 100
    tail = min(wait for wait, _ in reads if within(wait) >= 95)
    expect(page.locator("#headline .of-own b").nth(1)).to_have_text(f"{tail:g} ms")
    assert tail == plan["p95_ms"]

    expect(page.locator("#standing")).to_contain_text("wins on the average, but breaks the limits")
    price = f"to {plan['looser']['average_ms']:.3f} ms; the worst read becomes 248 ms"
    expect(page.locator("#looser")).to_contain_text(price)
    assert sorted(page.locator("dfn").all_text_contents()) == ["floor", "limit", "slot", "stretch"]


def test_keyboard(show):
    page, plan = show("plan", *CITIES, *STEPS, color_scheme="dark")
    files = page.locator("#file option").all_text_contents()
    assert files[0] == "films"
    page.keyboard.press("Tab")
    page.keyboard.press("ArrowDown")
    check_file(page, plan, files[1])
    for key in ("Tab", "Tab", "ArrowRight", "ArrowRight", "ArrowLeft"):
        page.keyboard.press(key)
    check_file(page, plan, files[2])
    expect(page.locator("#file option:checked")).to_have_text(files[2])
    page.locator("#grid button").last.click()
    check_file(page, plan, files[-1])


@pytest.mark.skipif(IS_FIREFOX, reason="its driver runs in the page, and so needs scripts")
def test_no_script(show):
    page, plan = show("plan", *CITIES, *STEPS, java_script_enabled=False)
    check_figures(page, plan, "favourites")
    expect(page.locator("#picker")).to_be_hidden()


def test_moves(show, tmp_path):
    today = tmp_path / "today.csv"
    run("plan", *CITIES, *STEPS, "--stretch", "none", "--output", today)
    rules = ["--rules", EXAMPLE / "rules.csv", "--copies", 2]
    page, plan = show("plan", *CITIES, *STEPS, *rules, "--current", today)
    check_plan(page, plan, "current")
    expect(page.locator("#standing")).to_contain_text("breaks the rules")
    broken = [violation["text"] for violation in plan["current"]["violations"]]
    assert page.locator("#today li").all_text_contents() == broken != []
    assert parts(page)[0] == "moves"
    migration = plan["migration"]
    assert page.locator("#grid .added").count() == migration["moves"] > 0
    assert page.locator("#grid .dropped").count() == migration["deletions"]
    lines = page.locator("#moves li").all_text_contents()
    for line, step in zip(lines, migration["steps"], strict=True):
        assert line.startswith(f"{step['action']} {step['file']} ")
        assert line.endswith(step["site"])


def test_coded(show, tmp_path):
    problem = [*RTT, "--files", 5]
    page, plan = show("plan", *problem, "--coded", *STEPS)
    check_plan(page, plan)
    assert page.locator("#mixes li").count() == plan["coding"]["coded_slots"] > 0

    (tmp_path / "plan.json").write_text(json.dumps(plan))
    page, left = show(
        "evaluate", *problem, "--placement", tmp_path / "plan.json", "--fail", "Tokyo"
    )
    check_plan(page, left, "intact")


def test_failure_and_broken_rules(show, tmp_path):
    placement = tmp_path / "placement.csv"
    run("plan", *CITIES, *STEPS, "--rules", EXAMPLE / "rules.csv", "--output", placement)
    page, plan = show("evaluate", *CITIES, "--placement", placement, "--fail", "EU", "--copies", 3)
    check_plan(page, plan, "intact")
    assert titles(page, "failed") == ["Dublin", "Frankfurt"]
    warnings = ["Failed: Dublin and Frankfurt.", f"Lost: {plan['lost'][0]}", "files cannot be read"]
    expect(page.locator(".warning")).to_contain_text(warnings)
    broken = [violation["text"] for violation in plan["violations"]]
    assert page.locator("#violations li").all_text_contents() == broken != []


def test_a_failure_comes_first_and_hides_no_loss(show, tmp_path):
    placement, rules = tmp_path / "placement.csv", ["--rules", EXAMPLE / "rules.csv"]
    run("plan", *CITIES, *STEPS, *rules, "--output", placement)
    page, plan = show("evaluate", *CITIES, *rules, "--placement", placement, "--fail", "EU")
    assert (plan["status"], parts(page)[0]) == ("feasible", "failure")
    assert page.title().startswith(f"With 2 sites failed, {len(plan['lost'])} files are lost ")
    expect(page.locator("h1 span")).to_contain_text("Before the failure, this placement")

    shown = {row[0]: [float(it.rstrip("%")) for it in row[2:]] for row in cells(page, "#failure")}
    for site in plan["sites"]:
        before = site["intact"]
        wanted = [before["average_ms"], site["average_ms"], before["worst_ms"], site["worst_ms"]]
        assert shown[site["name"]] == pytest.approx(
            [*wanted, 100 * before["lost_share"]], abs=0.051
        )

    with (EXAMPLE / "demand.csv").open(encoding="utf-8") as file:
        requests = sum(int(cell) for row in list(csv.reader(file))[1:] for cell in row[1:])
    lost = 100 - 100 * int(plan["exact"]["weight"]) / requests
    bands = {band: float(share.rstrip("%")) for band, _, share, _ in cells(page, "#spread")}
    assert bands["lost"] == pytest.approx(lost, abs=0.051)
    assert sum(bands.values()) == pytest.approx(100, abs=0.5)
    assert lost > 5
    assert headline(page)["95% of reads within"] == "never"


def many(tmp_path, files, sites=("a", "b", "c"), capacity=None):
    """The flags of a problem in which every site has room for all of `files`."""
    rtt = write_table(tmp_path / "rtt.csv", sites, sites, lambda i, j: 7 * abs(i - j))
    demand = write_table(tmp_path / "demand.csv", sites, files, lambda i, j: 100 - j)
    return "--rtt", rtt, "--demand", demand, "--capacity", capacity or len(files), *STEPS


def test_back_finds_the_picker_and_the_map_agreed(show, tmp_path):
    files = [f"file-{j:02}" for j in range(30)]
    page, plan = show("plan", *many(tmp_path, files, capacity=12))
    (elsewhere := tmp_path / "elsewhere.html").write_text("<!doctype html><title>Elsewhere</title>")
    for choose, file in (
        (lambda: page.select_option("#file", label=files[7]), files[7]),
        (lambda: page.fill("#search", "le-2"), files[20]),
    ):
        choose()
        page.goto(elsewhere.as_uri())
        page.evaluate("history.back()")
        expect(page.locator("#file option:checked")).to_have_text(file)
        expect(page.locator("#search")).to_have_value("")
        check_file(page, plan, file)


def test_a_search_minds_no_case_and_shows_no_stale_file(show, tmp_path):
    files = [*(f"file-{j:02}" for j in range(20)), "Straße", "ÉTÉ", "README", "readme", "ΟΔΟΣΑ"]
    page, plan = show("plan", *many(tmp_path, files, capacity=12))
    typed = {"FILE-13": "file-13", "STRASSE": "Straße", "ete": "ÉTÉ", "ΟΔΟΣ": "ΟΔΟΣΑ"}
    for text, file in (typed | {"readme": "readme", "README": "README"}).items():
        page.fill("#search", text)
        check_file(page, plan, file)
    page.fill("#search", "no such")
    expect(page.locator("#about")).to_have_text("No file has “no such” in its name.")
    stale = "#map .link, #map .holder, #reads tbody tr, #grid [aria-pressed=true], #grid .picked"
    assert page.locator(stale).count() == 0
    page.fill("#search", "")
    check_file(page, plan, files[0])


def test_long_names_stay_apart(show, tmp_path):
    path = "tenants/production/europe/{}/objects/by-date/{}/segments/archive.parquet"
    files = [path.format(a, b) for a in ("acme", "initech") for b in (2024, 2025)]
    files += [f"{'x' * 30}{a}{'y' * 30}{b}{'y' * 30}{c}" for a in "01" for b in "01" for c in "01"]
    sites = [f"datacentre-in-the-north-{it}-of-the-eastern-campus" for it in "abc"]
    page, plan = show("plan", *many(tmp_path, files, sites, capacity=5))
    check_plan(page, plan)
    for where, total in (("#grid button", len(files)), ("#grid tbody th", 3), ("#map .name", 3)):
        assert len(set(page.locator(where).all_text_contents())) == total
    is_cut = "it => it.scrollWidth > it.clientWidth + 1 || it.scrollHeight > it.clientHeight + 1"
    for width in WIDTHS.values():
        page.set_viewport_size({"width": width, "height": 800})
        page.evaluate("new Promise(requestAnimationFrame)")
        assert not page.locator("#grid th, #grid button").evaluate_all(f"all => all.some({is_cut})")
    assert "acme" in page.locator(f'#grid button[title="{files[0]}"]').text_content()


def test_many_holders_are_named(show, tmp_path):
    for total, end in ((8, "s06 and s07."), (15, "s11 and 3 more sites.")):
        page, _ = show("plan", *many(tmp_path, ["one"], [f"s{i:02}" for i in range(total)]))
        expect(page.locator("#about")).to_contain_text("It is held at s00, s01, ")
        expect(page.locator("#about")).to_contain_text(end)


def test_sizes_and_the_bill(show):
    page, plan = show("plan", *VIDEO, *STEPS)
    check_plan(page, plan)
    cards = headline(page)
    assert float(cards["Bill"].replace(",", "")) == pytest.approx(plan["bill"], abs=0.005)
    assert cards["Stored"] == f"{int(plan['stored']) / 1e12:.3g} TB"
    stored = {row[0]: row[2] for row in cells(page, "#sites")}
    assert stored == {it["name"]: f"{it['stored'] / 1e12:.3g} TB" for it in plan["sites"]}
    page.select_option("#file", label="archive")
    expect(page.locator("#about")).to_contain_text("archive (40 TB) gets 0% of all requests")

    page, sweep = show("sweep", *VIDEO, *STEPS, "--bills", "4000,5000,8000", routes=False)
    check_words(page)
    rows = cells(page, "#by-bill")
    assert [row[0] for row in rows] == ["4,000.00", "5,000.00", "8,000.00"]
    assert [float(row[2]) for row in rows[1:]] == pytest.approx(
        [point["average_ms"] for point in sweep["by_bill"][1:]], abs=0.001
    )


def test_writes(show):
    page, plan = show("plan", *DATABASE, *STEPS)
    check_plan(page, plan)
    shown = float(headline(page)["Average write"].split()[0])
    assert shown == pytest.approx(plan["writes"]["average_ms"], rel=0.005)
    for row, site in zip(page.locator("#grid tbody tr").all(), plan["sites"], strict=True):
        assert row.locator(".leads").count() == len(site["leads"])
        for file in site["leads"]:
            page.select_option("#file", label=file)
            expect(page.locator("#about")).to_contain_text(f"; {site['name']} leads it.")


def test_no_plan(show):
    page, plan = show("plan", *RTT, "--files", 5, "--stretch", 1, *STEPS)
    why = plan["why_not"]
    expect(page.locator("h1")).to_have_text(f"Impossible: {why['reason']}.")
    for part in ("causes", "remedies"):
        texts = [clause["text"] for clause in why[part]]
        assert page.locator(f"#{part} li").all_text_contents() == texts != []
    assert titles(page, "blamed") == sorted(why["sites"])
    assert parts(page)[:2] == ["causes", "remedies"]
    check_words(page)

    page, plan = show("plan", *RTT, "--files", 5, "--stretch", 1, "--max-steps", 1)
    assert plan["status"] == "undecided"
    expect(page.locator("h1")).to_contain_text("Undecided.")
    assert len(titles(page, "reader")) == 9


def test_names_stay_text(show, tmp_path):
    sites = ["=1+1", "<b>", "</script><script>alert(1)</script>", "a \"b\" 'c'\nd\x1b[31m"]
    files = ["<!--<script>", '"><img src=x onerror=alert(1)>', "&amp;" + "w" * 200]
    rtt = write_table(tmp_path / "rtt.csv", sites, sites, lambda i, j: 7 * abs(i - j))
    demand = write_table(tmp_path / "demand.csv", sites, files, lambda i, j: 1 + (i + j) % 3)
    today = write_csv(tmp_path / "today.csv", [["site", "file"], *zip(sites, files, strict=False)])
    problem = ["--rtt", rtt, "--demand", demand, *STEPS]
    page, plan = show("plan", *problem, "--capacity", 2, "--current", today)
    check_plan(page, plan, "current")
    expect(page.locator("#moves")).to_contain_text(files[1])
    assert [page.locator(tag).count() for tag in ("script", "img")] == [2, 0]

    pins = [["rule", "site", "file"], *(["pin", sites[2], file] for file in files)]
    page, plan = show("plan", *problem, "--rules", write_csv(tmp_path / "rules.csv", pins))
    expect(page.locator("h1")).to_have_text(f"Impossible: {plan['why_not']['reason']}.")
    expect(page.locator("h1")).to_contain_text(sites[2])


def test_one_site(show, tmp_path):
    rtt = write_table(tmp_path / "rtt.csv", ["here"], ["here"], lambda i, j: 0)
    check_plan(*show("plan", "--rtt", rtt, "--files", 1))


def test_large(show, tmp_path):
    draw = random.Random(1)
    sites, files = [f"site-{i:03}" for i in range(217)], [f"file-{j:04}" for j in range(5000)]
    hubs = [(draw.uniform(0, 300), draw.uniform(0, 120)) for _ in range(9)]
    points = [[draw.gauss(mean, 12) for mean in draw.choice(hubs)] for _ in sites]

    def rtt(i, j):
        # Whole milliseconds make for ties, and for other sites at 0.
        return round(math.dist(points[i], points[j]))

    copies = [
        (site, file)
        for j, file in enumerate(files)
        for site in draw.sample(sites, 3 + 6000 // (j + 50))
    ]
    page, plan = show(
        *("evaluate", "--rtt", write_table(tmp_path / "rtt.csv", sites, sites, rtt)),
        *("--placement", write_csv(tmp_path / "placement.csv", [("site", "file"), *copies])),
        *(
            "--demand",
            write_csv(tmp_path / "demand.csv", [["site", *files], [sites[0], *[1] * 5000]]),
        ),
        *("--capacity", 250),
        routes=False,
    )
    assert (tmp_path / "0.html").stat().st_size < 1_000_000
    check_figures(page, plan, "favourites")

    def check(file):
        # The JSON of a million routes is too large, so they are worked out here.
        holders = [j for j, site in enumerate(plan["sites"]) if file in site["holds"]]
        for i, site in enumerate(plan["sites"]):
            wait, _, j = min((rtt(i, j), j != i, j) for j in holders)
            site["routes"] = {file: {"holder": sites[j], "latency_ms": wait}}
        check_file(page, plan, file)

    check(files[0])
    page.click("#later")
    check(page.locator("#grid button").first.text_content())
    assert not page.locator("#range").text_content().startswith("Files 1 ")
    page.fill("#search", "no such")
    expect(page.locator("#file")).to_be_disabled()
    page.fill("#search", "4999")
    check(files[4999])
    page.click("#overview")
    assert abs(files.index(page.locator("#about b").text_content()) - 2500) < 20


def test_sweep(show):
    problem = [*RTT, "--demand", EXAMPLE / "demand.csv", "--capacity", 2]
    problem += ["--stretches", "1,least,1.5,2,none", "--add-slots", "0,1,2,4"]
    page, sweep = show("sweep", *problem, *STEPS, routes=False)
    assert sweep["by_stretch"][0]["status"] == "impossible"
    reason = sweep["by_stretch"][0]["reason"]
    assert page.locator("#by-stretch li").all_text_contents() == [f"At 1: {reason}."]
    assert [row[0] for row in cells(page, "#by-stretch")] == ["1", "least", "1.5", "2", "any"]
    assert "none" not in page.locator("main").inner_text()
    check_words(page)
    for series in ("stretch", "slots"):
        points = sweep[f"by_{series}"]
        for row, point in zip(cells(page, f"#by-{series}"), points, strict=True):
            if point["average_ms"] is None:
                assert (row[2], row[-1]) == ("-", point["status"])
            else:
                wanted = pytest.approx([point["average_ms"], point["worst_ms"]], abs=0.001)
                assert [float(row[2]), float(row[4])] == wanted
        # Each dot stands at its average on the chart's own scale.
        chart = page.locator(f"#by-{series} svg").first
        zero, *_, top = chart.locator(".scale").all()
        zero_y, top_y = (float(level.get_attribute("y")) for level in (zero, top))
        per_ms = (top_y - zero_y) / float(top.text_content())
        averages = [point["average_ms"] for point in points if point["average_ms"] is not None]
        heights = [float(dot.get_attribute("cy")) for dot in chart.locator(".solid circle").all()]
        assert heights == pytest.approx([zero_y + per_ms * ms for ms in averages], abs=0.51)
