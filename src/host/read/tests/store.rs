//! The catalogue, writes, prices, leaders and the flags of a store.

use super::*;
use crate::{Minimise, NO_SITE, Quorum, Ratio, Stretch};

const DEMAND: &str = "site,eu/a,eu/logs/b,us/c\nLima,1,2,3\nOslo,4,5,6\n";

/// Loads [`DEMAND`] with `content` as the file after `flags`.
fn with_table(flags: &str, content: impl AsRef<[u8]>) -> Result<Input, String> {
    let folder = Folder::new().with("demand", DEMAND).with("table", content);
    folder.load(&format!("--rtt @rtt --demand @demand {flags} @table"))
}

#[test]
fn a_problem_with_no_store_input_has_the_default_terms() {
    let input = with_table("--copies 2 --sites", "site,capacity\nLima,2k\n").unwrap();
    assert_eq!((input.store_input(), input.default_stretch()), (None, Stretch::Least));
    assert_eq!(format!("{:?}", input.terms()), format!("{:?}", crate::Terms::default()));
    assert_eq!((input.room, input.bill_divisor), (vec![2000, 1, 1], 1));
}

#[test]
fn a_listed_file_is_kept_and_flags_fill_what_the_catalogue_leaves_open() {
    let catalog = "file,size,copies,max_copies\nus/c,1.2 KiB,,2\nEU/A,9007199254740993,3,\n\
                   eu/logs/b,2 kB,,\narchive,0,,\n";
    let input = with_table("--copies 2 --max-copies 4 --catalog", catalog).unwrap();
    assert_eq!(names(&input.files), ["archive", "eu/a", "eu/logs/b", "us/c"]);
    assert_eq!(input.demand.as_ref().unwrap().table()[..4], [0, 1, 2, 3]);
    let terms = input.terms();
    assert_eq!(terms.sizes.unwrap(), [0, (1 << 53) + 1, 2000, 1229]);
    assert_eq!(terms.copies.unwrap(), [2, 3, 2, 2]);
    assert_eq!(terms.max_copies.unwrap(), [4, 4, 4, 2]);
    assert_eq!(input.store_input().unwrap(), "--catalog");
    assert_eq!(input.catalog_origin(1).unwrap().line, 3);
    assert!(input.in_bytes);
}

#[test]
fn a_catalogue_stands_without_demand() {
    let folder = Folder::new().with("files", "Name;Size (MiB)\nb;1,5\na;2\nTotal;3,5\n");
    let input = folder.load("--rtt @rtt --catalog @files --capacity 1GB").unwrap();
    assert_eq!((names(&input.files), input.demand.is_some()), (vec!["a", "b"], false));
    assert_eq!(input.terms().sizes.unwrap(), [2 << 20, 3 << 19]);
    assert_eq!(input.terms().capacity.unwrap(), [1_000_000_000; 3]);
    let patterns = folder.with("files", "file,copies\n*,2\n");
    assert_refused(patterns.load("--rtt @rtt --catalog @files"), "no file is named");
}

#[test]
fn the_narrower_pattern_wins_in_any_order() {
    let mut lines = ["*,7,1", "eu/*,,3", "eu/logs/*,,2", "us/c,5,"];
    for _ in 0..lines.len() {
        lines.rotate_left(1);
        let input = with_table("--catalog", format!("file,size,copies\n{}", lines.join("\n")));
        let input = input.unwrap();
        assert_eq!(input.terms().copies.unwrap(), [3, 2, 1]);
        assert_eq!(input.terms().sizes.unwrap(), [7, 7, 5]);
    }
    let crossing = with_table("--catalog", "file,copies\neu/*,3\n*s/*,2\n");
    assert_refused(crossing, r#"line 3: "eu/logs/b" fits both "eu/*" and "*s/*""#);
    assert_refused(with_table("--catalog", "file,copies\nasia/*,3\n"), "no file fits the pattern");
}

#[test]
fn a_bad_size_or_price_names_its_place() {
    for (flag, table, message) in [
        ("--catalog", "file,size\nus/c,-4 GB", r#"line 2, column 2: "-4 GB" is negative"#),
        ("--catalog", "file,size\nus/c,big", r#"line 2, column 2: "big" is not a number"#),
        ("--catalog", "file,size\nus/c,NaN", "line 2, column 2"),
        ("--catalog", "file,size\nus/c,2.5", "is not a whole number"),
        ("--catalog", "file,size\nus/c,4K", "could be in powers of 1000 or 1024"),
        ("--catalog", "file,size\nus/c,17 EiB", r#"column 2: "17 EiB" is over the limit"#),
        ("--catalog", "file,size\neu/a,9EiB\nus/c,9EiB", "line 3: the sizes add up to over"),
        ("--catalog", "file,copies\nus/c,0", r#"line 2, column 2: "0" is too few"#),
        ("--catalog", "file,size\nus/c,1\nus/c,2", "duplicate of the name in line 2"),
        ("--catalog", "file,size,max_copys\nus/c,1,2", r#"did you mean "max_copies""#),
        ("--catalog", "file,size\n", "there are no files in it"),
        ("--sites", "site,price\nLima,-0.5", r#"line 2, column 2: "-0.5" is negative"#),
        ("--sites", "site,price\nLima,1e30", r#"line 2, column 2: "1e30" is over the limit"#),
        ("--sites", "site,price\nLima,1/GB\nOslo,2/TB", "line 3, column 2: this price is for"),
    ] {
        assert_refused(with_table(flag, table), message);
    }
}

#[test]
fn files_and_sites_that_lack_what_others_have_are_warned_of() {
    for (flag, table, text) in [
        ("--catalog", "file,size\neu/*,4", r#"gives one: "us/c""#),
        ("--sites", "site,price\nLima,2\nOslo,3", r#"theirs is 1: "São Paulo""#),
        ("--sites", "site,capacity\nLima,2\nOslo,3", r#""São Paulo"; give them theirs"#),
        ("--capacity 1TB --sites", "site,zone\nLima,a", "no file has a size"),
        ("--rules", "rule,site,file\n", "has no rules"),
    ] {
        let notes = with_table(flag, table).unwrap().notes;
        assert!(notes.iter().any(|it| it.warning && it.text.contains(text)), "{notes:?}");
    }
    let notes = with_table("--capacity 1 --sites", "site,capacity\nLima,2").unwrap().notes;
    assert!(!notes.iter().any(|note| note.warning));
}

#[test]
fn prices_and_the_largest_bill_share_one_scale() {
    let priced = |heading: &str, [a, b, c]: [&str; 3], bill: &str| {
        let sites = format!("site,{heading}\nLima,{a}\nOslo,{b}\nSão Paulo,{c}\n");
        let input = with_table(&format!("--max-bill {bill} --sites"), sites).unwrap();
        let bill = input.terms().max_bill.unwrap();
        (input.prices.unwrap(), input.bill_divisor, bill, input.rounded)
    };
    assert_eq!(priced("price", ["20", "0", "30"], "99.9"), (vec![20, 0, 30], 1, 99, vec![]));
    assert_eq!(
        priced("price", ["$0.023", "0.1", "2"], "1234567890123456789.0129"),
        (vec![23, 100, 2000], 1000, 1_234_567_890_123_456_789_012, vec![])
    );
    assert_eq!(
        priced("Price per GiB", ["0.5", "1", "2"], "3"),
        (vec![5, 10, 20], 10 << 30, 30 << 30, vec![])
    );
    assert_eq!(
        priced("price", ["4e9", "0.4", "1.5"], "1e300"),
        (vec![4_000_000_000, 0, 2], 1, u128::MAX, vec!["prices"])
    );
}

#[test]
fn writes_are_scaled_with_the_demand_and_may_bring_files() {
    let input = with_table("--writes", "site,file,writes\nOslo,new,0.25\nLima,US/C,2\n").unwrap();
    assert_eq!(names(&input.files), ["eu/a", "eu/logs/b", "new", "us/c"]);
    assert_eq!(input.demand.as_ref().unwrap().table()[..8], [100, 200, 0, 300, 400, 500, 0, 600]);
    assert_eq!(input.writes.as_ref().unwrap().table()[..8], [0, 0, 0, 200, 0, 0, 25, 0]);
    assert!(input.demand_scaled && input.rounded.is_empty());

    let vast = with_table("--writes", "site,file,writes\nLima,us/c,1e30\n").unwrap();
    assert_eq!(vast.rounded, ["demand"]);
    assert!(vast.notes.iter().any(|it| it.warning && it.text.contains("rounds 6 cells to 0")));
}

#[test]
fn one_table_gives_both_reads_and_writes() {
    let folder = Folder::new().with("both", "site,file,reads,writes\nLima,a,9,2\nOslo,a,7,1\n");
    let input = folder.load("--rtt @rtt --demand @both --writes @both").unwrap();
    assert_eq!(
        (input.demand.unwrap().table().to_vec(), input.writes.unwrap().table().to_vec()),
        (vec![9, 7, 0], vec![2, 1, 0])
    );
}

#[test]
fn leaders_come_from_a_column_or_a_plan() {
    let leaders = |table: &str| {
        let input = with_table("--writes @demand --current", table)?;
        Ok(input.terms().current_leaders.map(<[_]>::to_vec))
    };
    let expected = Ok(Some(vec![1, NO_SITE, NO_SITE, 0]));
    let csv = "site,file,leader\nLima,us/c,true\nOslo,us/c,false\nOslo,cold,yes\nLima,eu/a,\n";
    assert_eq!(leaders(csv), expected);
    let plan = r#"{"format": 1, "sites": [{"name": "Lima", "holds": ["us/c"], "leads": ["us/c"]},
        {"name": "Oslo", "holds": ["cold", "us/c"], "leads": ["cold"]}]}"#;
    assert_eq!(leaders(plan), expected);
    assert_eq!(leaders("site,file\nLima,us/c\n"), Ok(None));
    assert_refused(leaders(&csv.replace("false", "1")), r#"line 3, column 3: "us/c" has a second"#);
    assert_refused(leaders(&csv.replace("false", "maybe")), "is neither true nor false");
    assert_refused(leaders(&plan.replace(r#"["cold", "#, "[")), "but does not hold it");
}

#[test]
fn flags_become_terms() {
    let flags = "--quorum 2 --survive --max-latency 0.2s --slo 99.9%:80 --min-gain 0.02ms \
                 --max-moved 1KiB --minimise bill --max-per-zone 2 --current @today --sites";
    let folder = Folder::new().with("today", "site,file\nLima,f1\n");
    let folder = folder.with("sites", "site,max_latency_ms\nOslo,50\n");
    let input = folder.load(&format!("--rtt @rtt --files 1 {flags} @sites")).unwrap();
    let terms = input.terms();
    assert_eq!(input.max_latency.as_deref().unwrap(), [200_000, 50_000, 200_000]);
    assert_eq!(terms.slo, Some(crate::Slo::new(Ratio::new(999, 1000).unwrap(), 80_000)));
    assert_eq!((terms.quorum, terms.minimise), (Quorum::Zones(2), Minimise::Bill));
    assert_eq!((terms.min_gain, terms.max_moved, terms.max_per_zone), (20, Some(1024), Some(2)));
    assert!(terms.survive && input.default_stretch() == Stretch::None);
    for bad in ["99:100", "101%:5", "99%", "-1%:5", "99%:fast", "99.99999999%:5"] {
        assert!(crate::host::read::values::slo(bad).is_err(), "{bad}");
    }
}

#[test]
fn a_heading_or_a_row_of_units_gives_a_column_its_unit() {
    let input = with_table("--sites", "site,capacity,price\n,(TiB),$/GB\nLima,2,3\n").unwrap();
    assert_eq!((input.room[0], input.bill_divisor), (2 << 40, 1_000_000_000));
    assert_eq!(with_table("--catalog", "file,MB\n*,1.5\n").unwrap().size(0), 1_500_000);
}
