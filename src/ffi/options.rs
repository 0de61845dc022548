//! `geoplace_options`: the limits and the budget of a search.

use core::ffi::c_void;
use core::ptr;
use core::sync::atomic::{AtomicI32, Ordering};

use super::error::{Result, geoplace_error};
use super::pointer::Pointers;
use super::versioned::{Versioned, end_of, init};
use crate::{Budget, Progress, Ratio, Stretch};

/// The stop callback is called once this many steps have passed since its last call.
pub const GEOPLACE_STOP_INTERVAL: u32 = 16_384;

const _: () = assert!(GEOPLACE_STOP_INTERVAL as u64 == Budget::STOP_INTERVAL);

/// Which limits a plan must keep. Within them, it has the least cost.
#[repr(C)]
pub enum geoplace_stretch {
    /// The least stretch that any plan achieves.
    Least = 0,
    /// Each reader's floor times `max_stretch`.
    AtMost = 1,
    /// No limits but `max_latency`.
    None = 2,
}

/// An exact fraction. In a result where it does not apply, it is 0/0.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct geoplace_ratio {
    pub numerator: u32,
    pub denominator: u32,
}

impl geoplace_ratio {
    pub(super) const NONE: Self = Self { numerator: 0, denominator: 0 };
}

impl From<Ratio> for geoplace_ratio {
    fn from(ratio: Ratio) -> Self {
        Self { numerator: ratio.numerator(), denominator: ratio.denominator() }
    }
}

/// The state of a running search.
#[repr(C)]
pub struct geoplace_progress {
    pub struct_size: u32,
    /// 1 once there is a plan. Until then `stretch` and `cost` are 0.
    pub has_plan: u32,
    pub stretch: geoplace_ratio,
    pub cost: u64,
    /// No plan within that plan's limits costs less.
    pub bound: u64,
    pub steps: u64,
}

impl From<&Progress> for geoplace_progress {
    #[inline(always)] // One frame fewer at the very top of a search's stack.
    fn from(progress: &Progress) -> Self {
        Self {
            struct_size: size_of::<Self>() as u32,
            has_plan: progress.cost.is_some().into(),
            stretch: progress.stretch.map_or(geoplace_ratio::NONE, Into::into),
            cost: progress.cost.unwrap_or(0),
            bound: progress.bound,
            steps: progress.steps,
        }
    }
}

/// Wherever a call takes these, NULL means the defaults: the least stretch, and no end but a proof.
/// That can take very long, so set `max_steps`, `stop` or `gap` for all but small problems.
#[repr(C)]
pub struct geoplace_options {
    pub struct_size: u32,
    /// A `geoplace_stretch`.
    pub stretch: u32,
    /// For `GEOPLACE_STRETCH_AT_MOST`; at least 1. Default: 1/1, which meets every floor.
    pub max_stretch: geoplace_ratio,
    /// Called as the search runs, or NULL. Read a clock or feed a watchdog here, and return non-zero
    /// to end the search with its best plan.
    pub stop: Option<
        unsafe extern "C" fn(context: *mut c_void, progress: *const geoplace_progress) -> i32,
    >,
    /// Passed to `stop`.
    pub context: *mut c_void,
    /// Ends the search after this many steps, each a nanosecond or two on a server. Default:
    /// `GEOPLACE_UNLIMITED`.
    pub max_steps: u64,
    /// Ends the search once `(cost - bound) / cost` is proven to be at most this, such as 1/100. For a
    /// store the cost is its objective, and the least stretch is proven first. The coded search, the
    /// paper's method and the assignment take no notice of it. Default: 0/0; a numerator of 0 is none.
    pub gap: geoplace_ratio,
}

// SAFETY: it holds only numbers and pointers that may be null, the widest last.
unsafe impl Versioned for geoplace_options {
    const FIRST_SIZE: usize = end_of!(max_steps);
    const DEFAULT: Self = Self {
        struct_size: 0,
        stretch: geoplace_stretch::Least as u32,
        max_stretch: geoplace_ratio { numerator: 1, denominator: 1 },
        stop: None,
        context: ptr::null_mut(),
        max_steps: u64::MAX,
        gap: geoplace_ratio::NONE,
    };

    fn skipped_init(&self) -> bool {
        self.max_steps == 0 && self.max_stretch.numerator | self.max_stretch.denominator == 0
    }
}

impl geoplace_options {
    pub(super) fn stretch(&self) -> Result<Stretch> {
        let geoplace_ratio { numerator, denominator } = self.max_stretch;
        match self.stretch {
            kind if kind == geoplace_stretch::Least as u32 => Ok(Stretch::Least),
            kind if kind == geoplace_stretch::None as u32 => Ok(Stretch::None),
            kind if kind == geoplace_stretch::AtMost as u32 => Ratio::new(numerator, denominator)
                .filter(|_| numerator >= denominator)
                .map(Stretch::AtMost)
                .ok_or(geoplace_error::Stretch),
            _ => Err(geoplace_error::Option),
        }
    }

    pub(super) fn gap(&self) -> Result<Option<Ratio>> {
        let geoplace_ratio { numerator, denominator } = self.gap;
        let gap = || Ratio::new(numerator, denominator).ok_or(geoplace_error::Option);
        (numerator > 0).then(gap).transpose()
    }

    /// Runs `search` on the budget that these options set.
    #[inline]
    pub(super) fn with_budget<T>(
        &self,
        search: impl FnOnce(&mut Budget<'_>) -> Result<T>,
    ) -> Result<T> {
        let mut stop = |progress: &Progress| self.stops_at(progress);
        let mut budget = Budget::max_steps(self.max_steps).with_stop(&mut stop);
        if let Some(gap) = self.gap()? {
            budget = budget.with_gap(gap);
        }
        search(&mut budget)
    }

    /// The same for a search that takes no notice of a gap, and so need not carry its conversion.
    #[inline]
    pub(super) fn with_gapless_budget<T>(&self, search: impl FnOnce(&mut Budget<'_>) -> T) -> T {
        let mut stop = |progress: &Progress| self.stops_at(progress);
        search(&mut Budget::max_steps(self.max_steps).with_stop(&mut stop))
    }

    /// Asks the caller's `stop`, if there is one.
    #[inline(always)] // One frame fewer at the very top of a search's stack.
    pub(super) fn stops_at(&self, progress: &Progress) -> bool {
        let Some(stop) = self.stop else { return false };
        // SAFETY: the caller gave this function for this context.
        unsafe { stop(self.context, &geoplace_progress::from(progress)) != 0 }
    }
}

impl Pointers {
    /// A copy of the caller's options, or the defaults if it gave none.
    pub(super) unsafe fn options(
        &self,
        options: *const geoplace_options,
    ) -> Result<geoplace_options> {
        // SAFETY: the caller's contract.
        unsafe { self.or_default(options) }
    }
}

/// Sets every field to its default. Pass `sizeof *options`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_options_init(options: *mut geoplace_options, size: usize) -> i32 {
    // SAFETY: the caller's contract.
    unsafe { init(options, size) }
}

/// A ready-made `stop`. It returns the `int32_t` that `context` points to, read atomically, so that
/// another thread or a signal handler can end a search by setting it. With NULL it returns 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_stop_if_set(
    context: *mut c_void,
    _progress: *const geoplace_progress,
) -> i32 {
    // SAFETY: the caller's contract, but that this one number may be written meanwhile.
    let flag = unsafe { Pointers::NO_WORKSPACE.item(context.cast::<AtomicI32>()) };
    flag.map_or(0, |flag| flag.load(Ordering::Relaxed))
}
