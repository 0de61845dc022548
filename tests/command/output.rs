//! Where reports go, and that names stay text on the way.

use std::fs;

use serde_json::json;

use crate::folder::{Folder, PAPER, Run, column};

const SITES: [&str; 4] = ["=1+1", "<b>&amp;", "a \"b\", c\\", "red\u{1b}[31m\u{9b}"];
const FILES: [&str; 4] = ["@SUM(A1)", "two\nlines", "'quoted", "-2"];

/// A problem in which each of [`SITES`] is to hold the file of [`FILES`] at its own index.
fn hostile() -> Folder {
    let quoted = |name: &str| format!("\"{}\"", name.replace('"', "\"\""));
    let table = |columns: [&str; 4], same, other| {
        let rows = (0..4).map(|row| {
            let cells = [0, 1, 2, 3].map(|column| if row == column { same } else { other });
            format!("{},{}\n", quoted(SITES[row]), cells.join(","))
        });
        format!("site,{}\n{}", columns.map(quoted).join(","), rows.collect::<String>())
    };
    let folder = Folder::new();
    folder.write("rtt.csv", &table(SITES, "0", "10"));
    folder.write("demand.csv", &table(FILES, "9", "1"));
    folder
}

#[test]
fn odd_names_come_back_unchanged_through_evaluate() {
    let folder = hostile();
    for format in ["csv", "json", "packed"] {
        folder.run(&format!("plan {PAPER} --format {format} --output plan")).exits(0);
        let again = folder.json(&format!("evaluate {PAPER} --placement plan"), 0);
        assert_eq!(column(&again["sites"], "name"), json!(SITES));
        assert_eq!(column(&again["sites"], "holds"), json!(FILES.map(|file| [file])));
    }
}

#[test]
fn no_report_lets_a_name_reach_the_terminal_as_a_code() {
    let folder = hostile();
    folder.write("today.csv", "site,file\n");
    let plans = ["--routes", "--routes --format csv", "--format json", "--current today.csv"];
    let others = [
        "explain",
        "explain --format dot",
        "explain --format json",
        "sweep --format json",
        "evaluate --placement today.csv",
    ];
    for line in plans.map(|flags| format!("plan {flags}")).into_iter().chain(others.map(Into::into))
    {
        let Run { out, err, .. } = folder.run(&format!("{line} {PAPER}"));
        let all = out + &err;
        assert!(all.contains("[31m") && !all.contains("two\nlines"), "{line}:\n{all}");
        assert!(!all.contains(|c: char| c.is_control() && c != '\n'), "{line}:\n{all:?}");
    }
}

#[test]
fn no_csv_cell_starts_a_formula_and_no_graphviz_label_ends_early() {
    let folder = hostile();
    for flags in ["", "--routes"] {
        let text = folder.run(&format!("plan {PAPER} --format csv {flags}")).exits(0).out;
        let rows: Vec<_> =
            csv::Reader::from_reader(text.as_bytes()).records().map(Result::unwrap).collect();
        assert_eq!(&rows[0][0], "'=1+1");
        assert!(
            !rows.iter().flatten().any(|cell| cell.starts_with(['=', '+', '-', '@'])),
            "{text}"
        );
    }
    let dot = folder.run(&format!("explain {PAPER} --format dot"));
    dot.says(r#"[label="a \"b\", c\\\n3: 'quoted""#).says(r#""<b>&amp;amp;\n2: two\\nlines""#);
}

#[test]
fn an_input_is_never_overwritten_under_any_name() {
    let folder = Folder::paper();
    let demand = folder.read("demand.csv");
    fs::hard_link(folder.path("demand.csv"), folder.path("alias")).unwrap();
    for command in ["plan", "sweep", "explain"] {
        for name in ["demand.csv", "./demand.csv", "alias"] {
            folder.run(&format!("{command} {PAPER} --output {name}")).refuses("also an input");
        }
    }
    let mut piped = folder.command("plan --rtt rtt.csv --demand - --output demand.csv");
    piped.stdin(fs::File::open(folder.path("demand.csv")).unwrap());
    Run::from(piped.output().unwrap()).refuses("also an input");
    assert_eq!(folder.read("demand.csv"), demand);

    folder.write("today.csv", "site,file\nA,W1\n");
    folder.run(&format!("plan {PAPER} --current today.csv -o today.csv")).refuses("also an input");
    folder
        .run(&format!("evaluate {PAPER} --placement today.csv -o today.csv"))
        .refuses("also an input");
}

#[test]
fn an_old_plan_is_replaced_only_by_a_new_one() {
    let (folder, line) =
        (Folder::paper(), format!("plan {PAPER} --format json --output plan.json"));
    folder.write("plan.json", "old");
    folder.run(&format!("{line} --rules absent.csv")).refuses("absent.csv");
    let impossible = folder.run(&format!("{line} --copies 2")).exits(1);
    assert!(impossible.err.starts_with("Impossible") && impossible.err.contains("left as it was"));
    assert_eq!(folder.read("plan.json"), "old");

    assert_eq!(folder.run(&line).exits(0).out, "");
    assert_eq!(folder.read("plan.json"), folder.run(&format!("plan {PAPER} --format json")).out);
    assert_eq!(fs::read_dir(folder.path(".")).unwrap().count(), 3);
    folder.run(&format!("plan {PAPER} --output no/plan")).refuses("its folder does not exist");
    folder.run(&format!("plan {PAPER} --output .")).refuses("this is a folder");
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_link_and_its_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::paper();
    folder.write("real", "old");
    fs::set_permissions(folder.path("real"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real", folder.path("link")).unwrap();
    folder.run(&format!("plan {PAPER} --format csv --output link")).exits(0);
    assert!(folder.path("link").is_symlink() && folder.read("real").starts_with("site,file\n"));
    assert_eq!(fs::metadata(folder.path("real")).unwrap().permissions().mode() & 0o777, 0o640);
}

#[cfg(unix)]
#[test]
fn output_to_the_file_behind_standard_output_is_appended() {
    let folder = Folder::paper();
    folder.write("log", "earlier\n");
    let log = fs::File::options().append(true).open(folder.path("log")).unwrap();
    folder
        .command(&format!("plan {PAPER} --format csv -o /dev/stdout"))
        .stdout(log)
        .status()
        .unwrap();
    assert!(folder.read("log").starts_with("earlier\nsite,file\n"));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::paper();
    let plan = "plan --rtt rtt.csv --files 2000 --capacity 2000 --routes --format";
    let lines = ["table", "json", "csv"].map(|format| format!("{plan} {format}"));
    for line in lines.iter().map(String::as_str).chain(["completions bash"]) {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run = Run::from(folder.command(line).stdout(writer).output().unwrap());
        assert_eq!(run.exits(0).err, "", "{line}");
    }
}

#[test]
fn the_outputs_name_picks_the_format_unless_one_is_given() {
    let folder = Folder::paper();
    let cases = [
        ("plan", "a.json", "json"),
        ("plan", "b.CSV", "csv"),
        ("plan", "c.txt", "table"),
        ("plan --format table", "d.json", "table"),
        ("evaluate --placement a.json", "e.html", "html"),
        ("sweep", "f.htm", "html"),
        ("explain", "g.gv", "dot"),
    ];
    for (line, name, format) in cases {
        folder.run(&format!("{line} {PAPER} --output {name}")).exits(0);
        let line = line.trim_end_matches(" --format table");
        let expected = folder.run(&format!("{line} {PAPER} --format {format}")).exits(0);
        assert_eq!(folder.read(name), expected.out, "{name}");
    }
    folder.run(&format!("sweep {PAPER} --output h.csv")).refuses("this command writes no csv");
    folder.run(&format!("plan {PAPER} --coded --output h.csv")).refuses("use --format json");
    assert!(!folder.path("h.csv").exists());
}
