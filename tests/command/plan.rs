//! `plan`, `example` and `completions`.

use std::fs;

use geoplace::units::{Coordinates, estimated_rtt};
use serde_json::json;

use crate::folder::{CITIES, Folder, PAPER, column, items};

#[test]
fn the_papers_example_has_its_published_figures() {
    let folder = Folder::paper();
    let plan = folder.json(&format!("plan {PAPER} --stretch 1"), 0);
    assert_eq!((&plan["format"], &plan["status"]), (&json!(1), &json!("optimal")));
    assert_eq!(
        [&plan["average_ms"], &plan["average_bound_ms"], &plan["stretch"]],
        [1.25, 1.25, 1.0]
    );
    assert_eq!(plan["stretch_proven"], true);
    let exact = ["cost", "bound", "weight", "stretch"].map(|key| &plan["exact"][key]);
    assert_eq!(exact, ["50000", "50000", "40", "1/1"]);
    assert_eq!(column(&plan["sites"], "holds"), json!([["W3"], ["W2"], ["W3"], ["W1"]]));
    assert_eq!(column(&plan["sites"], "floor_ms"), json!([2.0, 2.0, 5.0, 2.0]));

    let free = folder.json(&format!("plan {PAPER} --stretch none"), 0);
    assert_eq!([&free["average_ms"], &free["stretch"]], [0.6, 1.4]);
    assert_eq!(column(&free["sites"], "worst_ms"), json!([2.0, 2.0, 7.0, 2.0]));
    assert_eq!(free["stretch_proven"], false);
}

#[test]
fn the_table_gives_the_verdict_the_gain_and_each_site() {
    Folder::paper()
        .run(&format!("plan {PAPER}"))
        .exits(0)
        .says("Optimal plan for 3 files on 4 sites.")
        .says("Average read 1.250 ms, proven least within the limits")
        .says("50% of reads within 2 ms, 95% within 2 ms, 99% within 5 ms Worst read 5 ms, at C")
        .says("Own favourites 0.600 ms on average, 7 ms at worst, stretch 1.4")
        .says("C 1.0 0 5 5 5 5");
}

#[test]
fn sites_follow_the_tables_rows_and_their_order_changes_nothing_else() {
    let folder = Folder::paper();
    folder.write("rtt.csv", "site,B,D,C,A\nD,2,0,5,2\nC,5,5,0,7\nA,2,2,7,0\nB,0,2,5,2\n");
    let csv = folder.run(&format!("plan {PAPER} --format csv")).exits(0);
    assert_eq!(csv.out, "site,file\nD,W1\nC,W3\nA,W3\nB,W2\n");
    assert_eq!(
        column(&folder.json(&format!("plan {PAPER}"), 0)["sites"], "name"),
        json!(["D", "C", "A", "B"])
    );
}

#[test]
fn routes_name_the_holder_and_the_next() {
    let (folder, line) = (Folder::paper(), format!("plan {PAPER} --routes"));
    assert_eq!(
        folder.json(&line, 0)["sites"][1]["routes"]["W3"],
        json!({"holder": "A", "latency_ms": 2.0, "next_holder": "C", "next_latency_ms": 5.0})
    );
    let csv = folder.run(&format!("{line} --format csv")).out;
    assert!(
        csv.starts_with("reader,file,holder,latency_ms,next_holder,next_latency_ms\nA,W1,D,2,,\n")
    );
    assert_eq!(csv.lines().nth(9), Some("C,W3,C,0,A,7"));
    folder.run(&line).says("B reads from ms or else ms W1 D 2 - - W2 B 0 - - W3 A 2 C 5");
}

#[test]
fn impossible_has_a_reason_and_a_stretch_that_would_do() {
    let folder = Folder::ring();
    let line = "plan --rtt rtt.csv --files 3";
    folder
        .run(&format!("{line} --stretch 1.49"))
        .exits(1)
        .says("Impossible:")
        .says("allow --stretch 1.5");
    let why = &folder.json(&format!("{line} --stretch 1"), 1)["why_not"];
    let [needed, available] =
        ["needed", "available"].map(|key| why[key].as_str().unwrap().parse::<u64>().unwrap());
    assert!(needed > available && items(&why["sites"]).len() > 3, "{why}");
    folder.run(line).exits(0).says("Stretch 1.5, proven least");

    let csv = folder.run("plan --rtt rtt.csv --files 6 --format csv").exits(1);
    assert_eq!(csv.out, "");
    assert!(csv.err.starts_with("Impossible: 6 files need 6 slots; there are 5."), "{}", csv.err);
}

#[test]
fn the_table_stays_a_screen_long_with_thousands_of_files() {
    let table =
        Folder::paper().run("plan --rtt rtt.csv --files 5000 --capacity 2500 --max-steps 50000000");
    let table = table.exits(0).says("5,000 files").says("and 2,497 more");
    assert!(table.out.lines().count() < 30, "{}", table.out);
    assert!(table.out.lines().all(|line| line.chars().count() <= 100), "{}", table.out);
}

#[test]
fn bad_flags_and_missing_files_are_refused() {
    let folder = Folder::paper();
    folder.run(&format!("plan {PAPER} --stretch 0.9")).refuses("a stretch is at least 1");
    folder.run(&format!("plan {PAPER} --time-limit -1")).refuses("expected seconds");
    folder.run(&format!("plan {PAPER} --time-limit NaN")).refuses("expected seconds");
    folder.run("plan --rtt absent.csv --files 2").refuses("absent.csv");
}

#[test]
fn the_example_plans_from_an_empty_folder_and_overwrites_nothing() {
    let folder = Folder::cities();
    folder.run(&format!("plan {CITIES}")).exits(0).says("Optimal plan for 12 files on 9 sites.");
    folder.run("example").exits(0).says("estimates from coordinates, not measurements");

    folder.write("sites.csv", "mine");
    fs::remove_file(folder.path("demand.csv")).unwrap();
    folder.run("example").refuses("sites.csv exists, so nothing was written");
    assert_eq!(folder.read("sites.csv"), "mine");
    assert!(!folder.path("demand.csv").exists());
    folder.run("example a/b").exits(0);
    assert!(folder.path("a/b/rules.csv").exists());
}

#[test]
fn the_examples_rtts_are_the_estimates_from_its_coordinates() {
    let folder = Folder::cities();
    let rows = |name| {
        let cells =
            |line: &str| line.split(',').map(|cell| cell.parse().unwrap_or(f64::NAN)).collect();
        folder.read(name).lines().skip(1).map(cells).collect::<Vec<Vec<f64>>>()
    };
    let places: Vec<_> =
        rows("sites.csv").iter().map(|row| Coordinates::new(row[3], row[4]).unwrap()).collect();
    for (row, &from) in rows("rtt-estimated.csv").iter().zip(&places) {
        let estimate =
            |&to| if from == to { 0.0 } else { (f64::from(estimated_rtt(from, to)) / 1e3).round() };
        assert_eq!(row[1..], places.iter().map(estimate).collect::<Vec<_>>());
    }
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        Folder::new().run(&format!("completions {shell}")).exits(0).says("max-steps").says("sweep");
    }
}

#[test]
fn a_capacity_that_was_left_out_is_pointed_to() {
    let (folder, hint) = (Folder::paper(), "unless --capacity or --sites gives it more");
    folder.run("plan --rtt rtt.csv --files 6").exits(1).says(hint);
    folder.run("plan --rtt rtt.csv --files 6 --capacity 2 --output plan.csv").exits(0);
    folder.run("evaluate --rtt rtt.csv --files 6 --placement plan.csv").exits(1).says(hint);
    let stated = folder.run("plan --rtt rtt.csv --files 9 --capacity 2").exits(1);
    assert!(!stated.out.contains("--capacity"), "{}", stated.out);
}

#[test]
fn a_count_in_a_flag_is_refused_with_its_range() {
    for (flag, message) in [
        ("--files -1", "give a whole number of 1 or more"),
        ("--files 67108865", "the most is 67108864"),
        ("--files 1 --capacity -1", "give a whole number of 0 or more"),
        ("--files 1 --copies 0", "give a whole number of 1 or more"),
    ] {
        Folder::paper().run(&format!("plan --rtt rtt.csv {flag}")).refuses(message);
    }
}
