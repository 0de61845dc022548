use super::*;

const MICROS: [u32; 9] = [0, 210_500, 61_000, 1_209_250, 0, 190_000, 62_000, 191_000, 0];
const LINKS: [[&str; 3]; 6] = [
    ["Oslo", "Lima", "1209.25"],
    ["Oslo", "São Paulo", "190"],
    ["Lima", "Oslo", "210.5"],
    ["Lima", "São Paulo", "61"],
    ["São Paulo", "Lima", "62"],
    ["São Paulo", "Oslo", "191"],
];

fn load(content: impl AsRef<[u8]>, flags: &str) -> Result<Input, String> {
    Folder::new().with("rtt", content).load(&format!("--files 1 --rtt @rtt{flags}"))
}

#[track_caller]
fn assert_same(content: impl AsRef<[u8]>, flags: &str) -> Input {
    let shown = String::from_utf8_lossy(content.as_ref()).into_owned();
    let input = load(content, flags).unwrap_or_else(|error| panic!("{error}\n{shown}"));
    assert_eq!((names(&input.sites), &*input.rtt), (SITES.to_vec(), &MICROS[..]), "{shown}");
    input
}

/// Each link in the form of `line`, with `between` between them.
fn links(line: &str, between: &str) -> String {
    LINKS
        .map(|[from, to, rtt]| line.replace("{a}", from).replace("{b}", to).replace("{ms}", rtt))
        .join(between)
}

#[test]
fn a_clean_table_needs_no_notes() {
    assert!(assert_same(RTT, "").notes.is_empty());
}

#[test]
fn encodings_and_line_ends_make_no_difference() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let marked = format!("\u{feff}{RTT}");
    assert_same(&marked, "");
    assert_same(utf16(&marked, u16::to_le_bytes), "");
    assert_same(utf16(&marked, u16::to_be_bytes), " --encoding gbk");
    assert_same(utf16(RTT, u16::to_le_bytes), "");
    assert_same(RTT, " --encoding windows-1251");
    assert_same(RTT.replace('\n', "\r\n"), "");
    assert_same(RTT.replace('\n', "\r"), "");
    assert_same(RTT.trim_end(), "");
    assert_noted(&assert_same(encoding_rs::WINDOWS_1252.encode(RTT).0, ""), "windows-1252");
    let table = RTT.replace("Oslo", "東京");
    let input =
        load(encoding_rs::SHIFT_JIS.encode(&table.replace('ã', "a")).0, " --encoding shift_jis");
    assert_eq!(&input.unwrap().sites[2], "東京");
}

#[test]
fn a_character_may_straddle_any_buffer() {
    for padding in 65_515..65_525 {
        let input = assert_same("\n".repeat(padding) + RTT, "");
        assert!(input.notes.is_empty());
    }
}

#[test]
fn spreadsheet_habits_make_no_difference() {
    for table in [
        RTT.replace(',', "\t"),
        RTT.replace(',', " ,\u{a0}"),
        RTT.replace('\n', ",\n,,,,\n\n"),
        RTT.replace(',', ";").replace("1209.25", "1.209,25").replace("210.5", "210,5"),
        RTT.replace(',', ";").replace("1209.25", "1\u{a0}209,25").replace("210.5", "210,5"),
        RTT.replace("1209.25", "\"1,209.25\""),
        RTT.replace("61", "61 ms").replace("62", "0.062s").replace("190", "190000 µs"),
        RTT.replace(",0", ",-"),
        RTT.replace(",0", ",0.4"),
        RTT.replace("site,", ""),
        RTT.replace("site,Lima,Oslo,São Paulo", "From \\ To,LIMA,oslo,Sa\u{303}o_Paulo"),
        format!("sep=;\n{}", RTT.replace(',', ";")),
        format!("Latency, 2031\n# Source: probes, all\n,,,\n{RTT}Average,423,133,83\nSource: probes\n"),
        ",São Paulo,Oslo,Lima,Remarks\nOslo,190,,1209.25,ok\nSão Paulo,,191,62,ok\nLima,61,210.5,,\n".into(),
        "Lima,0,210.5,61\nOslo,1209.25,0,190\nSão Paulo,62,191,0\n".into(),
        "Lima,Oslo,São Paulo\n0,210.5,61\n1209.25,0,190\n62,191,0\n".into(),
        "RTT (s),Lima,Oslo,São Paulo\nLima,0,.2105,.061\nOslo,1.20925,0,.19\nSão Paulo,.062,.191,0".into(),
        RTT.lines().map(|line| format!("| {} |\n|:--|--|\n", line.replace(',', " | "))).collect(),
    ] {
        assert_same(table, "");
    }
}

#[test]
fn lists_and_json_make_no_difference() {
    let series = r#"{"metric":{"__name__":"rtt_seconds","dst":"{b}","job":"probe","src":"{a}"},"value":[1.5,"{ms}e-3"]}"#;
    let nested = r#"{"São Paulo":{"Oslo":191,"Lima":62},"Lima":{"Lima":null,"Oslo":210.5,"São Paulo":61},
        "Oslo":{"Lima":1209.25,"S\u00e3o Paulo":1.9e2}}"#;
    for table in [
        links("{a},{b},{ms}", "\n"),
        links("\"{a}\"   \"{b}\"  {ms}", "\n"),
        format!("from,to,rtt\n{}", links("{a},{b},{ms}", "\nfrom,to,rtt\n")),
        format!("Max,Avg (ms),Destination,Source,Note\n{}", links("9999,{ms},{b},{a},ok", "\n")),
        format!("a,b,c\n,,us\n{}\nTotal,,1", links("{a},{b},{ms}e3", "\n")),
        format!("[{}]", links(r#"{"to":"{b}","from":"{a}","latency":{ms}}"#, ",")),
        links(r#"{"from":"{a}","to":"{b}","rtt":{ms}}"#, "\n"),
        format!(
            r#"{{"status":"success","data":{{"resultType":"vector","result":[{}]}}}}"#,
            links(series, ",")
        ),
        nested.into(),
        format!(r#"{{"meta":{{"probes":3,"by":"x"}},"data":{nested}}}"#),
    ] {
        assert_same(table, "");
    }
    let two = format!(r#"{{"p50":{nested},"p99":{}}}"#, nested.replace("61", "99"));
    assert_refused(load(&two, ""), r#"several tables, under "p50", "p99""#);
    assert_same(two, "#p50");
    let two = format!("from,to,day,night\n{}", links("{a},{b},1,{ms}", "\n"));
    assert_refused(load(&two, ""), "pick one, as in 'rtt#day'");
    assert_refused(load(&two, "#nigth"), r#"did you mean "night"?"#);
    assert_same(two, "#night");
}

#[test]
fn a_workbook_gives_the_sheet_with_the_table() {
    assert_same(workbook(&[("Sheet1", RTT)]), "");
    assert_same(workbook(&[("Notes", "Measured in May"), ("May", RTT)]), "");
    assert_same(workbook(&[("Demand", "site,a\nOslo,1"), ("Latency", RTT)]), "");
    let two = workbook(&[("April", &RTT.replace("61", "99")), ("May", RTT)]);
    assert_refused(load(&two, ""), "pick one, as in 'rtt#April'");
    assert_same(two, "#may");
}

#[test]
fn a_folder_of_ping_summaries_gives_the_averages() {
    let folder = Folder::new()
        .with("ping/README", "Taken on 1 May\n")
        .with("ping/Lima.dat", "1/210.5/300/2:Oslo\n0.1/0.2/0.3/0.1:Lima\n1/61/70/2:São Paulo\n")
        .with(
            "ping/Oslo.txt",
            "Lima : xmt/rcv/%loss = 5/5/0%, min/avg/max = 1/1209.25/2000\nSão Paulo: 1/190/200",
        )
        .with(
            "ping/São Paulo",
            "--- Lima ping statistics ---\nrtt min/avg/max/mdev = 1/62/70/2 ms\n\
             --- Oslo ping statistics ---\nround-trip min/avg/max/stddev = 1/191/200/2 ms\n",
        );
    let input = folder.load("--files 1 --rtt @ping").unwrap();
    assert_eq!((names(&input.sites), &*input.rtt), (SITES.to_vec(), &MICROS[..]));
    assert_noted(&input, "README");
    assert_eq!(folder.source("ping").paths().len(), 4);
}

#[test]
fn numbers_serve_as_names_or_stand_alone() {
    for (table, sites) in [
        ("0\t5\t7\n5\t0\t9\n7\t9\t0\n", ["n0", "n1", "n2"]),
        ("0\n5 0\n7 9 0\n", ["n0", "n1", "n2"]),
        (",5,7\n5,,9\n7,9,\n", ["n0", "n1", "n2"]),
        ("[[0,5,7],[5,0,9],[7,9,0]]", ["n0", "n1", "n2"]),
        (",0,1,2\n0,0,5,7\n1,5,0,9\n2,7,9,0\n", ["0", "1", "2"]),
        ("site,30,10,20\n10,7,0,5\n20,9,5,0\n30,0,7,9\n", ["10", "20", "30"]),
        ("from,to,rtt\n1,2,5\n1,3,7\n2,3,9\n", ["1", "2", "3"]),
        ("1 2 5\n1 3 7\n2 3 9\n2 2 0\n", ["1", "2", "3"]),
        (",a,b,c\na,,5,7\nb,,,9\nc,,,\n", ["a", "b", "c"]),
        (",a,b,c\na,0,0,0\nb,5,0,0\nc,7,9,0\n", ["a", "b", "c"]),
        ("US,all,b,c\nall,0.3,5,7\nb,5,0,9\nc,7,9,0\n", ["all", "b", "c"]),
        (",us,v,w\nus,-,,\nv,5,-,\nw,7,9,-\n", ["us", "v", "w"]),
        ("us,v,w\nus,0,5,7\nv,5,0,9\nw,7,9,0\n", ["us", "v", "w"]),
        (",x,y,z\nx\ny,5\nz,7,9\n", ["x", "y", "z"]),
        ("A,+1 B,+2 5\nA,+1 C,+3 7\nB,+2 C,+3 9\n", ["A,+1", "B,+2", "C,+3"]),
        (",A,B,a\nA,,5,7\nB,5,,9\na,7,9,\n", ["A", "B", "a"]),
    ] {
        let input = load(table, "").unwrap_or_else(|error| panic!("{error}\n{table}"));
        assert_eq!(names(&input.sites), sites, "{table}");
        assert_eq!(input.rtt, [0, 5, 7, 5, 0, 9, 7, 9, 0].map(|ms| ms * 1000), "{table}");
    }
}

#[test]
fn sites_are_sorted_and_the_order_of_rows_is_kept() {
    let input = load("site,a,b,c\nc,3,4,0\na,0,1,2\nb,5,0,6\n", "").unwrap();
    assert_eq!(input.row_order, [2, 0, 1]);
    assert_eq!(input.rtt, [0, 1, 2, 5, 0, 6, 3, 4, 0].map(|ms| ms * 1000));
}

#[test]
fn a_gap_is_filled_only_as_chosen() {
    let table = "site,a,b,c\na,0,10,\nb,11,0,20\nc,50,21,0\n";
    let rtt =
        |flags| load(table, flags).unwrap().rtt.iter().map(|rtt| rtt / 100).collect::<Vec<_>>();
    for part in [
        r#"missing for 1 pair: "a" to "c""#,
        "--gaps reverse",
        "--multi-hop",
        "--gaps estimate",
        "--only",
    ] {
        assert_refused(load(table, ""), part);
    }
    assert_eq!(rtt(" --gaps reverse"), [0, 100, 500, 110, 0, 200, 500, 210, 0]);
    assert_eq!(rtt(" --multi-hop"), [0, 100, 300, 110, 0, 200, 320, 210, 0]);
    assert_eq!(rtt(" --symmetric"), [0, 105, 500, 105, 0, 205, 500, 205, 0]);
    assert_eq!(rtt(" --symmetric max"), [0, 110, 500, 110, 0, 210, 500, 210, 0]);
    assert_eq!(rtt(" --gaps drop"), [0, 200, 210, 0]);
    assert_eq!(rtt(" --only a,b"), [0, 100, 110, 0]);
    assert_eq!(rtt(" --only a --only C --multi-hop"), [0, 300, 320, 0]);
    assert_noted(
        &load(table, " --multi-hop").unwrap(),
        r#"filled 1 missing RTT with shortest paths, such as "a" to "c""#,
    );
    assert_refused(load("a,b,1\nc,d,1\n", " --multi-hop"), "missing for 8 pairs");
    assert_refused(load(RTT, " --only Olso"), r#"did you mean "Oslo"?"#);
    assert_refused(
        load(RTT.replacen("Oslo", "Olso", 1), ""),
        r#"to "Olso" but none from it; is it "Oslo"?"#,
    );
}

#[test]
fn coordinates_stand_in_for_measurements() {
    let folder = Folder::new()
        .with("rtt", "a,b,200\n")
        .with("sites", "site,lat,lon\na,0,0\nb,0,90° W\nc,90,0\n");
    assert_refused(folder.load("--files 1 --rtt @rtt --sites @sites"), "--gaps estimate adds it");
    let input = folder.load("--files 1 --rtt @rtt --sites @sites --gaps estimate").unwrap();
    // A quarter of the way round is 10,007.5 km, at 1.5 ms for each 100 and 1 ms more.
    assert_eq!(input.rtt[..3], [0, 200_000, 151_113]);
    assert_eq!(input.coordinates[1].unwrap().longitude, -90.0);
    let folder = folder.with("rtt", "a,b,30\na,c,200\nb,c,200\n");
    assert_noted(&folder.load("--files 1 --rtt @rtt --sites @sites").unwrap(), "faster than light");
}

#[test]
fn doubtful_values_are_warned_of() {
    assert_noted(
        &load(RTT.replace("190", "0"), "").unwrap(),
        r#"for 1 pair: "Oslo" to "São Paulo""#,
    );
    assert!(load(",a,b,c\na,0,0,9\nb,0,0,9\nc,9,9,0\n", "").unwrap().notes.is_empty());
    let seconds = ",a,b\na,0,0.17\nb,0.12,0\n";
    assert_noted(&load(seconds, "").unwrap(), "--rtt-unit s");
    assert!(load(seconds, " --rtt-unit ms").unwrap().notes.is_empty());
    assert_eq!(load(seconds, " --rtt-unit s").unwrap().rtt, [0, 170_000, 120_000, 0]);
}

#[test]
fn an_error_names_the_place_and_the_cause() {
    for (table, message) in [
        (RTT.replace("190", "NaN"), r#"rtt, line 3, column 4: "NaN" is not a number"#),
        (
            RTT.replace("190", "-1").replace('\n', "\r\n\r\n"),
            r#"line 5, column 4: "-1" is negative"#,
        ),
        (RTT.replace("190", "1\u{1b}[2J"), r#""1\u{1b}[2J" is not a number"#),
        (RTT.replace("190", "190000"), "give --rtt-unit us"),
        (format!("{RTT}New York,,,"), r#"no RTTs to or from "New York""#),
        ("site,app,logs\nLima,25229,1\nOslo,1,1".into(), "are --rtt and --demand swapped?"),
        ("site,app,logs\nLima,2,1\nOslo,1,1".into(), "are --rtt and --demand swapped?"),
        (RTT.replace("190", "5%"), "is not a time"),
        (RTT.replace("190", "190,7"), r#"line 3, column 5: "7" has no heading"#),
        (RTT.replace("190", "\"190"), "line 3: a quote is never closed"),
        (RTT.replace("190", "\"1,5\""), "--decimal"),
        (
            RTT.replace("\nOslo", "\nLima"),
            r#"line 3, column 1: "Lima" is a duplicate of the name in line 2"#,
        ),
        (RTT.replace(",Oslo", ",Lima"), r#"line 1, column 3: "Lima" is a duplicate"#),
        ("a,b,1\nb,a,1\na,b,2\n".into(), r#"line 3, column 3: "2" is a second RTT"#),
        ("0,1,2,3\n1,0,2,3\n".into(), "2 rows and 4 columns"),
        ("{\"a\":{\"b\":1},\n\"b\":{\"a\":NaN}}".into(), r#"rtt, line 2: "NaN" is not a number"#),
        ("{\"a\":{\"b\":1},\n\"b\":".into(), "line 2: bad JSON"),
        (r#"[{"metric":{"a":"b"},"values":[[1,"2"]]}]"#.into(), "use an instant query"),
        ("\0".repeat(100), "not text"),
        (String::new(), "there is no table in it"),
        ("1,".repeat(200_000), "the limit is 4096 sites"),
        ("x".repeat(2 << 20), "the line is too long"),
        (
            (0..5000).map(|site| format!("a{site},b,1\n")).collect(),
            "line 4098, column 1: there are more sites",
        ),
    ] {
        assert_refused(load(table, ""), message);
    }
}
