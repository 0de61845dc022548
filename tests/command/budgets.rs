//! The ways in which a search is cut short.

use crate::folder::Folder;

const HARD: &str = "plan --rtt rtt.csv --demand demand.csv";

fn hard() -> Folder {
    Folder::scattered(150, 12)
}

#[test]
fn a_step_budget_repeats_exactly_and_shows_what_is_left_unproven() {
    let (folder, line) = (hard(), format!("{HARD} --max-steps 30000000"));
    let plan = folder.json(&line, 0);
    assert_eq!(plan, folder.json(&line, 0));
    assert_eq!([&plan["status"], &plan["search"]["ended"]], ["feasible", "max_steps"]);
    assert_eq!(plan["stretch_proven"], false);
    let table = folder.run(&line).says("not proven optimal. The steps ran out.");
    table.says("not proven least: the least lies between");
}

#[test]
fn with_no_budget_at_all_the_answer_is_undecided() {
    let plan = hard().json(&format!("{HARD} --max-steps 0"), 3);
    assert_eq!([&plan["status"], &plan["search"]["ended"]], ["undecided", "max_steps"]);
    hard().run(&format!("{HARD} --time-limit 0")).exits(3);
}

#[test]
fn the_clock_ends_an_input_that_never_does() {
    let folder = hard();
    let mut command = folder.command("plan --rtt - --files 3 --time-limit 0.1 --output plan.txt");
    let mut child = command.stdin(std::process::Stdio::piped()).spawn().unwrap();
    let _held_open = child.stdin.take();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(3));
    assert!(String::from_utf8_lossy(&output.stderr).contains("while the input was read"));
    assert!(!folder.path("plan.txt").exists());
}

#[test]
fn the_clock_ends_a_search_and_a_pipe_sees_no_progress() {
    let run = hard().run(&format!("{HARD} --time-limit 0.6 --format json"));
    assert_eq!(run.json()["search"]["ended"], "time_limit");
    assert_eq!(run.err, "");
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_keeps_the_best_plan() {
    use std::time::Duration;
    use std::{fs, process, thread};

    let folder = hard();
    let line = format!("{HARD} --stretch none --time-limit 100 --format json");
    let child = folder.command(&line).spawn().unwrap();
    // Going by its processor time, in hundredths of a second, holds on a busy machine too.
    let used = || {
        let stat = fs::read_to_string(format!("/proc/{}/stat", child.id())).unwrap();
        assert!(!stat.contains(") Z "), "the search ended by itself");
        stat.split(' ').nth(13).unwrap().parse::<u32>().unwrap()
    };
    while used() < 40 {
        thread::sleep(Duration::from_millis(20));
    }
    process::Command::new("sh")
        .args(["-c", &format!("kill -INT {}", child.id())])
        .status()
        .unwrap();
    let plan = crate::folder::Run::from(child.wait_with_output().unwrap()).exits(0).json();
    assert_eq!([&plan["status"], &plan["search"]["ended"]], ["feasible", "interrupted"]);
}

#[test]
fn a_csv_plan_that_is_not_proven_says_so_beside_it() {
    let run = hard().run(&format!("{HARD} --max-steps 30000000 --format csv")).exits(0);
    assert!(
        run.out.starts_with("site,file\n") && run.err.contains("not proven optimal"),
        "{run:?}"
    );
    assert_eq!(Folder::paper().run(&format!("{HARD} --format csv")).exits(0).err, "");
}
