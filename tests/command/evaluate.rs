//! `evaluate`.

use serde_json::json;

use crate::folder::{CITIES, Folder, PAPER, column};

const ZONES: &str = "site,zone,region\nA,west,coast\nB,west,inland\nC,east,coast\nD,south,inland\n";

fn with_best_plan() -> (Folder, String) {
    let folder = Folder::paper();
    folder.write("today.csv", "site,file\nA,W3\nB,W2\nC,W3\nD,W1\n");
    (folder, format!("evaluate {PAPER} --placement today.csv"))
}

#[test]
fn a_plan_comes_back_with_the_same_figures_from_csv_and_json() {
    let folder = Folder::cities();
    let flags = format!("{CITIES} --rules rules.csv --copies 2 --stretch 3");
    let plan = folder.json(&format!("plan {flags}"), 0);
    for format in ["csv", "json"] {
        folder.run(&format!("plan {flags} --format {format} --output plan.{format}")).exits(0);
        let again = folder.json(&format!("evaluate {flags} --placement plan.{format}"), 0);
        assert_eq!((&again["status"], &again["violations"]), (&json!("feasible"), &json!([])));
        for key in ["average_ms", "stretch", "worst_failure", "detours"] {
            assert_eq!(again[key], plan[key], "{key}");
        }
        assert_eq!(column(&again["sites"], "holds"), column(&plan["sites"], "holds"));
    }
}

#[test]
fn a_failed_site_keeps_its_readers_and_loses_its_copies() {
    let (folder, line) = with_best_plan();
    let outage = folder.json(&format!("{line} --fail A --routes"), 0);
    // W3 comes from C alone: 7 ms for A, 5 for B and 8 times 5 for D, where it was 0, 2 and 16.
    assert_eq!([&outage["intact"]["average_ms"], &outage["average_ms"]], [1.25, 2.1]);
    assert_eq!((&outage["failed"], &outage["lost"]), (&json!(["A"]), &json!([])));
    assert_eq!(outage["sites"][0]["routes"]["W3"]["holder"], "C");
    folder.run(&format!("{line} --fail B --fail D")).exits(0).says("Lost 2 files: W1 and W2.");
    folder.run(&format!("{line} --fail Atlantis")).refuses("Atlantis");
}

#[test]
fn zones_and_regions_fail_as_one() {
    let (folder, line) = with_best_plan();
    folder.write("sites.csv", ZONES);
    let line = format!("{line} --sites sites.csv");
    let [west, coast] =
        ["west", "coast"].map(|name| folder.json(&format!("{line} --fail {name}"), 0));
    assert_eq!((&west["failed"], &west["lost"]), (&json!(["A", "B"]), &json!(["W2"])));
    assert_eq!((&coast["failed"], &coast["lost"]), (&json!(["A", "C"]), &json!(["W3"])));

    assert_eq!(folder.json(&format!("{line} --fail west,C"), 0)["failed"], json!(["A", "B", "C"]));

    let worst = &folder.json(&line, 0)["worst_failure"];
    assert_eq!((&worst["zone"], &worst["sites"]), (&json!("west"), &west["failed"]));
    assert_eq!(worst["average_ms"], west["average_ms"]);
}

#[test]
fn every_broken_rule_is_named() {
    let folder = Folder::paper();
    folder.write("bad.csv", "site,file\nA,W1\nA,W2\n");
    folder.write("today.csv", "site,file\nB,W1\n");
    folder.write("rules.csv", "rule,site,file\npin,D,W1\nforbid,A,W2\n");
    folder.write("sites.csv", "site,max_latency_ms\nA,\nB,\nC,6.5\nD,\n");
    let flags = "--rules rules.csv --sites sites.csv --current today.csv --max-moves 1";
    let line = format!("evaluate {PAPER} --placement bad.csv");
    folder
        .run(&format!("{line} {flags}"))
        .exits(1)
        .says("breaks the rules in 6 ways.")
        .says("A holds 2 files in 1 slot")
        .says("no site holds W3")
        .says("W1 has no copy where it is pinned, against rules.csv, line 2 (pin,D,W1)")
        .says("A holds W2, against rules.csv, line 3 (forbid,A,W2)")
        .says("C waits up to 7 ms; its max_latency_ms is 6.5 ms")
        .says("it takes 2 moves; --max-moves is 1");
    let report = folder.json(&format!("{line} --stretch 1.25"), 1);
    assert_eq!(report["status"], "invalid");
    assert_eq!(column(&report["violations"], "kind"), json!(["capacity", "copies", "stretch"]));
}

#[test]
fn a_stretch_that_cannot_be_checked_is_not_passed_in_silence() {
    let (folder, line) = with_best_plan();
    let run = folder.run(&format!("{line} --stretch least")).exits(0);
    assert!(run.err.contains("--stretch least is not checked"), "{run:?}");
}
