//! Sites, rules and placements.

use super::*;
use crate::host::read::{Placement, to_cell};
use crate::{NO_LIMIT, Place, Rule, RuleKind};

const DETAILS: &str = "site,capacity,zone,region,max_latency_ms\nOslo,4,z1,EU,\nSão Paulo,0,,SA,80.5\nLima,,z1.,sa,\n";
const FLAGS: &str = "--rtt @rtt --demand @demand --sites @sites --capacity 2";

fn store() -> Folder {
    Folder::new().with("sites", DETAILS).with("demand", "site,eu/b,eu/a,us/a\nOslo,1,2,3\n")
}

fn rules(lines: &str, flags: &str) -> Result<Input, String> {
    store()
        .with("rules", format!("rule,site,file\n{lines}"))
        .load(&format!("{FLAGS} --rules @rules {flags}"))
}

fn placement(content: &str) -> Result<Placement, String> {
    let folder = store().with("placement", content);
    folder
        .load(FLAGS)?
        .read_placement(&folder.source("placement"))
        .map_err(|error| error.to_string())
}

#[test]
fn each_site_gets_its_details() {
    let reworded = "Our sites\nRegion;Max Latency (ms);Owner;Slots;Zone;Name\nEU;;us;4;z1;oslo\nSA;80,5;us;0;-;São Paulo\nSA;;;;z1;Lima\n;;;4;;Total\n";
    for details in [DETAILS, reworded] {
        let input = store().with("sites", details).load(FLAGS).unwrap();
        assert_eq!(input.capacity, [2, 4, 0]);
        assert_eq!(input.max_latency.as_deref(), Some(&[NO_LIMIT, NO_LIMIT, 80_500][..]));
        assert_eq!(input.zones.as_ref().unwrap().of_site, [0, 0, 1]);
        assert_eq!(input.zones.as_ref().unwrap().name_of(2), None);
        assert_eq!(names(&input.regions.as_ref().unwrap().names), ["EU", "SA"]);
        assert_eq!(
            ["z1", "sa", "Oslo"].map(|name| input.sites_named(name).unwrap()),
            [vec![0, 1], vec![0, 2], vec![1]]
        );
    }
    let input = store().with("sites", "site,note\nOslo,new\n").load(FLAGS).unwrap();
    assert_noted(&input, r#"ignored the column "note""#);
    let input = store().load(&format!("{FLAGS} --only SA")).unwrap();
    assert_eq!(names(&input.sites), ["Lima", "São Paulo"]);
    assert_eq!(input.site_origin(0).unwrap().line, 4);
    for (from, to, message) in [
        (
            "capacity",
            "capcity",
            r#"line 1, column 2: "capcity" is not a known column; did you mean "capacity"?"#,
        ),
        (",4,", ",4.5,", r#"line 2, column 2: "4.5" is not a whole number"#),
        ("Lima", "Oslo", "is a duplicate of the name in line 2"),
        ("Lima", "Lina", r#"did you mean "Lima"?"#),
        ("region", "zone", "is the heading of two columns"),
    ] {
        assert_refused(store().with("sites", DETAILS.replace(from, to)).load(FLAGS), message);
    }
}

#[test]
fn a_flag_names_sites_by_lists_and_patterns() {
    let input = store().load(FLAGS).unwrap();
    assert_eq!(input.sites_named("EU, lima").unwrap(), [1, 0]);
    assert_eq!(input.sites_named("*O").unwrap(), [1, 2]);
    let unknown = input.sites_named("Oslo,Lina").map_err(|error| error.to_string());
    assert_refused(unknown, r#"no site, zone or region named "Lina"; did you mean "Lima"?"#);
}

#[test]
fn the_units_of_a_site_count() {
    let load = |details| store().with("sites", details).load(FLAGS);
    assert_eq!(load("site,max_latency\n,s\nLima,0.3").unwrap().max_latency.unwrap()[0], 300_000);
    assert_refused(load("site,lat,lon\nLima,77 W,12 S"), "are the columns swapped?");
    assert_refused(load(r#"{"Lima":{"capacity":2}}"#), "expected an array of records");
}

#[test]
fn a_first_line_of_names_that_look_like_units_is_kept() {
    let folder = Folder::new()
        .with("rtt", "from,to,rtt\nus,eu,90")
        .with("demand", "site,file,requests\nus,ms,1")
        .with("current", "site,file\nus,ms");
    let input = folder.load("--rtt @rtt --demand @demand --current @current").unwrap();
    assert_eq!(input.current.unwrap().held, [0, 1]);
}

#[test]
fn regions_and_patterns_expand_and_remember_their_line() {
    let input = rules("only,EU,eu/*\n\n# for now\n#pin,Oslo,us/a\nPin,lima,us/a\n", "").unwrap();
    let only = |file| Rule::new(RuleKind::Only, Place::Region(0), file);
    assert_eq!(input.rules, [only(0), only(1), Rule::new(RuleKind::Pin, Place::Site(0), 2)]);
    let origins =
        [0, 1, 2].map(|rule| input.rule_origin(rule)).map(|origin| (origin.line, &*origin.text));
    assert_eq!(origins, [(2, "only,EU,eu/*"), (2, "only,EU,eu/*"), (6, "Pin,lima,us/a")]);
    assert_eq!(rules("", "").unwrap().rules, []);
}

#[test]
fn a_rule_that_would_do_nothing_is_an_error() {
    for (line, message) in [
        (
            "forbid,Oslo,ue/*",
            r#"line 2, column 3: no file fits the pattern "ue/*"; did you mean "eu/*"?"#,
        ),
        ("forbid,Oslo,eu/c", r#"no file named "eu/c""#),
        ("forbid,z1,eu/a", "it is a zone"),
        ("forbit,Oslo,eu/a", r#"did you mean "forbid"?"#),
        ("pin,Oslo,eu/a,eu/b", "has no heading"),
    ] {
        assert_refused(rules(line, ""), message);
    }
}

#[test]
fn leaving_a_site_out_never_loosens_a_rule() {
    assert_eq!(
        rules("forbid,Oslo,eu/a\nonly,EU,us/a\nonly,Lima,us/a", "--only SA").unwrap().rules.len(),
        1
    );
    assert_refused(
        rules("only,EU,eu/*", "--only SA"),
        r#"line 2: "eu/a" is allowed only at sites that are left out"#,
    );
    assert_refused(rules("pin,Oslo,eu/a", "--only SA"), "which is left out");
}

#[test]
fn a_placement_is_lines_or_a_plan() {
    let plan = r#"{"format":1,"sites":[{"name":"Oslo","holds":["us/a"],"coded":[]},{"name":"Lima","holds":["eu/a"]}]}"#;
    for content in [
        "site,file\nOslo,us/a\nLima,eu/a\nSão Paulo,\n",
        "File\tSite\nUS/a\tOslo\neu/a\tLima",
        "Oslo,us/a\nLima,eu/a",
        plan,
    ] {
        assert_eq!(placement(content).unwrap().held, [1, 0, 0, 0, 0, 1, 0, 0, 0], "{content}");
    }
    let coded = plan.replace("[]", r#"[{"us/a":1,"eu/b":7}]"#);
    let slots = placement(&coded).unwrap().coded;
    assert_eq!(
        (slots.len(), slots[0].site, &*slots[0].coefficients),
        (1, 1, &[(1, 7), (2, 1)][..])
    );
    assert_refused(
        store().with("plan", &coded).load(&format!("{FLAGS} --current @plan")),
        "plain copies only",
    );
    assert_refused(placement(&coded.replace("eu/b", "US/a")), r#"names "us/a" twice"#);
    assert_refused(placement(&coded.replace("eu/b", "us/a")), r#"the key "us/a" is repeated"#);
    for coefficient in ["256", "-1", "1.5", "true"] {
        assert_refused(placement(&coded.replace('7', coefficient)), "line 1: bad JSON");
    }
    assert_refused(placement(r#"{"sites":7,"format":2}"#), "this plan is in format 2");
    assert_refused(
        placement(r#"{"format":1,"status":"impossible"}"#),
        r#"whose status is "impossible""#,
    );
    assert_refused(placement("site,file\nOslo,us/b"), r#"line 2, column 2: no file named "us/b""#);
    assert_refused(placement("site,file\nOslo,us/a\nOslo,us/a"), "is a duplicate");
}

#[test]
fn todays_placement_may_name_what_has_gone() {
    let folder = store().with("current", "site,file\nOslo,us/a\nLina,eu/a\nOslo,old\n");
    let input = folder.load(&format!("{FLAGS} --current @current --drop-unlisted")).unwrap();
    assert_noted(&input, r#"outside the problem: "Lina" (did you mean "Lima"?)"#);
    let current = input.current.unwrap();
    assert_eq!(current.held, [0, 0, 0, 0, 0, 1, 0, 0, 0]);
    assert_eq!(current.stranded, [(0, "Lina".into())]);
    assert_eq!(current.dropped, [(1, "old".into())]);
}

#[test]
fn a_file_that_only_todays_placement_has_is_one_with_no_demand() {
    let folder = store().with("current", "site,file\nOslo,us/a\nLima,old\n");
    let input = folder.load(&format!("{FLAGS} --current @current")).unwrap();
    assert_eq!(names(&input.files), ["eu/a", "eu/b", "old", "us/a"]);
    assert_eq!(input.demand.unwrap().table()[4..8], [2, 1, 0, 3]);
    assert_eq!(input.current.unwrap().held[..8], [0, 0, 1, 0, 0, 0, 0, 1]);
}

#[test]
fn any_name_comes_back_from_a_written_placement() {
    let files = [
        "# a",
        "'=1",
        "-",
        "12",
        "<b>",
        "=1+1",
        "@a;=b",
        "a\r\n\"b\",\u{1b}[1m",
        "file",
        "total",
        "x;y;z",
    ];
    let table = |cell: fn(&str) -> String, header: &[&str], rest: &[&str]| {
        let mut table = csv::Writer::from_writer(Vec::new());
        table.write_record(header).unwrap();
        files
            .iter()
            .for_each(|file| table.write_record([&["Oslo", &cell(file)], rest].concat()).unwrap());
        table.into_inner().unwrap()
    };
    let folder = Folder::new()
        .with("demand", table(str::to_owned, &["site", "file", "requests"], &["1"]))
        .with("current", table(|name| to_cell(name).into(), &["site", "file"], &[]));
    let input = folder.load("--rtt @rtt --demand @demand --current @current").unwrap();
    assert_eq!(names(&input.files), files);
    assert_eq!(input.current.unwrap().held[files.len()..][..files.len()], [1; 11]);
}

#[test]
fn the_longest_name_may_be_longer_once_escaped() {
    let name = format!("={}", "a".repeat(4095));
    let folder = Folder::new()
        .with("demand", format!("site,file,requests\nOslo,{name},1"))
        .with("current", format!("site,file\nOslo,{}", to_cell(&name)))
        .with("rules", format!("rule,site,file\npin,Oslo,{}", to_cell(&name)));
    let input =
        folder.load("--rtt @rtt --demand @demand --current @current --rules @rules").unwrap();
    assert_eq!(input.rules, [Rule::new(RuleKind::Pin, Place::Site(1), 0)]);
    assert_eq!(input.current.unwrap().held, [0, 1, 0]);
}
