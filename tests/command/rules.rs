//! What reports say of rules and of re-planning.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::folder::{CITIES, Folder, PAPER, column, items};

fn copies(plan: &Value) -> BTreeSet<(&str, &str)> {
    let held = items(&plan["sites"]).iter().flat_map(|site| {
        let name = site["name"].as_str().unwrap();
        items(&site["holds"]).iter().map(move |file| (name, file.as_str().unwrap()))
    });
    held.collect()
}

#[test]
fn the_steps_lead_from_today_to_the_plan_within_the_slots_and_copies() {
    let folder = Folder::cities();
    let today = folder.json(&format!("plan {CITIES} --copies 2 --stretch none"), 0);
    folder.write("today.json", &today.to_string());
    let plan =
        folder.json(&format!("plan {CITIES} --copies 2 --rules rules.csv --current today.json"), 0);
    let migration = &plan["migration"];
    let room = |site: &str| -> u64 {
        let spare = items(&migration["spare"])
            .iter()
            .filter(|it| it["site"] == site)
            .map(|it| &it["slots"]);
        let own =
            items(&plan["sites"]).iter().filter(|it| it["name"] == site).map(|it| &it["capacity"]);
        spare.chain(own).map(|slots| slots.as_u64().unwrap()).sum()
    };

    let mut held = copies(&today);
    for step in items(&migration["steps"]) {
        let [site, file] = ["site", "file"].map(|key| step[key].as_str().unwrap());
        if step["action"] == "copy" {
            assert!(
                held.contains(&(step["source"].as_str().unwrap(), file))
                    && held.insert((site, file))
            );
            assert!(
                held.iter().filter(|copy| copy.0 == site).count() as u64 <= room(site),
                "{step}"
            );
        } else {
            assert!(held.remove(&(site, file)));
            assert!(held.iter().filter(|copy| copy.1 == file).count() >= 2, "{step}");
        }
    }
    assert_eq!(held, copies(&plan));
    let moves = held.difference(&copies(&today)).count();
    assert!(moves >= 4);
    let counted =
        [&migration["moves"], &migration["half"]["moves"], &migration["quarter"]["moves"]];
    assert_eq!(counted, [moves, moves.div_ceil(2), moves.div_ceil(4)]);
    assert_eq!(plan["current"]["average_ms"], today["average_ms"]);
}

#[test]
fn full_sites_that_must_swap_are_told_where_to_find_room() {
    let folder = Folder::new();
    folder.write("rtt.csv", "site,A,B\nA,0,10\nB,10,0\n");
    folder.write("demand.csv", "site,x,y\nA,1,0\nB,0,1\n");
    folder.write("today.csv", "site,file\nA,y\nB,x\nB,old\ngone,x\n");
    let line = format!("plan {PAPER} --current today.csv --drop-unlisted");
    let table =
        folder.run(&line).exits(0).says("Moves 2 copies and 3 deletions Spare room 1 slot at");
    let table =
        table.says("After a quarter 1 copy: 5.000 ms on average, which is 50.0% of the gain");
    table.says("1. delete old at B: it is no longer in the demand 2. copy");
    folder.run(&format!("{line} --max-moves 0")).exits(0).says("Moves 0 copies and 1 deletion");
}

#[test]
fn a_placement_that_is_already_optimal_stays() {
    let folder = Folder::cities();
    folder.run(&format!("plan {CITIES} --format csv --output today.csv")).exits(0);
    folder
        .run(&format!("plan {CITIES} --current today.csv"))
        .says("today's placement stays as it is");
}

#[test]
fn a_ban_is_named_as_the_cause_of_a_read_beyond_the_floor() {
    let (folder, line) = (Folder::cities(), format!("plan {CITIES} --rules rules.csv"));
    let detours = &folder.json(&line, 0)["detours"];
    let rule = json!({"path": "rules.csv", "line": 2, "text": "only,EU,customers-eu/*"});
    assert_eq!(column(detours, "rule"), json!([rule]));
    assert_eq!(detours[0]["readers"], json!(["Singapore", "Sydney", "Tokyo"]));
    assert_eq!(detours[0]["files"], json!(["customers-eu/accounts", "customers-eu/orders"]));
    folder.run(&line).says("The farthest is Sydney, 248 ms from Frankfurt.");
}

#[test]
fn rules_that_conflict_are_named_by_line_with_a_change_that_would_do() {
    let folder = Folder::cities();
    folder.write("more.csv", &(folder.read("rules.csv") + "pin,Tokyo,customers-eu/orders\n"));
    let line = format!("plan {CITIES} --rules more.csv");
    let why = &folder.json(&line, 1)["why_not"];
    assert_eq!(column(&column(&why["causes"], "rule"), "line"), json!([2, 4]));
    folder
        .run(&line)
        .says("more.csv, line 2 (only,EU,customers-eu/*), for customers-eu/orders")
        .says("do without more.csv, line 4 (pin,Tokyo,customers-eu/orders)");

    folder
        .run(&format!("plan {CITIES} --copies 3"))
        .exits(1)
        .says("3 copies of 12 files need 36 slots; there are 34.")
        .says("ask for --copies 2");
}

#[test]
fn a_service_level_that_cannot_be_kept_is_named_with_one_that_can() {
    let folder = Folder::paper();
    folder.write("sites.csv", "site,max_latency_ms\nA,\nB,\nC,4.5\nD,\n");
    folder
        .run(&format!("plan {PAPER} --sites sites.csv"))
        .exits(1)
        .says("C must find 3 files within its max_latency_ms of 4.5 ms, where there is room for 1")
        .says("raise C's max_latency_ms to 5 ms (sites.csv, line 4)");
}

#[test]
fn a_plan_that_is_slower_than_today_says_when_today_breaks_the_rules() {
    let (folder, line) = (Folder::paper(), format!("plan {PAPER} --stretch none"));
    folder.run(&format!("{line} --output today.csv")).exits(0);
    folder.write("rules.csv", "rule,site,file\nforbid,A,W1\n");
    let line = format!("{line} --current today.csv");
    folder.run(&line).says("7 ms at worst, stretch 1.4 Worst failure");
    folder
        .run(&format!("{line} --rules rules.csv"))
        .says("stretch 1.4. It wins on the average, but breaks the rules. This plan costs")
        .says("The rules that today's placement breaks: - A holds W1, against rules.csv, line 2");
    folder.write("today.csv", "site,file\nA,retired\n");
    folder
        .run(&format!("{line} --drop-unlisted"))
        .says("Today no site holds any of the files Worst failure");
}
