//! Workbooks: formulas, merged cells, dates, and those that no spreadsheet program would save.

use std::io::{Cursor, Read, Write};

use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook, Worksheet};
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use super::*;

/// A workbook in which Lima asks 5 for `a`, with `from` changed to `to` in the XML.
fn edited(from: &str, to: &str) -> Vec<u8> {
    let sound = workbook(&[("Sheet1", "site,file,requests\nLima,a,5")]);
    let mut sound = ZipArchive::new(Cursor::new(sound)).unwrap();
    let (mut edited, mut found) = (ZipWriter::new(Cursor::new(Vec::new())), false);
    for index in 0..sound.len() {
        let (mut part, mut xml) = (sound.by_index(index).unwrap(), String::new());
        part.read_to_string(&mut xml).unwrap();
        found |= xml.contains(from);
        edited.start_file(part.name().unwrap(), SimpleFileOptions::default()).unwrap();
        edited.write_all(xml.replacen(from, to, 1).as_bytes()).unwrap();
    }
    assert!(found, "no part has {from}");
    edited.finish().unwrap().into_inner()
}

#[test]
fn a_formula_gives_its_saved_result_and_must_have_one() {
    for cell in ["<f>2+3</f><v>5</v>", "<v>5</v><f>2+3</f>"] {
        assert_lima_asks(edited("<v>5</v>", cell), &[("a", 5)]);
    }
    for cell in ["<f>2+3</f><v></v>", r#"<f t="shared" si="4000000000" ref="D3:D9">2+3</f>"#] {
        let message = "line 3, column 4: the formula has not been worked out";
        assert_refused(load_demand(edited("<v>5</v>", cell), ""), message);
    }
}

#[test]
fn the_size_that_a_sheet_states_is_not_believed() {
    assert_lima_asks(edited(r#"ref="B2:D3""#, r#"ref="A1:XFD1048576""#), &[("a", 5)]);
    assert_refused(load_demand(edited(r#"r="D3""#, r#"r="ZZZZZZ3""#), ""), "out of place");
}

#[test]
fn a_small_workbook_cannot_take_much_memory() {
    let long_format = format!(
        r#"<numFmts><numFmt numFmtId="164" formatCode="{}"/></numFmts><cellXfs>{}</cellXfs><fonts"#,
        "0".repeat(1 << 18),
        r#"<xf numFmtId="164"/>"#.repeat(1 << 12)
    );
    for (from, to, message) in [
        (r#"uniqueCount="5""#, r#"uniqueCount="99999999999""#, "more strings than it can hold"),
        (
            r#"uniqueCount="5""#,
            r#"uniqueCount="18446744073709551615""#,
            "more strings than it can hold",
        ),
        ("<fonts", &long_format, "too many styles"),
        ("<t>a</t>", &format!("<t>{}</t>", "a".repeat(48 << 20)), "unpacks to over"),
        ("<t>a</t>", &format!("<t>{}</t>", "a".repeat(1 << 20)), "is over 4096 bytes"),
    ] {
        assert_refused(load_demand(edited(from, to), ""), message);
    }
}

/// A workbook with `table` in its corner, and whatever `finish` adds.
fn built(table: &str, finish: impl FnOnce(&mut Worksheet)) -> Vec<u8> {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    for (row, line) in (0..).zip(table.lines()) {
        sheet.write_row(row, 0, line.split(',')).unwrap();
    }
    finish(sheet);
    workbook.save_to_buffer().unwrap()
}

#[test]
fn the_zero_that_a_library_saves_for_a_formula_is_no_result() {
    let with =
        |formula: Formula| built("site,a,b\nLima,,1", |it| _ = it.write(1, 1, formula).unwrap());
    let message = "line 2, column 2: the formula has not been worked out in cell B2; open the";
    assert_refused(load_demand(with(Formula::new("=2*4")), ""), message);
    assert_lima_asks(with(Formula::new("=2*4").set_result("8")), &[("a", 8), ("b", 1)]);
}

#[test]
fn a_merged_cell_holds_for_all_that_it_covers() {
    let merge = |sheet: &mut Worksheet, [top, left, bottom, right]: [u16; 4], text| {
        sheet.merge_range(top.into(), left, bottom.into(), right, text, &Format::new()).unwrap();
    };
    let sites = built("\nsite,capacity,zone,region\nLima,,,\nSão Paulo,,,\nOslo,1,,", |sheet| {
        merge(sheet, [0, 0, 0, 3], "Our sites");
        merge(sheet, [2, 1, 3, 1], "4");
        merge(sheet, [2, 2, 3, 3], "south");
        merge(sheet, [4, 2, 4, 3], "north");
    });
    let input =
        Folder::new().with("sites", sites).load("--rtt @rtt --files 1 --sites @sites").unwrap();
    assert_eq!(input.capacity, [4, 1, 4]);
    assert_eq!(input.zones.unwrap().of_site, [1, 0, 1]);
    assert_eq!(input.regions.unwrap().of_site, [1, 0, 1]);

    let list = "site,file,requests\nLima,a,3\nLima,b,4";
    assert_lima_asks(built(list, |it| merge(it, [1, 0, 2, 0], "Lima")), &[("a", 3), ("b", 4)]);
    let shared = built(list, |it| merge(it, [1, 2, 2, 2], "7"));
    assert_refused(load_demand(shared, ""), r#"line 2, column 3: "7" is in merged cells"#);
}

#[test]
fn names_that_are_times_stay_apart() {
    let times =
        ["2031-05-01", "2031-05-01 10:00", "2031-05-01 10:00:07", "2031-05-01 23:00", "11:00"];
    let book = built(&format!("site,file,requests{}", "\nLima,,1".repeat(5)), |sheet| {
        for (row, time) in (1..).zip(times) {
            let format = Format::new().set_num_format("yyyy-mm-dd hh:mm");
            sheet
                .write_with_format(row, 1, ExcelDateTime::parse_from_str(time).unwrap(), &format)
                .unwrap();
        }
    });
    assert_eq!(names(&load_demand(book, "").unwrap().files), [&times[4..], &times[..4]].concat());
}
