//! Access logs as `--demand`, and listings as `--current`.

use std::fs;
use std::io::Write;

use flate2::write::GzEncoder;
use serde_json::{Value, json};

use crate::folder::{Folder, items};

fn sites() -> Folder {
    let folder = Folder::new();
    folder.write("rtt.csv", "site,ams,fra,nyc\nams,0,8,75\nfra,8,0,82\nnyc,75,82,0\n");
    for name in ["logs", "logs/fra", "today"] {
        fs::create_dir(folder.path(name)).unwrap();
    }
    folder
}

fn line(request: &str, status: u16) -> String {
    format!("192.0.2.1 - - [14/Mar/2026:09:00:01 +0100] \"{request} HTTP/1.1\" {status} 5\n")
}

fn lsjson(files: &[(&str, u64)]) -> String {
    let item = |&(path, size)| json!({"Path": path, "Size": size, "IsDir": false});
    files.iter().map(item).collect::<Value>().to_string()
}

/// Plans with room for everything.
fn plan(folder: &Folder, flags: &str) -> Value {
    folder.json(&format!("plan --rtt rtt.csv --capacity 9999 --max-steps 9999999 {flags}"), 0)
}

/// Checks that the logs state the same problem as these lines of `site,file,requests`.
#[track_caller]
fn assert_counts(folder: &Folder, flags: &str, table: &str) {
    folder.write("table.csv", &format!("site,file,requests\n{table}"));
    let plan = |flags: &str| {
        let plan = folder.json(&format!("plan --rtt rtt.csv --stretch none {flags}"), 0);
        (plan["exact"].clone(), plan["sites"].clone())
    };
    assert_eq!(plan(flags), plan("--demand table.csv"));
}

#[test]
fn every_format_counts_the_same_reads() {
    let formats = [
        r#"192.0.2.1 - jo [14/Mar/2026:09:00:01 +0000] "GET /{}?q=\"1\" HTTP/2.0" 206 5 "-" "a \"b\"" 0.1"#,
        r#"example.org:443 192.0.2.1 - - [14/Mar/2026:09:00:01 +0000] "GET /{}" 304 -"#,
        r#"{"time_iso8601":"2026-03-14T09:00:01+00:00","request":"GET /{} HTTP/1.1","status":"200"}"#,
        r#"{"ts":1773478801.5,"request":{"method":"GET","uri":"/{}","headers":{}},"status":200}"#,
        r#"{"timestamp":"2026-03-14T09:00:01Z","httpRequest":{"requestMethod":"GET","requestUrl":"https://example.org/{}","status":200}}"#,
        "#Fields: date time cs-method cs-uri-stem sc-status\r\n2026-03-14 09:00:01 GET /{} 200\r",
    ];
    for format in formats {
        let folder = sites();
        let log = |paths: &[&str]| -> String {
            paths.iter().map(|path| format.replacen("/{}", &format!("/{path}"), 1) + "\n").collect()
        };
        folder.write("logs/ams.log", &log(&["a%20b", "c", "a%20b"]));
        folder.write("logs/fra/access.log", &log(&["c"]));
        let mut packed = GzEncoder::new(Vec::new(), Default::default());
        packed.write_all(log(&["c", "d"]).as_bytes()).unwrap();
        fs::write(folder.path("logs/fra/access.log.2.gz"), packed.finish().unwrap()).unwrap();
        folder.write("logs/fra/error.log", "2026/03/14 09:00:01 [error] 7#7: no such file\n");
        let window = "--since 2026-03-14T10:00:01+01:00 --until 2026-03-14T09:00:02";
        let table = "ams,a b,2\nams,c,1\nfra,c,2\nfra,d,1\n";
        assert_counts(&folder, &format!("--demand logs {window}"), table);
        for window in ["--since 2026-03-14T09:00:02", "--until 2026-03-14T09:00:01"] {
            let run = folder.run(&format!("plan --rtt rtt.csv --demand logs {window}"));
            run.refuses("6 requests outside the window");
        }
    }
}

#[test]
fn a_line_may_end_in_any_way_and_be_of_any_length() {
    let folder = sites();
    let long = line("GET /b", 200).replace('\n', &format!(" \"{}\"\n", "x".repeat(300_000)));
    for end in ["\n", "\r\n", "\r"] {
        let log = [line("GET /a", 200), long.clone(), line("GET /a", 200), "cut".into()].concat();
        folder.write("ams.log", &log.replace('\n', end));
        assert_counts(&folder, "--demand ams.log", "ams,a,2\nams,b,1\n");
        assert!(folder.run("plan --rtt rtt.csv --demand ams.log").err.contains("first line 4"));
    }
}

#[test]
fn errors_and_forwarded_reads_are_no_demand() {
    let folder = sites();
    let log = [
        line("GET /a", 200),
        line("GET /gone", 404),
        line("GET /moved", 301),
        line("HEAD /b", 200),
        line("PUT /b", 403),
        line(r"\x16\x03", 400),
        line("GET /b", 200).replace('\n', " \"-\" \"geoplace-forwarded\"\n"),
        line("GET /c", 200).replace("192.0.2.1", "10.0.0.2"),
    ];
    folder.write("nyc.log", &log.concat());
    assert_counts(&folder, "--demand nyc.log --forwarders 10.0.0.1,10.0.0.2", "nyc,a,1\n");
}

#[test]
fn an_edge_log_names_its_sites_by_airport() {
    let folder = sites();
    let header = "#Version: 1.0\n#Fields: x-edge-location cs-method cs-uri-stem sc-status\n";
    let rows = "AMS1-C1\tGET\t/a%2520b\t200\nAMS54-P2\tGET\t/c\t200\nFRA2-C2\tGET\t/c\t200\n";
    folder.write("edge.tsv", &format!("{header}{rows}"));
    assert_counts(&folder, "--demand edge.tsv", "ams,a b,1\nams,c,1\nfra,c,1\n");
    folder.write("edge.tsv", &format!("{header}{rows}SIN2-C1\tGET\t/c\t200\n"));
    folder.run("plan --rtt rtt.csv --demand edge.tsv").refuses("line 6: no site named \"SIN\"");
}

#[test]
fn a_few_unreadable_lines_are_shown_and_many_are_an_error() {
    let folder = sites();
    let log = |bad: usize| line("GET /a", 200).repeat(300) + &"192.0.2.1 - - [14/Mar\n".repeat(bad);
    folder.write("logs/ams.log", &log(3));
    let run = folder.run("plan --rtt rtt.csv --demand logs").exits(0);
    assert!(run.err.contains("3 lines of 303 (0.99%) cannot be read, first line 301"), "{run:?}");
    folder.write("logs/ams.log", &log(4));
    folder.run("plan --rtt rtt.csv --demand logs").refuses("ams.log: 4 lines of 304");
    folder.run("plan --rtt rtt.csv --demand logs --max-unreadable 2%").exits(0);
}

#[test]
fn a_log_of_no_site_or_a_flag_with_no_log_is_refused() {
    let folder = sites();
    folder.write("logs/ams-2.log", &line("GET /a", 200));
    folder.run("plan --rtt rtt.csv --demand logs").refuses("no site named \"ams-2\"");
    folder.run("plan --rtt rtt.csv --files 2 --since 2026-03-14").refuses("--since: applies to");
}

#[test]
fn puts_and_posts_are_writes() {
    let folder = sites();
    folder.write("logs/ams.log", &line("GET /a", 200));
    folder.write("logs/nyc.log", &(line("PUT /a", 201) + &line("POST /a", 200)));
    folder.write("at.csv", "site,file\nams,a\n");
    let report = folder.json("evaluate --rtt rtt.csv --demand logs --placement at.csv", 0);
    assert_eq!(report["exact"]["write_cost"], "150000");
}

#[test]
fn listings_give_the_copies_and_sizes_of_folders() {
    let folder = sites();
    folder.write(
        "logs/nyc.log",
        &["/v/1", "/v/2", "/api"].map(|it| line(&format!("GET {it}"), 200)).concat(),
    );
    folder.write("today/ams.json", &lsjson(&[("v/1", 100), ("v/2", 20), ("n␊l", 3)]));
    folder.write("today/fra.json", &lsjson(&[(".geoplace-staging/v/1", 7)]));
    folder.write("today/nyc.json", "[\n]\n");
    let plan = plan(&folder, "--demand logs --current today --group-depth 1 --stretch none");
    assert_eq!(plan["current"]["average_ms"], 75.0);
    assert_eq!(plan["sites"][2]["holds"], json!(["v/"]));
    assert_eq!(plan["sites"][2]["stored"], 120);
    assert!(items(&plan["sites"][0]["holds"]).contains(&json!("n\nl")));
    assert!(plan["notes"].to_string().contains("1 request for what no site holds"));
}

#[test]
fn both_lists_of_seaweedfs_give_volumes_at_their_largest() {
    let status = r#"{"Version":"30GB 4.18 ","Volumes":{"DataCenters":{
        "ams":{"r":{"a:1":[{"Id":3,"Size":90}],"a:2":null}},"fra":{"r":{"f:1":[{"Id":3,"Size":96}]}}}}}"#;
    let shell = "master: localhost:9333 \n> Topology volumeSizeLimit:64 MB hdd(volume:2/9 active:2)
  DataCenter ams hdd(volume:1/4 active:1 free:3 remote:0)
          volume Id:3, Size:90, ReplicaPlacement:100, Collection:, FileCount:1
  DataCenter ams {Size:90 FileCount:1}
  DataCenter fra hdd(volume:1/5 active:1 free:4 remote:0)
          volume id:3  size:96  file_count:1  replica_placement:100
total size:186 file_count:2";
    let folder = sites();
    folder
        .write("logs/nyc.log", &(line("GET /3,01637037d6", 200) + &line("GET /3/02ab/a.jpg", 200)));
    for list in [status, shell] {
        folder.write("volumes", list);
        let plan = plan(&folder, "--demand logs --current volumes --stretch none");
        assert_eq!(plan["exact"]["weight"], "2");
        assert_eq!(plan["sites"][2]["stored"], 96);
        assert_eq!(plan["current"]["average_ms"], 75.0);
    }
    folder.write("volumes", shell.rsplit_once('\n').unwrap().0);
    folder.run("plan --rtt rtt.csv --demand logs --current volumes").refuses("cut short");
}
