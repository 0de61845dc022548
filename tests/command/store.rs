//! A store's inputs, through every subcommand and format.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::folder::{Folder, PAPER, column, items};

const SIZED: &str = "--rtt rtt.csv --demand demand.csv --sites sites.csv --catalog catalog.csv";
const WRITTEN: &str =
    "--rtt rtt.csv --demand demand.csv --writes writes.csv --capacity 2 --copies 2";

/// The paper's example with sizes, prices and writes.
fn store() -> Folder {
    let folder = Folder::paper();
    folder.write("catalog.csv", "file,size\nW1,3 TB\nW2,2 TB\nW3,500 GB\n");
    let sites = "site,capacity,price\nA,4 TB,2.5/TB\nB,3 TB,1/TB\nC,1 TB,4/TB\nD,3 TB,1/TB\n";
    folder.write("sites.csv", sites);
    folder.write("writes.csv", "site,W1,W2,W3\nA,4,0,0\nC,0,0,2\n");
    folder
}

fn names(list: &Value) -> impl Iterator<Item = &str> {
    items(list).iter().map(|name| name.as_str().unwrap())
}

#[test]
fn a_placement_is_measured_in_bytes_money_and_percentiles() {
    let folder = store();
    folder.write("given.csv", "site,file\nA,W1\nB,W2\nC,W3\n");
    folder.write("today.csv", "site,file\nA,W1\nD,W2\nC,W3\n");
    let line = format!("evaluate {SIZED} --placement given.csv --current today.csv");
    let report = folder.json(&line, 0);
    assert_eq!([&report["stored"], &report["moved"]], ["5500000000000", "2000000000000"]);
    assert_eq!((&report["bill"], &report["exact"]["bill"]), (&json!(11.5), &json!("23/2")));
    // Of 40 reads, 24 take nothing, 4 take 2 ms, 10 take 5 ms and 2 take 7 ms.
    assert_eq!([&report["p50_ms"], &report["p95_ms"], &report["p99_ms"]], [0.0, 5.0, 7.0]);
    assert_eq!(column(&report["sites"], "p95_ms"), json!([7.0, 5.0, 7.0, 5.0]));
    assert_eq!(report["sites"][0]["capacity"], 4_000_000_000_000_u64);
    folder.run(&line).says("Stored 5.5 TB of 11 TB").says("Bill 11.50").says("1 copy (2 TB)");
}

#[test]
fn each_broken_term_is_named() {
    let folder = store();
    folder.write("given.csv", "site,file\nA,W1\nA,W2\nB,W2\nC,W3\n");
    folder.write("today.csv", "site,file\nA,W1\nA,W2\nC,W3\n");
    let terms = "--max-copies 1 --survive --slo 90%:2ms --max-bill 12.25 --max-moved 1.5TB \
                 --writes writes.csv --quorum 2 --current today.csv";
    folder
        .run(&format!("evaluate {SIZED} --placement given.csv {terms}"))
        .exits(1)
        .says("A holds 5 TB, and has room for 4 TB")
        .says("W2 has 2 copies; it may have 1")
        .says("W1 lies at one site only, against --survive")
        .says("W3 lies in 1 site, too few for a quorum")
        .says("30.0% of reads take over 2 ms; --slo is 90%:2ms")
        .says("its bill is 16.5; --max-bill is 12.25")
        .says("it moves 2 TB; --max-moved is 1.5 TB");
}

#[test]
fn every_plan_states_its_objective() {
    let folder = store();
    let exact = |line: String| folder.json(&line, 0)["exact"].clone();
    let fields = |it: &Value| {
        ["write_cost", "bill", "objective", "objective_bound"].map(|key| it[key].clone())
    };
    assert_eq!(fields(&exact(format!("plan {PAPER}"))), ["0", "4", "50000", "50000"]);
    // Only W3 can join a larger file at a cheap site.
    assert_eq!(fields(&exact(format!("plan {SIZED} --minimise bill")))[1..], ["11/2"; 3]);

    let written = exact(format!("plan {WRITTEN}"));
    let whole = |key: &str| written[key].as_str().unwrap().parse::<u64>().unwrap();
    assert!(whole("write_cost") > 0);
    assert_eq!(
        [whole("objective"), whole("objective_bound")],
        [whole("cost") + whole("write_cost"); 2]
    );
}

#[test]
fn leaders_are_stored_and_read_back() {
    let folder = store();
    let plan = folder.json(&format!("plan {WRITTEN}"), 0);
    let mut led: Vec<_> = items(&plan["sites"]).iter().flat_map(|it| names(&it["leads"])).collect();
    led.sort_unstable();
    assert_eq!(led, ["W1", "W2", "W3"]);
    for name in ["plan.csv", "plan.json"] {
        folder.run(&format!("plan {WRITTEN} --output {name}")).exits(0);
        let again = folder.json(&format!("evaluate {WRITTEN} --placement {name}"), 0);
        assert_eq!(column(&again["sites"], "leads"), column(&plan["sites"], "leads"));
        assert_eq!(again["writes"], plan["writes"]);
    }
    assert!(folder.read("plan.csv").starts_with("site,file,leader\n"));
    assert_eq!(folder.read("plan.csv").matches(",true").count(), 3);
}

#[test]
fn a_failure_names_the_files_that_lose_their_quorum() {
    let folder = store();
    let given =
        "site,file,leader\nA,W1,false\nB,W1,true\nB,W2,true\nD,W2,false\nC,W3,true\nD,W3,false\n";
    folder.write("given.csv", given);
    let line = format!("evaluate {WRITTEN} --placement given.csv");
    // A's four writes wait 2 ms for B and 2 for its quorum, and C's two wait 5 ms for D.
    assert_eq!(folder.json(&line, 0)["exact"]["write_cost"], "26000");
    let line = format!("{line} --fail C");
    let writes = &folder.json(&line, 0)["writes"];
    assert_eq!((&writes["unwritable"], &writes["average_ms"]), (&json!(["W3"]), &json!(4.0)));
    folder.run(&line).says("no file is lost, and 1 file cannot be written.");
}

#[test]
fn a_leader_hands_over_before_its_copy_goes() {
    let folder = store();
    let today =
        "site,file,leader\nC,W1,true\nD,W1,false\nB,W2,true\nD,W2,false\nA,W3,true\nB,W3,false\n";
    folder.write("today.csv", today);
    let line = format!("plan {WRITTEN} --current today.csv --stretch none");
    let plan = folder.json(&line, 0);
    let mut leaders = BTreeMap::from([("W1", "C"), ("W2", "B"), ("W3", "A")]);
    let steps = items(&plan["migration"]["steps"]);
    for step in steps {
        let [action, site, file] = ["action", "site", "file"].map(|it| step[it].as_str().unwrap());
        match action {
            "lead" => assert_eq!(leaders.insert(file, site), step["source"].as_str()),
            "delete" => assert_ne!(leaders[file], site, "{step}"),
            _ => {}
        }
    }
    for site in items(&plan["sites"]) {
        assert!(names(&site["leads"]).all(|file| site["name"] == leaders[file]), "{site}");
    }
    let counts =
        ["moves", "deletions", "handovers"].map(|it| plan["migration"][it].as_u64().unwrap());
    assert_eq!(counts.iter().sum::<u64>(), steps.len() as u64);
    folder.run(&line).says("hand W1 over from C to");
}

#[test]
fn each_point_of_a_sweep_is_the_plan_for_its_bill_or_room() {
    let folder = store();
    let sweep = folder.json(&format!("sweep {SIZED} --bills"), 0);
    let points = items(&sweep["by_bill"]);
    let (fastest, within) = points.split_last().unwrap();
    assert_eq!((&points[0]["bill"], fastest.get("max_bill")), (&json!(5.5), None));
    assert!(within.len() > 2 && points[0]["average_ms"].as_f64() > fastest["average_ms"].as_f64());
    for point in within {
        let line = format!("plan {SIZED} --stretch none --max-bill {}", point["max_bill"]);
        assert_eq!(folder.json(&line, 0)["average_ms"], point["average_ms"]);
    }
    folder.run(&format!("sweep {SIZED} --bills 5,9")).exits(0).says("At 5.00: ");

    let sweep = folder.json(&format!("sweep {SIZED} --add-slots 0,4.5TB"), 0);
    assert_eq!(
        column(&sweep["by_slots"], "slots"),
        json!([11_000_000_000_000_u64, 29_000_000_000_000_u64])
    );
    assert_eq!(
        sweep["by_slots"][0]["average_ms"],
        folder.json(&format!("plan {SIZED}"), 0)["average_ms"]
    );
    assert_eq!(sweep["by_slots"][1]["average_ms"], 0.0);
}

#[test]
fn a_remedy_that_is_a_flag_gives_a_plan() {
    let folder = store();
    folder.write("today.csv", "site,file\nA,W1\nC,W3\n");
    let free = format!("{SIZED} --stretch none");
    let cases = [
        (&*free, "--max-bill 5.25", "max_bill"),
        (&free, "--slo 99%:1ms", "slo"),
        (&format!("{free} --current today.csv"), "--max-moved 1TB", "max_moved"),
        (WRITTEN, "--quorum 4", "quorum"),
        (&format!("{PAPER} --capacity 3 --stretch 1"), "--max-copies 1", "max_copies"),
    ];
    for (problem, flag, kind) in cases {
        let why = &folder.json(&format!("plan {problem} {flag}"), 1)["why_not"];
        let of_kind = |part: &str| {
            let clauses = items(&why[part]).iter().filter(|clause| clause["kind"] == kind);
            clauses.map(|clause| clause["text"].as_str().unwrap()).collect::<Vec<_>>()
        };
        assert_eq!(of_kind("causes"), [flag], "{why}");
        assert!(!of_kind("remedies").is_empty(), "{why}");
        for remedy in of_kind("remedies") {
            folder
                .run(&format!("plan {problem} {}", &remedy[remedy.find("--").unwrap()..]))
                .exits(0);
        }
    }
    folder
        .run(&format!("plan {SIZED} --max-latency 3"))
        .exits(1)
        .says("C must find every file within --max-latency of 3 ms. That takes 5.5 TB")
        .says("- --max-latency 3, at C")
        .says("- allow --max-latency 5");
    folder
        .run(&format!("plan {SIZED} --copies 3"))
        .exits(1)
        .says("Impossible: the files' copies need 16.5 TB; there is room for 11 TB.")
        .says("With the room there is, this cannot hold: - --copies 3");
}

#[test]
fn a_margin_on_the_least_stretch_loosens_the_limits() {
    let plan = Folder::paper().json(&format!("plan {PAPER} --stretch least+40%"), 0);
    assert_eq!(
        [&plan["search"]["stretch"], &plan["exact"]["allowed_stretch"]],
        ["least+40%", "7/5"]
    );
    assert_eq!(plan["average_ms"], 0.6);
}

#[test]
fn codes_and_the_papers_method_refuse_a_store_and_say_why() {
    let folder = store();
    let why = "since a coded slot mixes files of one size";
    folder
        .run(&format!("plan {WRITTEN} --coded"))
        .refuses(&format!("--coded has no place for --writes, {why}"));
    folder
        .run(&format!("plan {PAPER} --coded --stretch least+5%"))
        .refuses("a margin on --stretch");
    folder
        .run(&format!("mds {PAPER} --survive"))
        .refuses(&format!("mds has no place for --survive, {why}"));
    folder.run(&format!("explain {SIZED}")).refuses("since its files are all one size");
    folder.run(&format!("plan {PAPER} --coded --output code.json")).exits(0);
    folder.run(&format!("evaluate {PAPER} --placement code.json --max-bill 9")).refuses(why);
}
