//! The searches that C holds by a pointer. Their fields are no part of the header.

use super::error::{Result, geoplace_error};
use super::pointer::Pointers;
use crate::plan::{resume, store};
use crate::workspace::Space;

// The caller keeps the tables and the workspace for as long as it takes steps.
pub type geoplace_search = Search<resume::Planning<'static>>;
pub type geoplace_store_search = Search<store::resume::Planning<'static>>;

#[repr(C)]
pub struct Search<P> {
    /// Its own address. That no longer matches once the workspace has been moved, or most likely reused.
    address: usize,
    pub(super) planning: P,
    /// They know the workspace.
    pub(super) pointers: Pointers,
}

impl<P: 'static> Search<P> {
    pub(super) fn keep(
        planning: P,
        pointers: Pointers,
        space: &mut Space<'static>,
    ) -> Result<*mut Self> {
        let search =
            space.keep(|_| Ok::<_, geoplace_error>(Self { address: 0, planning, pointers }))?;
        search.address = (&raw const *search).addr();
        Ok(search)
    }

    /// The search at `search`, which [`Self::keep`] has returned.
    pub(super) unsafe fn admit<'a>(search: *mut Self) -> Result<&'a mut Self> {
        // SAFETY: the caller's contract.
        unsafe {
            let place = Pointers::NO_WORKSPACE.item_mut(search)?;
            if place.as_ptr().cast::<usize>().read() != search.addr() {
                return Err(geoplace_error::Workspace);
            }
            Ok(place.assume_init_mut())
        }
    }
}
