//! What a migration is made of, and how the workspace keeps it.

use crate::workspace::List;
use crate::{Cost, NO_SITE, Site, Weight};

/// One step of a [`Migration`](super::Migration).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// A move: `site` takes a copy of `file`.
    #[non_exhaustive]
    Copy {
        /// The file.
        file: u32,
        /// The site that takes it.
        site: Site,
        /// The holder nearest to `site` at that time. There is none for a new file's first copy.
        /// It is one that `site` has no link to only if every holder is.
        source: Option<Site>,
    },
    /// `site` drops its copy of `file`.
    #[non_exhaustive]
    Delete {
        /// The file.
        file: u32,
        /// The site that drops it.
        site: Site,
    },
    /// `site`, which holds `file`, becomes its leader. Only [a store's migration](super::store) has these.
    #[non_exhaustive]
    Lead {
        /// The file.
        file: u32,
        /// The new leader.
        site: Site,
        /// The leader until then.
        from: Site,
    },
}

/// The store, part of the way through a [`Migration`](super::Migration).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stage {
    /// The steps taken.
    pub steps: usize,
    /// How many of them are copies.
    pub moves: u64,
    /// The sum of weight times latency, over the files that some site holds.
    pub cost: Cost,
    /// The demand for those files. `cost` over this is the average in microseconds.
    pub weight: Weight,
}

/// A step as the workspace keeps it: its file, then its site and its source or one of the marks below.
pub(super) type Packed = [u32; 2];
const NEW: Site = NO_SITE;
const DELETION: Site = NO_SITE - 1;
const LAST_DELETION: Site = NO_SITE - 2;
/// In the word of the file: it is a handover.
const LEAD: u32 = 1 << 31;

/// The steps so far.
pub(super) struct Steps<'w>(pub(super) List<'w, Packed>);

impl Steps<'_> {
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn push(&mut self, step: Step) {
        self.0.push(match step {
            Step::Copy { file, site, source } => pack(file, site, source.unwrap_or(NEW)),
            Step::Delete { file, site } => pack(file, site, DELETION),
            Step::Lead { file, site, from } => pack(file | LEAD, site, from),
        });
    }

    /// Appends a deletion that leaves no copy.
    pub(super) fn push_last_deletion(&mut self, file: u32, site: Site) {
        self.0.push(pack(file, site, LAST_DELETION));
    }
}

fn pack(file: u32, site: Site, source: Site) -> Packed {
    [file, u32::from(site) << 16 | u32::from(source)]
}

pub(super) fn unpack([file, sites]: Packed) -> Step {
    let site = (sites >> 16) as Site;
    match sites as Site {
        DELETION | LAST_DELETION => Step::Delete { file, site },
        from if file >= LEAD => Step::Lead { file: file ^ LEAD, site, from },
        source => Step::Copy { file, site, source: (source != NEW).then_some(source) },
    }
}

/// The file whose last copy `step` deletes, if it does.
pub(super) fn dropped(&[file, sites]: &Packed) -> Option<u32> {
    (sites as Site == LAST_DELETION).then_some(file)
}
