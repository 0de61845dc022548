//! `geoplace export`. The real servers run what it writes in `live/`.

use serde_json::{Value, json};

use crate::folder::Folder;

const NGINX: &str = "export plan.json --to nginx --address {site}:80 --output out";

fn copy(file: &str, source: &str, site: &str) -> Value {
    json!({"action": "copy", "file": file, "site": site, "source": source})
}

fn delete(file: &str, site: &str) -> Value {
    json!({"action": "delete", "file": file, "site": site, "retired": false})
}

/// A plan for the sites `a`, `b` and `c`, which lie in a line.
fn stored(holds: [&[&str]; 3], steps: &[Value]) -> Folder {
    let nearest = [["a", "b", "c"], ["b", "a", "c"], ["c", "b", "a"]];
    let site = |(holds, nearest): (_, [_; 3])| json!({"name": nearest[0], "holds": holds, "nearest": nearest});
    let sites: Value = holds.into_iter().zip(nearest).map(site).collect();
    let plan =
        json!({"format": 1, "status": "optimal", "sites": sites, "migration": {"steps": steps}});
    let folder = Folder::new();
    folder.write("plan.json", &plan.to_string());
    folder
}

/// The script's calls, from the first step on.
fn steps(folder: &Folder, to: &str) -> Vec<String> {
    let script = folder.run(&format!("export plan.json --to {to}")).exits(0).out;
    let lines = script.lines().skip_while(|line| !line.starts_with("# The steps:"));
    let calls = lines.filter(|line| !line.is_empty() && !line.starts_with(['#', 'e']));
    calls.map(String::from).collect()
}

#[test]
fn routes_switch_after_the_copies_and_before_any_deletion() {
    let roomy = [copy("1", "a", "b"), copy("2", "b", "a"), delete("1", "a"), delete("2", "b")];
    assert_eq!(
        steps(&stored([&["2"], &["1"], &[]], &roomy), "rclone"),
        [
            "copy 1 from a to b",
            "copy 2 from b to a",
            "switch_routes planned",
            "delete 1 at a kept_at b",
            "delete 2 at b kept_at a",
            "tidy a b"
        ]
    );
    let full = [copy("1", "a", "b"), delete("1", "a"), copy("2", "b", "a"), delete("2", "c")];
    let full = [&full[..], &[delete("2", "b")]].concat();
    assert_eq!(
        steps(&stored([&["2"], &["1"], &[]], &full), "seaweedfs"),
        [
            "freeze 1",
            "copy 1 from a to b",
            "switch_routes moving",
            "delete 1 at a kept_at b",
            "thaw 1",
            "freeze 2",
            "replicate 2 000",
            "copy 2 from b to a",
            "switch_routes planned",
            "delete 2 at c kept_at a",
            "delete 2 at b kept_at a",
            "thaw 2"
        ]
    );
}

#[test]
fn a_route_lists_holders_nearest_first_and_todays_before_new_ones() {
    let folder = stored([&["x"], &[], &["x"]], &[copy("x", "b", "c"), delete("x", "b")]);
    folder.run(NGINX).exits(0);
    assert!(folder.read("out/planned/c.conf").contains(r#""/x" "2 0";"#));
    assert!(folder.read("out/moving/c.conf").contains(r#""/x" "1 0 2";"#));
}

#[test]
fn a_plan_of_the_command_is_exported_as_it_is() {
    let folder = Folder::paper();
    folder.run("plan --rtt rtt.csv --demand demand.csv --output plan.json").exits(0);
    folder.run(NGINX).exits(0);
    assert!(folder.read("out/planned/C.conf").contains(r#""/W3" "2 "#));
    folder.run("export plan.json --to rclone").refuses("plan with --current");
    folder.run("export plan.json --to nginx --output out").refuses("\"A\" has no address");
}

#[test]
fn steps_that_would_lose_a_file_are_refused() {
    for steps in [
        vec![delete("x", "a"), copy("x", "a", "b")],
        vec![delete("x", "b")],
        vec![delete("y", "a")],
        vec![copy("x", "c", "b")],
    ] {
        let folder = stored([&[], &["x"], &[]], &steps);
        folder.run("export plan.json --to rclone").refuses("does not lead safely");
    }
}

#[test]
fn what_a_system_cannot_carry_is_refused_by_name() {
    for (files, to, words) in [
        (&["../up"][..], "rclone", "\"../up\" is no path"),
        (&["/"], "rclone", "\"/\" is no path"),
        (&["a//b"], "nginx --address {site}:80", "\"a//b\" is no path"),
        (&["a", "/a"], "rclone", "\"/a\" and \"a\" are one path"),
        (&["d/", "d/e"], "rclone", "\"d/e\" lies in \"d/\""),
        (&["n␊"], "rclone", "take \"n␊\" for another name"),
        (&["07"], "seaweedfs", "\"07\" is not the number"),
        (&["x"], "rclone --address a=/d --address b=/d/e", "\"a\" and \"b\" share"),
        (&["x"], "nginx --address {site};", "\"a;\" is no address"),
    ] {
        let folder = stored([files, files, &[]], &[copy(files[0], "a", "b")]);
        folder.run(&format!("export plan.json --output out --to {to}")).refuses(words);
        assert!(!folder.path("out").exists());
    }
}

#[test]
fn a_site_is_not_taken_for_the_settings_of_a_remote() {
    let folder = stored([&["x"], &[], &[]], &[]);
    folder.write("plan.json", &folder.read("plan.json").replace("\"c\"", "\"a,b=c\""));
    folder.run("export plan.json --to rclone").refuses("no remote can be named \"a,b=c\"");
    folder.run("export plan.json --to rclone --address a,b=c=far:").exits(0);
}

#[test]
fn the_plan_is_not_overwritten() {
    let folder = stored([&["x"], &[], &[]], &[]);
    folder.run("export plan.json --to rclone --output plan.json").refuses("also an input");
}
