//! What a report compares a plan with, and what it owns up to.

use serde_json::json;

use crate::folder::{CITIES, Folder, PAPER, column, items};

#[test]
fn the_baseline_is_each_sites_favourites_and_says_when_it_wins() {
    let folder = Folder::paper();
    // Each site asks for one file eight times as often as for the others, and has one slot.
    let plan = folder.json(&format!("plan {PAPER}"), 0);
    assert_eq!([&plan["favourites"]["average_ms"], &plan["blind"]["average_ms"]], [0.6, 1.7]);
    assert_eq!(column(&plan["favourites"]["violations"], "kind"), json!(["stretch"]));
    let table = folder.run(&format!("plan {PAPER}")).exits(0);
    let table =
        table.says("It wins on the average, but breaks the limits. This plan costs 108.3% more");
    assert!(!table.out.contains("saves"), "{}", table.out);

    let plan = folder.json(&format!("plan {PAPER} --stretch none"), 0);
    assert_eq!(plan["favourites"]["violations"], json!([]));
}

#[test]
fn the_baseline_does_not_depend_on_how_names_sort() {
    let folder = Folder::cities();
    let baselines = || {
        let plan = folder.json(&format!("plan {CITIES} --copies 2"), 0);
        [plan["favourites"]["average_ms"].clone(), plan["blind"]["average_ms"].clone()]
    };
    let before = baselines();
    for name in ["rtt-estimated.csv", "demand.csv", "sites.csv"] {
        let renamed = folder.read(name).replace("Tokyo", "Edo").replace("Dublin", "Zed");
        folder.write(name, &renamed.replace("films", "a-films").replace("books", "z-books"));
    }
    let after = baselines();
    assert_eq!(before[0], after[0]);
    assert_ne!(before[1], after[1]);
}

#[test]
fn the_baseline_keeps_copies_pins_and_bans_even_where_they_fill_every_slot() {
    let folder = Folder::cities();
    let full = "--rtt rtt-estimated.csv --demand demand.csv --capacity 4 --copies 3";
    let ruled = format!("{CITIES} --rules rules.csv --copies 2");
    for problem in [full, &ruled] {
        let plan = folder.json(&format!("plan {problem} --stretch none"), 0);
        assert_eq!(plan["favourites"]["violations"], json!([]), "{problem}");
        assert!(plan["favourites"]["average_ms"].as_f64() >= plan["average_ms"].as_f64());
    }
}

#[test]
fn a_report_says_what_the_limits_cost_where_that_is_over_a_tenth() {
    let folder = Folder::cities();
    let free = folder.json(&format!("plan {CITIES} --stretch none"), 0);
    let looser = &folder.json(&format!("plan {CITIES}"), 0)["looser"];
    assert_eq!(
        [&looser["average_ms"], &looser["worst_ms"]],
        [&free["average_ms"], &free["worst_ms"]]
    );
    assert_eq!(free.get("looser"), None);
    folder.run(&format!("plan {CITIES}")).says(
        "--stretch none cuts the average by 45.0%, to 18.481 ms; the worst read becomes 248 ms",
    );
    for stretch in ["1.5", "2", "2.2", "2.4", "3"] {
        let plan = folder.json(&format!("plan {CITIES} --stretch {stretch}"), 0);
        let ratio = free["average_ms"].as_f64().unwrap() / plan["average_ms"].as_f64().unwrap();
        assert_eq!(plan.get("looser").is_some(), ratio < 0.9, "{stretch}");
    }
}

#[test]
fn a_replan_lists_the_rules_and_limits_that_today_breaks() {
    let folder = Folder::paper();
    folder.write("today.csv", "site,file\nA,W1\nA,W2\nB,W2\nD,W3\n");
    let line = format!("plan {PAPER} --current today.csv");
    let plan = folder.json(&line, 0);
    assert_eq!(column(&plan["current"]["violations"], "kind"), json!(["capacity", "stretch"]));
    assert_eq!(plan.get("favourites"), None);
    folder.run(&line).says(
        "The rules that today's placement breaks: - A holds 2 files in 1 slot \
         - its stretch is 1.4; the limits allow 1",
    );
}

#[test]
fn an_impossible_point_of_a_sweep_gives_its_reason() {
    let (folder, problem) = (Folder::ring(), "--rtt rtt.csv --files 3");
    let why = &folder.json(&format!("plan {problem} --stretch 1"), 1)["why_not"];
    let line = format!("sweep {problem} --stretches 1,1.5");
    let sweep = folder.json(&line, 0);
    let [impossible, optimal] = items(&sweep["by_stretch"]) else { panic!("{sweep}") };
    let reason = format!("{}. That rests on --stretch 1", why["reason"].as_str().unwrap());
    assert_eq!((&impossible["reason"], optimal.get("reason")), (&json!(reason), None));
    folder.run(&line).says(&format!("At 1: {reason}."));
}

#[test]
fn a_stretch_just_over_its_limit_is_not_shown_as_equal_to_it() {
    let folder = Folder::paper();
    folder.write("today.csv", "site,file\nA,W1\nB,W2\nC,W3\nD,W3\n");
    let run = folder.run(&format!("evaluate {PAPER} --placement today.csv --stretch 1.3999"));
    run.exits(1).says("its stretch is 7/5; the limits allow 13999/10000");
}

#[test]
fn a_failure_that_loses_files_says_so_first() {
    let folder = Folder::paper();
    folder.write("today.csv", "site,file\nA,W1\nB,W2\nC,W3\nD,W3\n");
    let line = format!("evaluate {PAPER} --placement today.csv --fail A");
    let table = folder.run(&line).exits(0);
    assert!(table.out.starts_with("With 1 site failed, 1 file is lost. Before"), "{}", table.out);
    let intact = &folder.json(&line, 0)["sites"][0]["intact"];
    assert_eq!(intact, &json!({"average_ms": 0.4, "worst_ms": 2.0, "lost_share": 0.8}));
}
