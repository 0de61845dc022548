//! Where demand plays no part, most files are one of a few kinds.
//!
//! Files of one kind have the same valid classes, and use the rows in proportion to their sizes. So one
//! stands for all in the search for the least stretch.

use super::crew::Crew;
use super::tuning;
use crate::budget::Stopped;
use crate::plan::store::formulation::{Total, Window};

/// A file's least and most copies, whether it is written, and how many sites are large enough for it.
type Traits = (u32, u32, bool, usize);

#[derive(Clone, Copy)]
pub(super) struct Kind {
    traits: Traits,
    /// Its largest file, and the size of all.
    pub(super) file: usize,
    pub(super) size: u64,
}

#[derive(Default)]
pub(super) struct Kinds {
    pub(super) list: heapless::Vec<Kind, { tuning::KINDS }>,
    /// How many files are of no kind, and their size.
    pub(super) strays: usize,
    pub(super) stray_size: u64,
}

impl Kinds {
    pub(super) fn find(crew: &mut Crew<'_, '_>) -> Result<Self, Stopped> {
        let (mut kinds, store) = (Self::default(), crew.window.form.store);
        for file in 0..store.files() {
            let (traits, size) = (traits(&crew.window, file), store.size(file));
            if let Some(kind) = kinds.list.iter_mut().find(|kind| Some(kind.traits) == traits) {
                kind.file = if size > store.size(kind.file) { file } else { kind.file };
                kind.size += size;
            } else if traits
                .is_none_or(|traits| kinds.list.push(Kind { traits, file, size }).is_err())
            {
                (kinds.strays, kinds.stray_size) = (kinds.strays + 1, kinds.stray_size + size);
            }
            crew.budget.spend(8)?;
        }
        Ok(kinds)
    }

    /// The place of `file`'s kind in the list.
    #[inline]
    pub(super) fn of(&self, window: &Window<'_>, file: usize) -> Option<usize> {
        let traits = traits(window, file)?;
        self.list.iter().position(|kind| kind.traits == traits)
    }
}

#[inline]
fn traits(Window { form, tables, smallest_site, .. }: &Window<'_>, file: usize) -> Option<Traits> {
    let (store, mut is_written) = (form.store, false);
    tables.writes.inspect(|writes| writes.for_each(file, |_, _| is_written = true));
    let is_particular =
        [Total::Moves, Total::Moved, Total::Slow].iter().any(|&it| form.rows.has(it));
    if is_particular || form.has_rules(file) || is_written && !form.is_linked {
        return None;
    }
    let roomy = match store.size(file) {
        size if size <= *smallest_site => usize::MAX,
        size => (0..form.sites).filter(|&site| store.capacity(site) >= size).count(),
    };
    Some((store.copies(file), store.max_copies(file), is_written, roomy))
}
