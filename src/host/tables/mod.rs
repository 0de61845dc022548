//! Tables of sites by files, whose memory grows with their entries.

mod held;
mod marks;
mod renumbering;
mod weights;

pub use held::{BySite, Held};
pub use marks::Marks;
pub use renumbering::Renumbering;
pub use weights::Weights;

use crate::{MAX_CELLS, MAX_FILES};

/// The most files on so many `sites` for which the core takes whole tables.
pub fn most_whole(sites: usize) -> usize {
    MAX_FILES.min(MAX_CELLS / sites.max(1))
}

/// The most files on so many `sites`.
pub fn most_files(sites: usize) -> usize {
    crate::Bulk::MAX_FILES.min(crate::Bulk::MAX_CELLS / sites.max(1))
}
