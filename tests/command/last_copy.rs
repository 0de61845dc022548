//! No step takes the last copy of a file, unless the user has asked for that.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::folder::{Folder, items};

const STORE: &str = "--rtt rtt.csv --demand demand.csv --capacity 3 --current today.csv";

/// Three sites that ask for `hot` and `warm`, and hold those and the copies in `more`.
fn store(more: &str) -> Folder {
    let folder = Folder::new();
    folder.write("rtt.csv", "site,A,B,C\nA,0,10,30\nB,10,0,20\nC,30,20,0\n");
    folder.write("demand.csv", "site,hot,warm\nA,9,1\nB,7,2\nC,8,3\n");
    folder.write("today.csv", &format!("site,file\nA,hot\nB,warm\n{more}"));
    folder
}

/// Plans with `flags` and takes the steps, each of which must leave every file of today a copy.
#[track_caller]
fn replayed(folder: &Folder, flags: &str) -> Value {
    let (today, plan) = (folder.read("today.csv"), folder.json(&format!("plan {flags}"), 0));
    let mut held: BTreeSet<_> = today.lines().skip(1).filter_map(|it| it.split_once(',')).collect();
    let files: BTreeSet<_> = held.iter().map(|copy| copy.1).collect();
    for step in items(&plan["migration"]["steps"]) {
        let [site, file] = ["site", "file"].map(|key| step[key].as_str().unwrap());
        if step["action"] == "delete" {
            assert!(held.remove(&(site, file)) && held.iter().any(|it| it.1 == file), "{step}");
        } else {
            let source = step["source"].as_str().unwrap_or("");
            assert!(held.contains(&(source, file)) || !files.contains(file), "{step}");
            held.insert((site, file));
        }
    }
    assert!(files.iter().all(|file| !holders(&plan, file).is_empty()), "{plan}");
    plan
}

fn holders<'a>(plan: &'a Value, file: &str) -> Vec<&'a str> {
    let sites =
        items(&plan["sites"]).iter().filter(|it| items(&it["holds"]).contains(&file.into()));
    sites.map(|site| site["name"].as_str().unwrap()).collect()
}

#[test]
fn a_quiet_file_keeps_its_copies_and_its_room() {
    let folder = store("A,cold\nC,cold\n");
    let plan = replayed(&folder, &format!("{STORE} --copies 2 --stretch none"));
    assert_eq!(holders(&plan, "cold"), ["A", "C"]);
    let run = folder.run(&format!("plan {STORE} --format csv")).exits(0).says("A,cold");
    assert!(
        run.err.contains("kept 1 file with no demand, which --drop-unlisted deletes: \"cold\"")
    );
    let tight = STORE.replace("--capacity 3", "--capacity 2 --copies 3");
    folder.run(&format!("plan {tight}")).exits(1).says("3 copies of 3 files need 9 slots");
    folder.run(&format!("sweep {STORE}")).exits(0).says("Plans for 3 files");
}

#[test]
fn it_is_dropped_on_request_and_by_name() {
    let (folder, line) = (store("A,cold\nC,cold\n"), format!("plan {STORE} --drop-unlisted"));
    let run = folder.run(&format!("{line} --format csv")).exits(0);
    assert!(!run.out.contains("cold"));
    assert!(
        run.err
            .contains("warning: today.csv: --drop-unlisted deletes every copy of 1 file: \"cold\"")
    );
    let deletion =
        |site| json!({"action": "delete", "site": site, "file": "cold", "retired": true});
    assert_eq!(items(&folder.json(&line, 0)["migration"]["steps"])[..2], ["A", "C"].map(deletion));
}

#[test]
fn a_dropped_copy_frees_its_slot_however_its_site_is_spelt() {
    let plan = store("c,cold\n").json(&format!("plan {STORE} --drop-unlisted"), 0);
    let step = &plan["migration"]["steps"][0];
    assert_eq!([&step["site"], &step["file"]], ["C", "cold"]);
}

#[test]
fn rules_reach_a_quiet_file_and_it_is_copied_before_it_leaves() {
    let folder = store("C,cold/1\nC,cold/2\n");
    folder.write("rules.csv", "rule,site,file\nforbid,C,cold/*\npin,B,cold/2\n");
    let plan = replayed(&folder, &format!("{STORE} --rules rules.csv"));
    assert!(!holders(&plan, "cold/1").contains(&"C") && holders(&plan, "cold/2").contains(&"B"));
}

#[test]
fn a_site_with_no_slots_hands_its_files_over_first() {
    let folder = store("C,cold\n");
    folder.write("sites.csv", "site,capacity\nC,0\n");
    assert!(
        !holders(&replayed(&folder, &format!("{STORE} --sites sites.csv")), "cold").contains(&"C")
    );
}

#[test]
fn a_file_that_lies_only_outside_the_problem_is_fetched_from_there() {
    let (gappy, small) = ("site,A,B,C\nA,0,10,\nB,10,0,\nC,,,0\n", "site,A,B\nA,0,10\nB,10,0\n");
    for (rtt, flags) in [(gappy, "--only A,B"), (gappy, "--gaps drop"), (small, "")] {
        let folder = store("");
        folder.write("rtt.csv", rtt);
        folder.write("demand.csv", "site,hot,warm\nA,9,1\nB,7,2\n");
        folder.write("today.csv", "site,file\nA,hot\nC,hot\nC,warm\nC,cold\n");
        let plan = replayed(&folder, &format!("{STORE} {flags}"));
        let warning = items(&plan["notes"]).iter().find(|note| note["warning"] == true).unwrap();
        let text = warning["text"].as_str().unwrap();
        assert!(
            text.contains(r#"outside the problem hold "cold" at "C", "warm" at "C";"#),
            "{text}"
        );
    }
}

#[test]
fn two_spellings_in_one_store_are_two_files() {
    let folder = store("C,Hot\n");
    folder.write("rules.csv", "rule,site,file\nforbid,C,hot\n");
    let plan = replayed(&folder, &format!("{STORE} --rules rules.csv"));
    assert!(plan["notes"].to_string().contains("different files, though spelt alike"));

    folder.write("today.csv", "site,file\nA,Hot\nB,warm\n");
    let run = folder.run(&format!("plan {STORE}")).exits(0).says("for 2 files");
    assert!(run.err.starts_with("warning:") && run.err.contains(r#""Hot" as "hot""#));
}

#[test]
fn numbered_files_join_those_of_today() {
    let flags = "--rtt rtt.csv --files 10 --capacity 4 --current today.csv --stretch none";
    assert_eq!(replayed(&store("C,f2\n"), flags)["exact"]["weight"], "30");
}

#[test]
fn a_placement_that_lacks_a_file_of_today_gets_no_steps() {
    let folder = store("C,cold\n");
    folder.write("next.csv", "site,file\nA,hot\nB,warm\n");
    let line = format!("evaluate {STORE} --placement next.csv");
    let report = folder.json(&line, 1);
    assert_eq!([&report["lost"], &report["migration"]], [&json!(["cold"]), &Value::Null]);
    folder.run(&line).says("no site holds cold");
    assert_eq!(folder.json(&format!("{line} --drop-unlisted"), 0)["migration"]["deletions"], 1);
}
