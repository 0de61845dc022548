//! The files that a name or a pattern stands for.

use std::cell::OnceCell;

use wildmatch::WildMatch;

use super::error::{Error, Result, quoted};
use super::escape::from_cell;
use super::names::{Matcher, Names, folded, nearest};
use super::source::Reading;

/// The most files that the patterns of one table may fit, each counted once for every pattern.
pub const MAX_MATCHES: usize = 1 << 24;

pub struct Patterns<'a> {
    pub matcher: Matcher<'a>,
    reading: &'a Reading<'a>,
    /// The files in the order of their names, in which a pattern's prefix marks off a range.
    order: OnceCell<Vec<usize>>,
}

impl<'a> Patterns<'a> {
    pub fn new(reading: &'a Reading<'a>, files: &'a Names) -> Self {
        Self { matcher: Matcher::of(reading, "file", files), reading, order: OnceCell::new() }
    }

    /// In a large problem, each file may be fitted a few times.
    pub fn check_matches(&self, matches: usize) -> Result<()> {
        match MAX_MATCHES.max(4 * self.matcher.names.len()) {
            most if matches <= most => Ok(()),
            most => Err(Error::new(format_args!("the patterns fit over {most} files in all"))),
        }
    }

    /// The file named, or else the files that fit it as a pattern.
    pub fn fitting(&self, name: &str) -> Result<Vec<usize>> {
        let (names, reading) = (self.matcher.names, self.reading);
        let unescaped = names.position(&from_cell(name)).filter(|_| !reading.source.is_exact());
        if let Some(file) = unescaped.or(names.position(name)) {
            return Ok(vec![file]);
        }
        let Some((prefix, _)) = name.split_once(['*', '?']) else {
            return Ok(vec![self.matcher.require(name)?]);
        };
        let order = self.order.get_or_init(|| names.order());
        let range = order[order.partition_point(|&file| &names[file] < prefix)..].iter();
        let range = range.copied().take_while(|&file| names[file].starts_with(prefix));
        let pattern = WildMatch::new(name);
        let mut files: Vec<usize> = range.filter(|&file| pattern.matches(&names[file])).collect();
        if files.is_empty() {
            let pattern = WildMatch::new(&folded(name));
            let loose = (0..names.len()).filter(|_| !reading.source.is_exact());
            files.extend(loose.filter(|&file| pattern.matches(&folded(&names[file]))));
            let Some(&first) = files.first() else {
                let error = Error::new(format_args!("no file fits the pattern {}", quoted(name)));
                let starts = names.iter().filter_map(|file| file.get(..prefix.len()));
                return Err(error.near(
                    nearest(prefix, starts).map(|start| name.replacen(prefix, start, 1)).as_deref(),
                ));
            };
            reading.note(format_args!(
                "read {} as fitting names such as {}",
                quoted(name),
                quoted(&names[first])
            ));
        }
        Ok(files)
    }
}
