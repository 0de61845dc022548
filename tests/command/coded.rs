//! `plan --coded` and `mds`, and `evaluate` on what they write.

use geoplace::code;
use serde_json::{Value, json};

use crate::folder::{Folder, PAPER, column, items};

/// The paper's code for its Example 1, with another last slot if need be.
fn code_with(last: Value) -> String {
    let plain = |name, file| json!({"name": name, "holds": [file], "coded": []});
    let mixed = json!({"name": "D", "holds": [], "coded": [last]});
    json!({"format": 1, "sites": [plain("A", "W1"), plain("B", "W2"), plain("C", "W3"), mixed]})
        .to_string()
}

#[test]
fn the_search_beats_the_best_plain_plan_on_the_papers_example() {
    let (folder, line) = (Folder::paper(), format!("plan {PAPER} --coded"));
    let plan = folder.json(&line, 0);
    assert_eq!(
        [&plan["average_ms"], &plan["plain"]["average_ms"], &plan["stretch"]],
        [0.95, 1.25, 1.0]
    );
    assert_eq!(plan["search"]["stretch"], "1/1");
    folder.run(&line).says("Best plain plan 1.250 ms on average, stretch 1. This plan saves 24.0%");
}

#[test]
fn the_recovery_in_the_routes_gives_back_every_file() {
    let folder = Folder::ring();
    let plan = folder.json("plan --rtt rtt.csv --files 3 --coded --routes", 0);
    assert_eq!([&plan["stretch"], &plan["plain"]["stretch"]], [1.0, 1.5]);

    let combine = |terms: Vec<(&Value, Vec<u8>)>| {
        let coefficients: Vec<_> =
            terms.iter().map(|term| term.0.as_u64().unwrap() as u8).collect();
        let mut sum = vec![0; 2];
        code::encode(&coefficients, terms.iter().map(|term| &term.1), &mut sum).unwrap();
        sum
    };
    // A file's bytes are its name.
    let stored = |fetch: &Value| {
        let site = items(&plan["sites"]).iter().find(|site| site["name"] == fetch["site"]).unwrap();
        let mut slots = items(&site["holds"]).iter().chain(items(&site["coded"]));
        match slots.nth(fetch["slot"].as_u64().unwrap() as usize).unwrap() {
            Value::Object(mix) => {
                combine(mix.iter().map(|(file, it)| (it, file.clone().into())).collect())
            }
            file => file.as_str().unwrap().into(),
        }
    };
    for site in items(&plan["sites"]) {
        for file in ["f1", "f2", "f3"] {
            let fetches = items(&site["routes"][file]["recovery"]).iter();
            assert_eq!(
                combine(fetches.map(|it| (&it["coefficient"], stored(it))).collect()),
                file.as_bytes()
            );
        }
    }

    folder.write("plan.json", &plan.to_string());
    let again = folder.json("evaluate --rtt rtt.csv --files 3 --placement plan.json --routes", 0);
    assert_eq!((&again["average_ms"], &again["coding"]), (&plan["average_ms"], &plan["coding"]));
    assert_eq!(column(&again["sites"], "routes"), column(&plan["sites"], "routes"));
}

#[test]
fn a_coded_placement_is_measured_with_and_without_failures() {
    let (folder, line) = (Folder::paper(), format!("evaluate {PAPER} --placement code.json"));
    folder.write("code.json", &code_with(json!({"W1": 1, "W3": 1})));
    let report = folder.json(&line, 0);
    assert_eq!(report["average_ms"], 0.95);
    assert_eq!(report["coding"]["admissible"], true);
    assert_eq!(report["worst_failure"]["sites"], json!(["B"]));
    folder.run(&format!("{line} --routes")).says("(W1 + W3)").says("W3 A[0] + D[0] 2 C 7");
    assert_eq!(folder.json(&format!("{line} --fail C"), 0)["lost"], json!([]));
    assert_eq!(folder.json(&format!("{line} --fail C --fail A"), 0)["lost"], json!(["W1", "W3"]));

    folder.write("rules.csv", "rule,site,file\nforbid,D,W3\n");
    folder.run(&format!("{line} --rules rules.csv")).exits(1).says("rules.csv, line 2");
}

#[test]
fn what_a_code_cannot_do_is_refused_by_name() {
    let folder = Folder::paper();
    folder.write("today.csv", "site,file\nA,W1\n");
    folder.run(&format!("plan {PAPER} --coded --format csv")).refuses("use --format json");
    folder.run(&format!("plan {PAPER} --coded --current today.csv")).refuses("--current");
    folder.write("low.json", &code_with(json!({"W1": 1, "W2": 1})).replace("W3", "W2"));
    folder.run(&format!("evaluate {PAPER} --placement low.json")).refuses("gives the file \"W3\"");
}

#[test]
fn rules_that_put_the_floor_out_of_reach_point_to_a_stretch() {
    let (folder, line) = (Folder::paper(), format!("plan {PAPER} --coded --rules rules.csv"));
    folder.write("rules.csv", "rule,site,file\nforbid,A,*\n");
    folder.run(&line).exits(1).says("--stretch least may find a plan");
    folder.run(&format!("{line} --stretch least")).exits(0);
}

#[test]
fn an_mds_code_meets_the_floors_that_no_plain_plan_does() {
    let folder = Folder::ring();
    folder.run("mds --rtt rtt.csv --files 3 --output code.json").exits(0);
    let code: Value = serde_json::from_str(&folder.read("code.json")).unwrap();
    assert_eq!(column(&code["sites"], "worst_ms"), column(&code["sites"], "floor_ms"));
    assert_eq!(folder.json("evaluate --rtt rtt.csv --files 3 --placement code.json", 0), code);
    // Any three of the five slots give every file.
    for (first, second) in (0..5).flat_map(|first| (0..first).map(move |second| (first, second))) {
        let line = "evaluate --rtt rtt.csv --files 3 --placement code.json";
        let left = folder.json(&format!("{line} --fail s{first},s{second}"), 0);
        assert_eq!(left["lost"], json!([]));
    }
}

#[test]
fn mds_names_what_stands_in_its_way() {
    let folder = Folder::paper();
    folder.run("mds --rtt rtt.csv --files 5").refuses("4 slots cannot hold 5 files");
    for files in [257, 1_000_000] {
        folder.run(&format!("mds --rtt rtt.csv --files {files} --capacity {files}")).refuses("256");
    }
    folder.run(&format!("mds {PAPER} --format csv")).refuses("use --format json");
    folder.write("today.csv", "site,file\nA,W1\n");
    folder.run(&format!("mds {PAPER} --current today.csv")).refuses("--current");
    folder.write("rules.csv", "rule,site,file\nforbid,D,W3\n");
    folder.run(&format!("mds {PAPER} --rules rules.csv")).exits(1).says("rules.csv, line 2");
}
