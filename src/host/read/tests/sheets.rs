//! Workbooks that no spreadsheet program would save.

use std::io::{Cursor, Read, Write};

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
