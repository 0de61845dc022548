//! The problem's files, to which the writes, the catalogue and today's placement may each add.

use std::collections::BTreeMap;

use super::Input;
use super::demand::check_size;
use super::error::{Result, quoted, some_of};
use super::names::{Cursor, Matcher, Names};
use super::source::Reading;
use crate::host::heap;
use crate::host::tables::{Renumbering, Weights};

impl Input {
    /// Adds files that nobody reads or writes. Returns where the earlier ones went, and the numbers
    /// of these.
    pub(super) fn add_files(&mut self, added: &Names) -> Result<(Renumbering, Vec<u32>)> {
        let (sites, listed) = (self.sites.len(), self.files.len());
        let files = listed + added.len();
        if added.is_empty() {
            return Ok((
                Renumbering { numbers: heap::collect(0..listed as u32), files },
                Vec::new(),
            ));
        }
        check_size(sites, files)?;
        // Numbered files stay in the order of their numbers.
        let is_sorted = self.files.is_sorted();
        let order = if is_sorted { added.order() } else { heap::collect(0..added.len()) };
        let mut earlier = std::mem::take(&mut self.files);
        earlier.forget_index();
        let (mut numbers, mut own) = (heap::with_capacity(listed), heap::filled(0, added.len()));
        let mut earlier = earlier.iter().peekable();
        for next in order.into_iter().map(Some).chain([None]) {
            let is_before = |name: &&str| !is_sorted || next.is_none_or(|it| *name < &added[it]);
            while let Some(name) = earlier.next_if(is_before) {
                numbers.push(self.files.push(name) as u32);
            }
            next.inspect(|&next| own[next] = self.files.push(&added[next]) as u32);
        }

        let moved = Renumbering { numbers, files };
        if listed > 0 {
            let demand = self.demand.take().unwrap_or_else(|| Weights::uniform(sites, listed));
            self.demand = Some(demand.renumbered(&moved));
        }
        self.writes = self.writes.take().map(|writes| writes.renumbered(&moved));
        Ok((moved, own))
    }

    /// Makes each of `names` a file of the problem, and returns where the earlier files went, and
    /// its number.
    ///
    /// A near miss of a file is that file, unless `names` spells it in another way too, or its
    /// table does and so `is_listed` it.
    pub(super) fn adopt(
        &mut self,
        names: &Names,
        is_listed: impl Fn(usize) -> bool,
        reading: &Reading<'_>,
    ) -> Result<(Renumbering, Vec<u32>)> {
        let matcher = Matcher::of(reading, "file", &self.files);
        let mut cursor = Cursor::default();
        let position = |name| Some(cursor.find(&self.files, name)? as u32);
        let mut found = heap::collect(names.iter().map(position));
        let mut spellings = BTreeMap::<usize, Vec<usize>>::new();
        for at in (0..names.len()).filter(|&at| found[at].is_none()) {
            if let Some(file) = matcher.find_loosely(&names[at])? {
                spellings.entry(file).or_default().push(at);
            }
        }
        drop(matcher);
        let (same, apart): (Vec<_>, Vec<_>) = spellings.iter().partition(|(file, others)| {
            others.len() == 1 && !is_listed(**file) && names.position(&self.files[**file]).is_none()
        });
        same.iter().for_each(|&(&file, others)| found[others[0]] = Some(file as u32));
        let pairs = |found: &[(&usize, &Vec<usize>)], link: &str| {
            some_of(found.iter().map(|&(&file, others)| {
                format!("{} {link} {}", quoted(&names[others[0]]), quoted(&self.files[file]))
            }))
        };
        if !same.is_empty() {
            reading.note(format_args!("read {}", pairs(&same, "as")));
        }
        if !apart.is_empty() {
            let pairs = pairs(&apart, "and");
            reading.warn(format_args!("these are different files, though spelt alike: {pairs}"));
        }

        let new: Vec<usize> = (0..names.len()).filter(|&at| found[at].is_none()).collect();
        let (moved, added) = match new.len() == names.len() {
            true => self.add_files(names)?,
            false => self.add_files(&names.select(&new))?,
        };
        let mut added = added.into_iter();
        let known = found.into_iter().map(|file| Some(moved.numbers[file? as usize]));
        let numbers = known.filter_map(|number| number.or_else(|| added.next())).collect();
        Ok((moved, numbers))
    }
}
