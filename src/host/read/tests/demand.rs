use super::{load_demand as load, *};
use crate::MAX_WEIGHT;

const DEMAND: &str = "site,app,logs\nLima,1500,25\nOslo,0,2400300\nSão Paulo,75,0\n";
const WEIGHTS: [u64; 6] = [1500, 25, 0, 2_400_300, 75, 0];

/// The weights of a list of amounts that Lima asks of files `f0`, `f1` and so on.
fn weights(amounts: &[&str]) -> (Vec<u64>, bool) {
    let lines = amounts.iter().enumerate().map(|(file, amount)| format!("Lima,f{file},{amount}\n"));
    let input =
        load(format!("site,file,requests\n{}", lines.collect::<String>()), " --only Lima").unwrap();
    (input.demand.unwrap().table().to_vec(), input.demand_scaled)
}

#[test]
fn every_shape_gives_the_same_weights() {
    let series = |(site, file, count)| {
        format!(
            r#"{{"metric":{{"bucket":"{file}","instance":"i","pod_region":"{site}"}},"value":[1,"{count}"]}}"#
        )
    };
    let series = [
        ("Oslo", "logs", 2_400_300),
        ("Lima", "app", 1500),
        ("Lima", "logs", 25),
        ("São Paulo", "app", 75),
    ]
    .map(series);
    let texts = [
        DEMAND,
        "file,São Paulo,Oslo,Lima\nlogs,,2400300,25\napp,75,-,1500\n",
        "Requests in May\n\n,logs,app,Total\nOSLO,2400300,0,2400300\nlima,25,1500,1525\nSao Paulo,0,75,75\nTotal,2400325,1575,2401900\n",
        ",Lima,Oslo,São Paulo,Sum\napp,1500,0,75,1575\nlogs,25,2400300,0,2400325\nSum,1525,2400300,75,2401900\n",
        "site;app;logs\nLima;1.500;25\nOslo;0;2.400.300\nSão Paulo;75;0\n",
        "site\tapp\tlogs\nLima\t1,500\t25\nOslo\tn/a\t2,400,300\nSão Paulo\t75\t0\n",
        "site,app,logs\nLima,1.5k,25.0\nOslo,0,2.4003E+06\nSão Paulo,75,0\n",
        "site,file,requests\nLima,app,1000\nOslo,logs,2400300\nlima,logs,25\nSão Paulo,app,75\nLima,app,500\nTotal,,2401900\n",
        "hits,object,day,edge\n1500,app,mon,Lima\n25,logs,mon,Lima\n2400300,logs,tue,Oslo\n75,app,tue,São Paulo\n",
        "app,Lima,1500\nlogs,Lima,25\nlogs,Oslo,2400300\napp,São Paulo,75\n",
        r#"{"Lima":{"app":1500,"logs":25},"Oslo":{"logs":2400300},"São Paulo":{"app":75}}"#,
        r#"{"app":{"Lima":1500,"São Paulo":75},"logs":{"Oslo":2400300,"Lima":25}}"#,
        r#"[{"site":"Oslo","logs":2400300},{"site":"Lima","app":1500,"logs":25},{"site":"São Paulo","app":75}]"#,
        &format!(r#"{{"data":{{"result":[{}]}}}}"#, series.join(",")),
    ];
    for content in
        texts.map(Vec::from).into_iter().chain([workbook(&[("rtt", RTT), ("demand", DEMAND)])])
    {
        let shown = String::from_utf8_lossy(&content).into_owned();
        let input = load(content, "").unwrap_or_else(|error| panic!("{error}\n{shown}"));
        assert_eq!(names(&input.files), ["app", "logs"], "{shown}");
        assert_eq!(
            (input.demand.unwrap().table().to_vec(), input.demand_scaled),
            (WEIGHTS.to_vec(), false),
            "{shown}"
        );
    }
}

#[test]
fn files_may_have_any_names() {
    for (table, files, lima) in [
        ("site,7,3\nLima,1,2\n", ["3", "7"], [2, 1]),
        ("site,file,requests\nLima,7,1\nLima,3,2\n", ["3", "7"], [2, 1]),
        ("site,Logs,logs\nLima,1,2\n", ["Logs", "logs"], [1, 2]),
        ("site,title,count_1\nLima,1,2\n", ["count_1", "title"], [2, 1]),
        ("site,all,total\nLima,1,2\n", ["all", "total"], [1, 2]),
        (
            "site,p/a-long-way-down/2,p/a-long-way-down/1,q\nLima,1,2,3\n",
            ["p/a-long-way-down/1", "p/a-long-way-down/2"],
            [2, 1],
        ),
        ("site,Lima,Oslo\nLima,1,2\n", ["Lima", "Oslo"], [1, 2]),
        ("file,Lima\n#1,1\n\"a\nb\",2\n", ["#1", "a\nb"], [1, 2]),
        ("site,file\nLima,b\nLima,a\nLima,b\n", ["a", "b"], [1, 2]),
        ("1,2\n3,4\n5,6\n", ["f1", "f2"], [1, 2]),
    ] {
        let input = load(table, "").unwrap_or_else(|error| panic!("{error}\n{table}"));
        assert_eq!(
            (&names(&input.files)[..2], &input.demand.as_ref().unwrap().table()[..2]),
            (&files[..], &lima[..]),
            "{table}"
        );
    }
}

#[test]
fn a_long_list_in_any_order_fills_the_same_table() {
    let (files, mut list) = (700, String::from("site,file,requests\n"));
    let mut expected = vec![0; 3 * files];
    for line in 0..5000 {
        let (site, file) = (line * line % 7 % 3, line * 13 % files);
        list += &format!("{},{file:03}x,{line}\n", SITES[site]);
        expected[site * files + file] += line as u64;
    }
    assert_eq!(load(list, "").unwrap().demand.unwrap().table().to_vec(), expected);
}

#[test]
fn only_fractions_and_huge_totals_are_scaled() {
    let most = (MAX_WEIGHT - 1).to_string();
    assert_eq!(weights(&[&most, "1"]), (vec![MAX_WEIGHT - 1, 1], false));
    assert_eq!(weights(&[&most, "5"]), (vec![6_871_947_674, 1], true));
    assert_eq!(weights(&["0.2", "0.025", "1"]), (vec![200, 25, 1000], true));
    assert_eq!(weights(&["5%", "12.5 %"]), (vec![50, 125], true));
    assert_eq!(weights(&["0.33333333333333333333333", "1e-40"]), (vec![33_333_333_333, 0], true));
    assert_eq!(weights(&["3e300", "1e300"]), (vec![30_000_000_000, 10_000_000_000], true));
    assert_eq!(weights(&["3e-300", "1e-300"]), (vec![3, 1], true));
}

#[test]
fn a_doubtful_mark_is_asked_about() {
    let table = "site;app;logs\nLima;1.500;25\n";
    assert_refused(
        load(table, ""),
        r#"line 2, column 2: "1.500" could be a fraction or a number of thousands; --decimal"#,
    );
    assert_eq!(load(table, " --decimal comma").unwrap().demand.unwrap().table()[..2], [1500, 25]);
    assert_eq!(load(table, " --decimal point").unwrap().demand.unwrap().table()[..2], [15, 250]);
}

#[test]
fn what_is_dropped_or_absent_is_said() {
    let input = load(DEMAND, " --only Lima,Oslo").unwrap();
    assert_eq!(input.demand.as_ref().unwrap().table()[..], WEIGHTS[..4]);
    assert_noted(&input, r#"dropped the demand of "São Paulo""#);
    let input = load("site,app\nlima,1\nOslo,2\n", "").unwrap();
    assert_noted(&input, r#"read "lima" as "Lima""#);
    assert_noted(&input, r#"no demand for "São Paulo""#);
}

#[test]
fn an_error_names_the_place_and_the_cause() {
    for (table, message) in [
        (
            DEMAND.replace("Oslo", "Olso"),
            r#"demand, line 3, column 1: no site named "Olso" in the RTT table; did you mean "Oslo"?"#,
        ),
        (DEMAND.replace("Oslo", "LIMA"), r#""LIMA" is a duplicate of the name in line 2"#),
        (DEMAND.replace("logs", "app"), r#"line 1, column 3: "app" is a duplicate"#),
        (DEMAND.replace("25", "-25"), r#"line 2, column 3: "-25" is negative"#),
        (DEMAND.replace("25", "many"), r#"line 2, column 3: "many" is not a number"#),
        (DEMAND.replace("25", "25 ms"), "is not a count"),
        (DEMAND.replace(",25", ""), "line 2: the line has 2 of the table's 3 cells"),
        ("site,app,logs\nLima,many,3\n".into(), r#""many" is not a number"#),
        ("site,file,requests\nLima,app,1,500\n".into(), "needs quotes round it"),
        (
            "site,file,requests\nLima,app,5\nLima,lo".into(),
            "line 3: the line has 2 of the table's 3 cells",
        ),
        ("site,requests\nLima,5\nLima,6".into(), "each line needs two names"),
        ("site,file,requests\nLima,,1\n".into(), "line 2, column 2: a name is missing"),
        (format!("May\n{DEMAND}Rome,1,1"), "note: demand: skipped the title on line 1"),
        ("site,app\n".into(), "there is no demand in it"),
        ("1,2\n3,4\n".into(), "there must be 3, one for each site"),
    ] {
        assert_refused(load(table, ""), message);
    }
    let folder =
        Folder::new().with("rtt", ",ab,Ab\nab,0,1\nAb,1,0\n").with("demand", "site,f\nAB,1\n");
    assert_refused(
        folder.load("--rtt @rtt --demand @demand"),
        r#""AB" could be any of "ab", "Ab""#,
    );
    let star: String = (0..80).map(|site| format!("hub,s{site},1\n")).collect();
    assert_refused(
        folder.with("rtt", star).load("--rtt @rtt --multi-hop --files 60000000"),
        "limit of 53024287 on 81 sites",
    );
}

#[test]
fn a_column_of_amounts_is_not_skipped_as_remarks() {
    let table = |[first, second]: [&str; 2]| {
        format!("site,a,b\nLima,1,{first}\nOslo,2,{second}\nSão Paulo,3,\n")
    };
    for cells in [["€290", "€610"], ["~5", "<1"], ["5 apples", "7.5 apples"]] {
        let message = format!(r#"line 2, column 3: "{}" is not a number"#, cells[0]);
        assert_refused(load_demand(table(cells), ""), &message);
    }
    for cells in [["sa-east-1", "eu-north-1"], ["2031-05-01", "2031-05-02"], ["2 racks", "new"]] {
        assert_noted(&assert_lima_asks(table(cells), &[("a", 1)]), r#"ignored the column "b""#);
    }
}
