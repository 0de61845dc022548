//! `geoplace_terms`: what a store adds to a problem.

use core::ptr;

use super::error::{Refusal, Result, check, geoplace_error};
use super::options::geoplace_ratio;
use super::pointer::Pointers;
use super::problem::{CheckShape, Parts, geoplace_problem};
use super::uint128::geoplace_uint128;
use super::versioned::{Versioned, end_of, init};
use crate::model::limits;
use crate::{Error, Minimise, Problem, Quorum, Ratio, Slo, Store, Terms};

/// Whom a file's leader waits for before a write is done.
#[repr(C)]
pub enum geoplace_quorum {
    /// As for zones, with one more than half the file's least copies.
    Majority = 0,
    /// The nearest holders in `quorum_zones` zones, its own among them.
    Zones = 1,
    /// Every holder.
    All = 2,
}

/// The objective of a store's plan.
#[repr(C)]
pub enum geoplace_minimise {
    /// The cost of the reads and of the writes, and what `min_gain` adds.
    Latency = 0,
    /// The bill; among equal bills, the latency as far as the budget goes.
    Bill = 1,
}

/// Sizes, writes, failure and budgets. Every table may be NULL.
#[repr(C)]
pub struct geoplace_terms {
    pub struct_size: u32,
    /// Set by `geoplace_terms_init`.
    pub initialized: u32,
    /// `[sites]`: the room of each site in the unit of the sizes, in place of the problem's slots. The
    /// calls of this section then accept NULL for those.
    pub capacity: *const u64,
    /// `[files]`: the size of each file. Their sum must fit in 64 bits. NULL: 1 throughout.
    pub sizes: *const u64,
    /// `[files]`: the least copies of each file, 1 or more. NULL: the problem's `copies`.
    pub copies: *const u32,
    /// `[files]`: the most copies of each file, 1 or more.
    pub max_copies: *const u32,
    /// `[sites][files]`, in the unit of the demand. A write waits the writer's RTT to the file's leader,
    /// and then the leader's to its quorum.
    pub writes: *const u64,
    /// `[files]`: each file's leader today, or `GEOPLACE_NO_SITE`. It stays if no holder is better.
    pub current_leaders: *const u16,
    /// `[sites]`: the price of one unit of size. The bill is the sum of size times price over all
    /// copies. NULL: 1 throughout.
    pub prices: *const u32,
    /// No zone holds more copies of a file than this, and all of them count toward its copies and its
    /// quorum. Default: 0, with which a zone may hold any number and counts once.
    pub max_per_zone: u32,
    /// A `geoplace_quorum`.
    pub quorum: u32,
    pub quorum_zones: u32,
    /// If not 0, every limit holds whichever one zone is lost. Costs stay those of normal times.
    pub survive: u32,
    /// This share of the reads waits no longer than `slo_latency`. Default: 0/1.
    pub slo_share: geoplace_ratio,
    pub slo_latency: u32,
    /// A move is made only where it takes this much off the average latency.
    pub min_gain: u32,
    /// A `geoplace_minimise`.
    pub minimise: u32,
    /// Under `GEOPLACE_STRETCH_LEAST`, the limits are those of the least stretch times this. A few
    /// percent keep jitter in the RTTs from moving the plan. Default: 1/1.
    pub leeway: geoplace_ratio,
    /// The most that the sizes of the moves add up to. Default: `GEOPLACE_UNLIMITED`.
    pub max_moved: u64,
    /// Default: `GEOPLACE_UNLIMITED` in both words, so set both.
    pub max_bill: geoplace_uint128,
}

// SAFETY: it holds only numbers and raw pointers, the widest last.
unsafe impl Versioned for geoplace_terms {
    const FIRST_SIZE: usize = end_of!(max_bill);
    const DEFAULT: Self = Self {
        struct_size: 0,
        initialized: 1,
        capacity: ptr::null(),
        sizes: ptr::null(),
        copies: ptr::null(),
        max_copies: ptr::null(),
        writes: ptr::null(),
        current_leaders: ptr::null(),
        prices: ptr::null(),
        max_per_zone: 0,
        quorum: geoplace_quorum::Majority as u32,
        quorum_zones: 0,
        survive: 0,
        slo_share: geoplace_ratio { numerator: 0, denominator: 1 },
        slo_latency: 0,
        min_gain: 0,
        minimise: geoplace_minimise::Latency as u32,
        leeway: geoplace_ratio { numerator: 1, denominator: 1 },
        max_moved: u64::MAX,
        max_bill: geoplace_uint128 { low: u64::MAX, high: u64::MAX },
    };

    fn skipped_init(&self) -> bool {
        self.initialized == 0
    }
}

impl geoplace_terms {
    /// The terms that need no table.
    fn numbers<'a>(&self) -> Result<Terms<'a>> {
        let ratio = |it: geoplace_ratio| Ratio::new(it.numerator, it.denominator);
        let share = ratio(self.slo_share).ok_or(geoplace_error::Slo)?;
        Ok(Terms {
            max_per_zone: Some(self.max_per_zone).filter(|&most| most > 0),
            quorum: match self.quorum {
                kind if kind == geoplace_quorum::Majority as u32 => Quorum::Majority,
                kind if kind == geoplace_quorum::Zones as u32 => Quorum::Zones(self.quorum_zones),
                kind if kind == geoplace_quorum::All as u32 => Quorum::All,
                _ => return Err(geoplace_error::Quorum),
            },
            survive: self.survive != 0,
            slo: (share.numerator() > 0).then_some(Slo::new(share, self.slo_latency)),
            min_gain: self.min_gain,
            minimise: match self.minimise {
                kind if kind == geoplace_minimise::Latency as u32 => Minimise::Latency,
                kind if kind == geoplace_minimise::Bill as u32 => Minimise::Bill,
                _ => return Err(geoplace_error::Option),
            },
            leeway: ratio(self.leeway).ok_or(geoplace_error::Stretch)?,
            max_moved: Some(self.max_moved).filter(|&most| most != u64::MAX),
            max_bill: Some(self.max_bill.into()).filter(|&most| most != u128::MAX),
            ..Terms::default()
        })
    }
}

impl Pointers {
    /// The checked store that `problem` and `terms` describe.
    pub(super) unsafe fn store<'a>(
        &self,
        problem: *const geoplace_problem,
        terms: *const geoplace_terms,
    ) -> Result<Store<'a>> {
        // SAFETY: the caller's contract.
        unsafe { self.diagnose_store(problem, terms) }.map_err(|refusal| refusal.error)
    }

    unsafe fn diagnose_store<'a>(
        &self,
        problem: *const geoplace_problem,
        terms: *const geoplace_terms,
    ) -> core::result::Result<Store<'a>, Refusal> {
        // SAFETY: the caller's contract.
        let ((network, demand, rules), terms) = unsafe { self.store_parts(problem, terms) }?;
        network.check_rtts(0..network.sites() * network.sites())?;
        Store::new(Problem::new(network, demand)?.with_rules(rules)?, terms).map_err(|error| {
            if error == Error::Weight { geoplace_error::Writes.into() } else { error.into() }
        })
    }

    /// The same, unchecked.
    pub(super) unsafe fn store_parts<'a>(
        &self,
        problem: *const geoplace_problem,
        terms: *const geoplace_terms,
    ) -> Result<(Parts<'a>, Terms<'a>)> {
        // SAFETY: the caller's contract.
        unsafe { self.store_parts_within(problem, terms, limits::check_shape) }
    }

    /// The same within other limits.
    pub(super) unsafe fn store_parts_within<'a>(
        &self,
        problem: *const geoplace_problem,
        terms: *const geoplace_terms,
        check_shape: impl CheckShape,
    ) -> Result<(Parts<'a>, Terms<'a>)> {
        // SAFETY: the caller's contract, with each table's shape as the header gives it.
        unsafe {
            let given = self.or_default(terms)?;
            let mut problem = self.input(problem)?;
            problem.struct_size = size_of::<geoplace_problem>() as u32;
            if problem.capacity.is_null() && !given.capacity.is_null() {
                // The slots then count for nothing, and any row of numbers stands in for them.
                problem.capacity = problem.rtt;
            }
            let parts = self.parts_within(&raw const problem, check_shape)?;
            let (sites, files) = (parts.0.sites(), parts.1.files());
            let terms = Terms {
                capacity: self.optional(given.capacity, sites)?,
                sizes: self.optional(given.sizes, files)?,
                copies: self.optional(given.copies, files)?,
                max_copies: self.optional(given.max_copies, files)?,
                writes: self.optional(given.writes, sites * files)?,
                current_leaders: self.optional(given.current_leaders, files)?,
                prices: self.optional(given.prices, sites)?,
                ..given.numbers()?
            };
            Ok((parts, terms))
        }
    }

    /// A placement of `files` files at `sites` sites, and its leaders if they are given.
    pub(super) unsafe fn led<'a>(
        &self,
        (sites, files): (usize, usize),
        placement: *const u8,
        leaders: *const u16,
    ) -> Result<(&'a [u8], Option<&'a [u16]>)> {
        // SAFETY: the caller's contract.
        unsafe { Ok((self.table(placement, sites * files)?, self.optional(leaders, files)?)) }
    }
}

/// Sets every field to its default. Pass `sizeof *terms`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_terms_init(terms: *mut geoplace_terms, size: usize) -> i32 {
    // SAFETY: the caller's contract.
    unsafe { init(terms, size) }
}

/// Checks `problem` and `terms` as every call does, and sets `*entry` to the index of the entry at
/// fault, or else to `SIZE_MAX`. `entry` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_store_check(
    problem: *const geoplace_problem,
    terms: *const geoplace_terms,
    entry: *mut usize,
) -> i32 {
    let pointers = Pointers::NO_WORKSPACE;
    // SAFETY: the caller's contract.
    unsafe {
        check(pointers.optional_mut(entry, 1), || pointers.diagnose_store(problem, terms).map(drop))
    }
}
