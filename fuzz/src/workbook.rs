//! Packs XML into a workbook, since a mutated zip file seldom gets past its checksums.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

const ROOT: &str = r#"<Relationships><Relationship Id="w" Target="xl/workbook.xml"
    Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"/>
    </Relationships>"#;
const SHEETS: &str = r#"<Relationships>
    <Relationship Id="1" Type="worksheet" Target="worksheets/1.xml"/>
    <Relationship Id="2" Type="worksheet" Target="worksheets/2.xml"/></Relationships>"#;
const PARTS: [&str; 6] = [
    "xl/workbook.xml",
    "xl/worksheets/1.xml",
    "xl/sharedStrings.xml",
    "xl/styles.xml",
    "xl/worksheets/2.xml",
    "xl/theme/theme1.xml",
];

/// The workbook whose [`PARTS`] are `parts`, with `~` between them.
pub fn zipped(parts: &[u8]) -> Vec<u8> {
    let links =
        [("_rels/.rels", ROOT.as_bytes()), ("xl/_rels/workbook.xml.rels", SHEETS.as_bytes())];
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, xml) in PARTS.into_iter().zip(parts.split(|&byte| byte == b'~')).chain(links) {
        zip.start_file(name, options).unwrap();
        zip.write_all(xml).unwrap();
    }
    zip.finish().unwrap().into_inner()
}
