//! What C holds by a pointer into a workspace. The fields are no part of the header.

use super::error::{Result, geoplace_error};
use super::migration::geoplace_migration;
use super::packed::geoplace_packed;
use super::pointer::Pointers;
use super::task::Task;
use crate::Copies;
use crate::plan::{resume, store};
use crate::workspace::Space;

// The caller keeps the tables and the workspace for as long as it uses one.
pub type geoplace_search = Handle<resume::Planning<'static>>;
pub type geoplace_store_search = Handle<store::resume::Planning<'static>>;
pub type geoplace_ordering = Handle<Task<geoplace_migration>>;
pub type geoplace_packing = Handle<Task<geoplace_packed>>;
pub type geoplace_bulk_placement = Handle<Copies<'static>>;

/// The bytes that are enough for a [`Handle`] at any address.
pub(super) const HANDLE_SIZE: usize = 256;

#[repr(C)]
pub struct Handle<T> {
    /// Its own address. That no longer matches once the workspace has been moved, or most likely reused.
    address: usize,
    pub(super) held: T,
    /// They know the workspace.
    pub(super) pointers: Pointers,
}

impl<T: 'static> Handle<T> {
    pub(super) fn keep(
        held: T,
        pointers: Pointers,
        space: &mut Space<'static>,
    ) -> Result<*mut Self> {
        let handle =
            space.keep(|_| Ok::<_, geoplace_error>(Self { address: 0, held, pointers }))?;
        handle.address = (&raw const *handle).addr();
        Ok(handle)
    }

    /// What is at `handle`, which [`Self::keep`] has returned.
    pub(super) unsafe fn admit<'a>(handle: *mut Self) -> Result<&'a mut Self> {
        // SAFETY: the caller's contract.
        unsafe { Self::check(handle).map(|()| &mut *handle) }
    }

    /// The same, for a call that may run beside others.
    pub(super) unsafe fn admit_shared<'a>(handle: *const Self) -> Result<&'a Self> {
        // SAFETY: the caller's contract.
        unsafe { Self::check(handle).map(|()| &*handle) }
    }

    unsafe fn check(handle: *const Self) -> Result<()> {
        Pointers::NO_WORKSPACE.check(handle.addr(), align_of::<Self>(), size_of::<Self>())?;
        // SAFETY: the caller's contract.
        let is_intact = unsafe { handle.cast::<usize>().read() } == handle.addr();
        if is_intact { Ok(()) } else { Err(geoplace_error::Workspace) }
    }
}
