//! Problems of many files: lists, threads, the limits of whole tables, and scant memory or disk.

use std::fmt::Write;

use crate::folder::{Folder, Run, column, items};

/// Just past the most for the exact searches.
const FILES: usize = 33_000;
const MANY: &str =
    "--rtt rtt.csv --demand list.csv --catalog catalog.csv --capacity 25000 --copies 2";
/// Just past the most for whole tables.
const VAST: &str = "--rtt rtt.csv --files 4194305 --capacity 4194305";

/// Twelve sites. Most files are asked for at a few of them, and some at none.
fn many() -> Folder {
    let folder = Folder::scattered(12, 1);
    let (mut list, mut catalog) = ("site,file,requests\n".to_owned(), "file,size\n".to_owned());
    for file in (0..FILES).map(|turn| turn * 7919 % FILES) {
        for turn in 0..file % 4 {
            let (site, requests) = ((file * file / 7 + turn * 5) % 12, 1 + file * 31 % 97);
            writeln!(list, "s{site},v{file},{requests}").unwrap();
        }
        writeln!(catalog, "v{file},{}", 1 + file % 7).unwrap();
    }
    folder.write("list.csv", &list);
    folder.write("catalog.csv", &catalog);
    folder
}

#[test]
fn a_plan_of_many_files_is_alike_on_any_threads_and_reads_back_from_every_format() {
    let folder = many();
    let line = format!("plan {MANY} --stretch none --gap 2% --time-limit inf");
    folder.run(&format!("{line} --threads 3 --output plan.json")).exits(0);
    let plan = folder.json(&format!("{line} --threads 1"), 0);
    assert_eq!(plan, serde_json::from_str::<serde_json::Value>(&folder.read("plan.json")).unwrap());
    assert_eq!([&plan["status"], &plan["search"]["ended"]], ["feasible", "gap"]);
    let exact = |key: &str| plan["exact"][key].as_str().unwrap().parse::<u64>().unwrap();
    assert!(100 * exact("objective_bound") >= 98 * exact("objective"));

    let mut given = "plan.json";
    for next in ["plan.gpk", "plan.csv", "again.json"] {
        folder.run(&format!("evaluate {MANY} --placement {given} --output {next}")).exits(0);
        given = next;
    }
    let again = folder.json(&format!("evaluate {MANY} --placement {given} --current plan.csv"), 0);
    assert_eq!(column(&again["sites"], "holds"), column(&plan["sites"], "holds"));
    assert_eq!([&again["exact"]["cost"], &again["moved"]], [&plan["exact"]["cost"], &"0".into()]);
}

#[test]
fn many_files_with_no_demand_are_proven_optimal() {
    let folder = Folder::scattered(7, 1);
    let line = format!("plan --rtt rtt.csv --files {FILES} --capacity 11000 --max-steps 200000000");
    let plan = folder.json(&line, 0);
    assert_eq!([&plan["status"], &plan["search"]["ended"]], ["optimal", "finished"]);
}

#[test]
fn past_whole_tables_what_needs_them_is_refused_or_left_out() {
    let folder = Folder::scattered(2, 1);
    folder.write("today.csv", "site,file\ns0,f1\ns1,f7\n");
    folder.run(&format!("plan {VAST} --format html --time-limit inf")).refuses(
        "the HTML page takes a whole table of sites by files, which may have 4,194,304 files",
    );
    let run = folder.run(&format!("evaluate {VAST} --placement today.csv --current today.csv"));
    assert!(run.err.contains("so the steps are left out"), "{}", run.err);
    run.exits(1).says("breaks the rules in 4,194,303 ways").says("and 981 more");
}

#[test]
fn a_gap_ends_a_search_and_a_sweep() {
    let folder = Folder::scattered(40, 12);
    let flags = "--rtt rtt.csv --demand demand.csv --time-limit inf";
    let plan = folder.json(&format!("plan {flags} --stretch none --gap 30%"), 0);
    assert_eq!(plan, folder.json(&format!("plan {flags} --stretch none --gap 0.3"), 0));
    assert_eq!([&plan["status"], &plan["search"]["ended"]], ["feasible", "gap"]);
    let [average, bound] = ["average_ms", "average_bound_ms"].map(|it| plan[it].as_f64().unwrap());
    assert!(bound >= 0.7 * average);
    let sweep = folder.json(&format!("sweep {flags} --stretches none --gap 30% --threads 2"), 0);
    assert_eq!(items(&sweep["by_stretch"])[0]["search"], plan["search"]);

    for (flag, words) in [
        ("--gap 1", "such as 1% or 0.01"),
        ("--gap -0.1", "such as 1% or 0.01"),
        ("--threads 0", "1 or more"),
        ("--gap 1% --coded", "--gap does not apply to --coded"),
    ] {
        folder.run(&format!("plan {flags} {flag}")).refuses(words);
    }
}

/// Runs `line` after the shell's `ulimit` with `cap`, over an old output. Unless that goes well, it
/// checks that the folder is as it was.
#[cfg(target_os = "linux")]
fn capped(folder: &Folder, cap: &str, line: &str) -> Run {
    folder.write("out.json", "old");
    let names = || std::fs::read_dir(folder.path("")).unwrap().count();
    let (before, mut shell) = (names(), std::process::Command::new("sh"));
    shell.args(["-c", &format!("ulimit {cap} && exec \"$0\" {line} --output out.json")]);
    let run =
        Run::from(shell.arg(crate::folder::BINARY).current_dir(folder.path("")).output().unwrap());
    if run.exit != Some(0) {
        assert_eq!((folder.read("out.json"), names()), ("old".into(), before), "{cap}");
    }
    run
}

#[cfg(target_os = "linux")]
#[test]
fn a_want_of_memory_threads_or_disk_is_an_error_that_leaves_the_old_output() {
    let folder = many();
    let line = format!("plan {MANY} --stretch none --gap 20% --max-steps 100000000000");
    // The cap is on the heap and the stacks, in KiB. It is met while reading, planning and reporting.
    let mut refusals = 0;
    for kib in (1500..).step_by(700) {
        match capped(&folder, &format!("-d {kib}"), &format!("{line} --threads 1")) {
            Run { exit: Some(0), .. } => break,
            run => run.refuses("error: out of memory: this problem needs"),
        }
        refusals += 1;
    }
    assert!(refusals >= 3);
    capped(&folder, "-d 60000", &format!("{line} --threads 64")).refuses("cannot start 64 threads");
    capped(&folder, "-f 100", &line).refuses("out.json: file too large");
}
