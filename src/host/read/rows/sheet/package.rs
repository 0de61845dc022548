//! Looks into a workbook's parts before it is opened, and refuses a small one that would take much
//! memory or time.
//!
//! calamine holds the strings and styles whole, and believes the count of strings that a file states.

use std::io::{self, BufReader, Cursor, Read};

use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::unreadable;
use crate::host::read::error::{Error, Result};

/// A workbook may unpack to this many bytes, and this many more for each of its own.
const FREE_BYTES: u64 = 1 << 25;
const MAX_RATIO: u64 = 200;
/// The most memory for styles, and about what one takes beside its text.
const MAX_STYLE_BYTES: usize = 1 << 29;
const STYLE_BYTES: usize = 256;

/// Returns whether the workbook says that its formulas have yet to be worked out.
pub fn check(workbook: &[u8]) -> Result<bool> {
    let mut zip = ZipArchive::new(Cursor::new(workbook)).map_err(unreadable)?;
    let allowed = FREE_BYTES + MAX_RATIO * workbook.len() as u64;
    let (mut left, mut is_uncalculated) = (allowed, false);
    for index in 0..zip.len() {
        // A part that cannot be unpacked does no harm, and may not be needed.
        let Ok(part) = zip.by_index(index) else { continue };
        let name = part.name().map_err(unreadable)?.to_ascii_lowercase();
        let mut part = part.take(left);
        let checked = if name.ends_with("sharedstrings.xml") {
            check_strings(&mut part, left)
        } else if name.ends_with("styles.xml") {
            check_styles(&mut part)
        } else if name.ends_with("workbook.xml") {
            asks_for_calculation(&mut part).map(|asks| is_uncalculated |= asks)
        } else {
            Ok(())
        };
        _ = io::copy(&mut part, &mut io::sink());
        left = part.limit();
        if left == 0 {
            let cause = format!("the workbook unpacks to over {} MiB", allowed >> 20);
            return Err(Error::new(cause).hint("save the sheet as CSV"));
        }
        checked?;
    }
    Ok(is_uncalculated)
}

fn asks_for_calculation(xml: impl Read) -> Result<bool> {
    let mut asks = false;
    each_tag(xml, |tag| {
        let says = |name: &str, values: [&str; 2]| {
            tag.try_get_attribute(name)
                .ok()
                .flatten()
                .is_some_and(|it| values.contains(&&*it.value))
        };
        asks = tag.local_name().as_ref() == "calcPr"
            && (says("fullCalcOnLoad", ["1", "true"]) || says("calcCompleted", ["0", "false"]));
        Ok(!asks)
    })?;
    Ok(asks)
}

fn check_strings(xml: impl Read, most_bytes: u64) -> Result<()> {
    each_tag(xml, |tag| {
        if tag.local_name().as_ref() != "sst" {
            return Ok(true);
        }
        for attribute in tag.attributes() {
            let attribute = attribute.map_err(unreadable)?;
            let fits = |count: u64| count <= most_bytes / "<si></si>".len() as u64;
            if attribute.key.local_name().as_ref() == "uniqueCount"
                && !attribute.value.parse().map_or(true, fits)
            {
                return Err(unreadable("it claims more strings than it can hold"));
            }
        }
        Ok(false)
    })
}

/// Each style gets a copy of its font's name and of its number format.
fn check_styles(xml: impl Read) -> Result<()> {
    let (mut styles, mut tags, mut longest) = (0usize, 0, 0);
    each_tag(xml, |tag| {
        styles += usize::from(tag.local_name().as_ref() == "xf");
        (tags, longest) = (tags + 1, longest.max(tag.len()));
        match styles.saturating_mul(longest).saturating_add(tags * STYLE_BYTES) {
            ..=MAX_STYLE_BYTES => Ok(true),
            _ => Err(Error::new("the workbook has too many styles").hint("save the sheet as CSV")),
        }
    })
}

/// Gives `each` the opening tags of `xml`, for as long as it returns true.
fn each_tag(xml: impl Read, mut each: impl FnMut(&BytesStart<'_>) -> Result<bool>) -> Result<()> {
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(xml));
    reader.config_mut().check_end_names = false;
    reader.config_mut().expand_empty_elements = true;
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).map_err(unreadable)? {
            Event::Start(tag) if !each(&tag)? => return Ok(()),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}
