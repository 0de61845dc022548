//! Which column is the weight, which way a pair points, and what the unit is.

use super::*;
use crate::NO_LINK;

fn load_rtt(content: &str, flags: &str) -> Result<Input, String> {
    Folder::new().with("rtt", content).load(&format!("--files 1 --rtt @rtt{flags}"))
}

/// A log in which Lima asks twice for `a` and once for `b`, with a last column headed `detail`.
fn log(detail: &str) -> String {
    format!("pop,url,method,{detail}\nLima,a,GET,5\nLima,b,GET,700\nLima,a,GET,6\n")
}

#[test]
fn a_detail_of_a_request_is_not_its_weight() {
    for detail in
        ["elapsed", "request_time", "Time taken (ms)", "ttfbMs", "status_code", "port", "value_ms"]
    {
        let input = assert_lima_asks(log(detail), &[("a", 2), ("b", 1)]);
        assert_noted(&input, "with one request a line");
    }
    for count in ["hits", "requests_per_second", "cache_hits", "duration_seconds_count"] {
        assert_lima_asks(log(count), &[("a", 11), ("b", 700)]);
    }
    assert_lima_asks("Ort,Datei,Anfragen\nLima,a,5\nLima,b,7\nLima,a,6\n", &[("a", 11), ("b", 7)]);
}

#[test]
fn a_column_that_may_be_either_is_asked_about() {
    let lima = |detail, pick| {
        load_demand(log(detail), pick).map(|it| it.demand.unwrap().table()[..2].to_vec())
    };
    for detail in ["bytes_sent", "score"] {
        let message = format!("#pop,url,{detail}' weighs by it, and 'demand#pop,url,1' counts");
        assert_refused(lima(detail, ""), &message);
        assert_eq!(lima(detail, "#pop,url,1").unwrap(), [2, 1]);
    }
    assert_eq!(lima("bytes_sent", "#pop,url").unwrap(), [2, 1]);
    assert_eq!(lima("bytes_sent", "#pop,url,bytes_sent").unwrap(), [11, 700]);
    assert_eq!(lima("elapsed", "#elapsed").unwrap(), [11, 700]);
    assert_eq!(lima("hits", "#1").unwrap(), [2, 1]);
}

#[test]
fn a_log_needs_no_header() {
    for log in [
        "Lima,b\nOslo,a\nLima,a\nLima,b\n",
        "b\tLima\na\tLima\nb\tlima\n",
        "2031-05-01T10:00:01Z Lima b\n2031-05-01T10:00:02Z Lima a\n2031-05-01T10:00:03Z Lima b\n",
    ] {
        assert_noted(&assert_lima_asks(log, &[("a", 1), ("b", 2)]), "each line is one request");
    }
    assert_lima_asks("Lima,a\n", &[("a", 1)]);
}

#[test]
fn a_pair_points_as_its_headings_say() {
    let series = |name: &str, from: &str, to: &str| {
        let one = |(a, b, rtt)| {
            let labels = serde_json::json!({"__name__": name, from: a, to: b, "job": "j"});
            let sorted: std::collections::BTreeMap<_, _> =
                labels.as_object().unwrap().iter().collect();
            format!(r#"{{"metric":{},"value":[1,"{rtt}"]}}"#, serde_json::json!(sorted))
        };
        format!(
            r#"{{"data":{{"result":[{}]}}}}"#,
            [("a", "b", 1), ("b", "a", 2)].map(one).join(",")
        )
    };
    for (table, pick) in [
        (series("probe_duration_seconds", "region", "instance"), ""),
        (series("probe_duration_seconds", "instance", "target"), ""),
        (series("rtt_seconds", "vantage_point", "instance"), ""),
        (series("rtt_seconds", "zone", "host"), "#zone,host"),
        ("dest_site,region,rtt_s\nb,a,1\na,b,2\n".into(), ""),
        ("instance,prober,seconds\nb,a,1\na,b,2\n".into(), ""),
    ] {
        assert_eq!(load_rtt(&table, pick).unwrap().rtt, [0, 1_000_000, 2_000_000, 0], "{table}");
    }
    let unknown = series("rtt_seconds", "zone", "host");
    assert_refused(load_rtt(&unknown, ""), "'rtt#host,zone' or 'rtt#zone,host'");
    assert_eq!(load_rtt(&unknown, " --symmetric").unwrap().rtt[1], 1_500_000);
    assert_eq!(load_rtt(&unknown.replace("\"2\"", "\"1\""), "").unwrap().rtt[1], 1_000_000);
}

#[test]
fn a_length_is_never_taken_for_a_time() {
    for (table, pick, message) in [
        ("from,to,distance\na,b,300\n", "", "if it is the RTT, pick it: 'rtt#distance'"),
        ("from,to,avg_km\na,b,300\n", "", "does not name a time"),
        ("from,to,km\na,b,300\n", "#km", "is a length, not a time"),
        ("from,to,mean_hops\na,b,3\n", "", "does not name a time"),
        ("Distance (km),a,b\na,0,300\nb,300,0\n", "", "these are lengths"),
    ] {
        assert_refused(load_rtt(table, pick), message);
    }
    assert_eq!(load_rtt("from,to,avg_km,t\na,b,300,4\n", "").unwrap().rtt[1], 4000);
}

#[test]
fn samples_are_combined_as_asked() {
    let table = "from,to,rtt\na,b,40\na,b,10\nb,a,7\na,b,20\na,b,11\n";
    assert_refused(load_rtt(table, ""), "line 3, column 3: \"10\" is a second RTT");
    assert_refused(load_rtt(table, ""), "--samples median");
    for (how, micros) in [
        ("median", 15_500),
        ("mean", 20_250),
        ("min", 10_000),
        ("max", 40_000),
        ("p90", 34_000),
        ("p100", 40_000),
    ] {
        let input = load_rtt(table, &format!(" --samples {how}")).unwrap();
        assert_eq!(input.rtt, [0, micros, 7000, 0], "{how}");
    }
    assert!(
        ["p101", "p-1", "p", "90", "p5%"]
            .iter()
            .all(|it| it.parse::<crate::host::read::Samples>().is_err())
    );
}

#[test]
fn units_are_as_stated() {
    assert_eq!(load_rtt("a,b,12345500\n", " --rtt-unit ns").unwrap().rtt[1], 12_346);
    assert_refused(load_rtt("a,b,82345500\n", ""), "--rtt-unit ns");
    let input = load_rtt("from,to,rtt_ms\na,b,5\n", " --rtt-unit us").unwrap();
    assert_noted(&input, "--rtt-unit overrides the unit");
}

#[test]
fn no_link_is_not_a_gap() {
    let table = ",a,b,c\na,0,inf,1\nb,Unreachable,0,2\nc,∞,3,0\n";
    let rtt = |flags| load_rtt(table, flags).unwrap().rtt;
    assert_eq!(rtt(""), [0, NO_LINK, 1000, NO_LINK, 0, 2000, NO_LINK, 3000, 0]);
    assert_eq!(rtt(" --symmetric"), [0, NO_LINK, 1000, NO_LINK, 0, 2500, NO_LINK, 2500, 0]);
    assert_eq!(rtt(" --multi-hop"), [0, 4000, 1000, NO_LINK, 0, 2000, NO_LINK, 3000, 0]);
    assert_refused(load_demand("site,a\nLima,inf\n", ""), "is not a number");
}

#[test]
fn markdown_marks_are_no_part_of_a_name() {
    let table = "| | `a_1` | [b](https://example.com) | _c_ |\n|---|--:|--:|--:|\n\
                 | **a\\_1** | - | **5** | 7 |\n| __b__ | 5 | - | 9 |\n| ***c*** | 7 | 9 | - |\n";
    let input = load_rtt(table, "").unwrap();
    assert_eq!(
        (names(&input.sites), &input.rtt[..3]),
        (vec!["a_1", "b", "c"], &[0, 5000, 7000][..])
    );
    assert_lima_asks("site|__init__\nLima|3\n", &[("__init__", 3)]);
}

#[test]
fn a_column_that_stands_in_for_the_sites_is_named() {
    let notes = |table| {
        let folder = Folder::new().with("sites", table);
        folder.load("--rtt @rtt --files 1 --capacity 1 --sites @sites").unwrap().notes
    };
    let first = &notes("region,capacity\nLima,2\n")[0];
    assert!(first.warning && first.text.contains(r#"took the column "region" for the site"#));
    assert!(notes("city,capacity\nLima,2\n")[0].text.contains(r#""city" for the site"#));
}
