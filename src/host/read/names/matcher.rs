//! How a name from one file finds its place among those of another.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;

use super::{Folding, Names, nearest};
use crate::host::read::error::{Error, Result, quoted, some_of};
use crate::host::read::source::Reading;

/// Finds names in a list: exactly if it can, and loosely if that leaves no doubt.
#[derive(Debug)]
pub struct Matcher<'a> {
    pub names: &'a Names,
    /// What the names are names of.
    noun: &'static str,
    /// Whether only the very name will do.
    pub is_exact: bool,
    loose: OnceCell<Folding<'a>>,
    /// The names that were matched loosely.
    respelled: RefCell<BTreeMap<String, usize>>,
}

impl<'a> Matcher<'a> {
    pub fn new(noun: &'static str, names: &'a Names) -> Self {
        Self { names, noun, is_exact: false, loose: OnceCell::new(), respelled: RefCell::default() }
    }

    /// For the names that `reading` meets.
    pub fn of(reading: &Reading<'_>, noun: &'static str, names: &'a Names) -> Self {
        Self { is_exact: reading.source.is_exact(), ..Self::new(noun, names) }
    }

    /// Whether `name` matches at all, even if it matches several.
    pub fn knows(&self, name: &str) -> bool {
        self.names.position(name).is_some() || !self.alike(name).is_empty()
    }

    /// The number of `name`, if it has one. It is an error for it to match several.
    #[inline]
    pub fn find(&self, name: &str) -> Result<Option<usize>> {
        match self.names.position(name) {
            None => self.find_loosely(name),
            found => Ok(found),
        }
    }

    pub fn require(&self, name: &str) -> Result<usize> {
        self.find(name)?.ok_or_else(|| self.unknown(name))
    }

    pub fn unknown(&self, name: &str) -> Error {
        let place = match self.noun {
            _ if self.is_exact => "",
            "site" => " in the RTT table",
            _ => " in the demand",
        };
        Error::new(format_args!("no {} named {}{place}", self.noun, quoted(name)))
            .near(nearest(name, self.names.iter()))
    }

    /// Says which names were matched loosely.
    pub fn report(&self, reading: &Reading<'_>) {
        let respelled = self.respelled.take();
        report_spellings(
            reading,
            respelled.iter().map(|(name, &found)| (&**name, &self.names[found])),
        );
    }

    /// The same for a name that is known not to be there exactly.
    pub fn find_loosely(&self, name: &str) -> Result<Option<usize>> {
        if let Some(&number) = self.respelled.borrow().get(name) {
            return Ok(Some(number));
        }
        match *self.alike(name) {
            [] => Ok(None),
            [number] => {
                self.respelled.borrow_mut().insert(name.into(), number);
                Ok(Some(number))
            }
            ref several => {
                let alike = several.iter().map(|&number| quoted(&self.names[number]));
                let cause = format!("{} could be any of {}", quoted(name), some_of(alike));
                Err(Error::new(cause).hint("spell it exactly"))
            }
        }
    }

    fn alike(&self, name: &str) -> Vec<usize> {
        if self.is_exact {
            return Vec::new();
        }
        self.loose.get_or_init(|| Folding::new(self.names)).alike(name).collect()
    }
}

/// Says that the first name of each pair was taken for the second.
pub fn report_spellings<'a>(
    reading: &Reading<'_>,
    pairs: impl Iterator<Item = (&'a str, &'a str)>,
) {
    let pairs =
        some_of(pairs.map(|(typed, name)| format!("{} as {}", quoted(typed), quoted(name))));
    if !pairs.is_empty() {
        reading.note(format_args!("read {pairs}"));
    }
}
