//! `geoplace_ordering`, whose fields are no part of the header.

use core::mem::MaybeUninit;
use core::pin::Pin;

use super::error::{Result, geoplace_error};
use super::migration::{GEOPLACE_ORDERING_SIZE, geoplace_migration};
use super::pointer::Pointers;
use crate::pace::Pace;
use crate::workspace::Space;
use crate::{Budget, Error, Workspace};

type End = core::result::Result<geoplace_migration, Error>;

#[repr(C)]
pub struct geoplace_ordering {
    /// Its own address. That no longer matches once the workspace has been moved, or most likely reused.
    address: usize,
    /// They know the workspace.
    pub(super) pointers: Pointers,
    /// The caller keeps the tables and the workspace for as long as it takes steps.
    pace: &'static Pace,
    work: Pin<&'static mut dyn Future<Output = End>>,
    end: Option<End>,
}

impl geoplace_ordering {
    /// Keeps the `work` at the start of `buffer`, and lends it the rest.
    pub(super) fn keep<F: Future<Output = End> + 'static>(
        pointers: Pointers,
        buffer: &'static mut [MaybeUninit<u8>],
        work: impl FnOnce(&'static Pace, Workspace<'static>) -> F,
    ) -> Result<*mut Self> {
        const { assert!(size_of::<F>() + size_of::<Self>() + 128 <= GEOPLACE_ORDERING_SIZE) };
        let (state, rest) =
            buffer.split_at_mut_checked(GEOPLACE_ORDERING_SIZE).ok_or(Error::Workspace)?;
        let mut space = Space::over(state);
        let pace = &*space.keep(|_| Ok::<_, Error>(Pace::default()))?;
        let work = space.pin(|| work(pace, Workspace::uninit(rest)))?;
        let ordering =
            space.keep(|_| Ok::<_, Error>(Self { address: 0, pointers, pace, work, end: None }))?;
        ordering.address = (&raw const *ordering).addr();
        Ok(ordering)
    }

    /// The ordering at `ordering`, which [`Self::keep`] has returned.
    pub(super) unsafe fn admit<'a>(ordering: *mut Self) -> Result<&'a mut Self> {
        // SAFETY: the caller's contract.
        unsafe {
            let place = Pointers::NO_WORKSPACE.item_mut(ordering)?;
            if place.as_ptr().cast::<usize>().read() != ordering.addr() {
                return Err(geoplace_error::Workspace);
            }
            Ok(place.assume_init_mut())
        }
    }

    /// Works for about so many `steps`, and gives the result once there is one.
    pub(super) fn step(&mut self, steps: u64) -> Option<End> {
        if self.end.is_none() && steps > 0 {
            self.end =
                self.pace.run(self.work.as_mut(), &mut Budget::max_steps(steps), |_| {}).ok();
        }
        self.end
    }
}
