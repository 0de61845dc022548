//! `geoplace_problem`: the network, the demand and the rules.

use core::ptr;

use super::error::{Refusal, Result, check};
use super::pointer::Pointers;
use super::versioned::{Versioned, end_of, init};
use crate::model::limits;
use crate::{Demand, Error, Network, Problem, Rule, Rules};

pub const GEOPLACE_MAX_SITES: usize = 4096;
pub const GEOPLACE_MAX_FILES: usize = 4_194_304;
/// The most sites times files.
pub const GEOPLACE_MAX_CELLS: usize = 134_217_728;
/// The longest RTT, about 16.8 s.
pub const GEOPLACE_MAX_RTT: u32 = 16_777_215;
/// The largest total demand, 2^36.
pub const GEOPLACE_MAX_WEIGHT: u64 = 68_719_476_736;

// cbindgen needs the numbers spelled out.
const _: () = assert!(
    GEOPLACE_MAX_SITES == crate::MAX_SITES
        && GEOPLACE_MAX_FILES == crate::MAX_FILES
        && GEOPLACE_MAX_CELLS == crate::MAX_CELLS
        && GEOPLACE_MAX_RTT == crate::MAX_RTT
        && GEOPLACE_MAX_WEIGHT == crate::MAX_WEIGHT
);

#[repr(C)]
#[expect(dead_code, reason = "the core reads these numbers itself")]
pub enum geoplace_rule_kind {
    /// The place holds at least one copy.
    Pin = 1,
    /// The place holds no copy.
    Forbid = 2,
    /// Every copy lies in this place, or in that of another such rule for the same file.
    Only = 3,
}

#[repr(C)]
#[expect(dead_code, reason = "the core reads these numbers itself")]
pub enum geoplace_scope {
    Site = 0,
    Region = 1,
}

/// One pin or ban.
#[repr(C)]
pub struct geoplace_rule {
    /// A `geoplace_rule_kind`.
    pub kind: u32,
    /// A `geoplace_scope`: whether `place` is a site's index or a number in `regions`.
    pub scope: u32,
    pub place: u32,
    pub file: u32,
}

const _: () = assert!(size_of::<geoplace_rule>() == size_of::<Rule>());

/// What to place, and where it can go. Only `sites`, `files`, `rtt` and `capacity` must be set.
#[repr(C)]
pub struct geoplace_problem {
    pub struct_size: u32,
    pub sites: u32,
    /// Files are of equal size, and a slot holds one.
    pub files: u32,
    /// Every file is held in at least this many zones. Default: 1.
    pub copies: u32,
    /// `[sites][sites]`: what the row's reader waits for the column's holder. It need be neither
    /// symmetric nor metric, and its diagonal counts as 0.
    pub rtt: *const u32,
    /// `[sites]`: the slots of each site, 0 or more.
    pub capacity: *const u32,
    /// `[sites][files]`: how much each reader asks for each file. NULL: 1 throughout.
    pub demand: *const u64,
    /// `[sites]`: each site's failure domain, a number below `sites`. NULL: a zone of its own.
    pub zones: *const u32,
    /// `[sites]`: each site's region, any number. NULL if no rule names a region.
    pub regions: *const u32,
    /// `[sites]`: a service level that replaces the site's limit and takes it out of the stretch, or
    /// `GEOPLACE_NO_LIMIT`. NULL: none.
    pub max_latency: *const u32,
    /// `[rule_count]`, in any order.
    pub rules: *const geoplace_rule,
    pub rule_count: usize,
    /// `[sites][files]`: today's placement, or NULL. Among equally good plans the one with the fewest
    /// moves is taken, a move being a copy that the plan has and this lacks.
    pub current: *const u8,
    /// The most moves from `current`. Default: `GEOPLACE_UNLIMITED`.
    pub max_moves: u64,
    /// Set by `geoplace_problem_init`, which tells a `max_moves` of 0 from one that was never set.
    pub initialized: u64,
}

// SAFETY: it holds only numbers and raw pointers, the widest last.
unsafe impl Versioned for geoplace_problem {
    const FIRST_SIZE: usize = end_of!(max_moves);
    const DEFAULT: Self = Self {
        struct_size: 0,
        sites: 0,
        files: 0,
        copies: 1,
        rtt: ptr::null(),
        capacity: ptr::null(),
        demand: ptr::null(),
        zones: ptr::null(),
        regions: ptr::null(),
        max_latency: ptr::null(),
        rules: ptr::null(),
        rule_count: 0,
        current: ptr::null(),
        max_moves: u64::MAX,
        initialized: 1,
    };

    fn skipped_init(&self) -> bool {
        self.initialized | self.max_moves == 0
    }
}

/// The tables of a problem, of which no entry has been looked at.
pub(super) type Parts<'a> = (Network<'a>, Demand<'a>, Rules<'a>);

/// Gives sites times files, once they are seen to be within some limits.
pub(super) trait CheckShape:
    FnOnce(usize, usize) -> core::result::Result<usize, Error>
{
}

impl<F: FnOnce(usize, usize) -> core::result::Result<usize, Error>> CheckShape for F {}

impl Pointers {
    /// The checked problem that `problem` describes.
    #[inline(never)] // Its copies of the struct are off the stack before a search starts.
    pub(super) unsafe fn problem<'a>(
        &self,
        problem: *const geoplace_problem,
    ) -> Result<Problem<'a>> {
        // SAFETY: the caller's contract.
        unsafe { self.diagnose(problem) }.map_err(|refusal| refusal.error)
    }

    unsafe fn diagnose<'a>(
        &self,
        problem: *const geoplace_problem,
    ) -> core::result::Result<Problem<'a>, Refusal> {
        // SAFETY: the caller's contract.
        let (network, demand, rules) = unsafe { self.parts(problem) }?;
        network.check_rtts(0..network.sites() * network.sites())?;
        Ok(Problem::new(network, demand)?.with_rules(rules)?)
    }

    /// The tables of `problem`, of which no entry has been looked at.
    #[inline(always)] // One copy of them fewer on the stack.
    pub(super) unsafe fn parts<'a>(&self, problem: *const geoplace_problem) -> Result<Parts<'a>> {
        // SAFETY: the caller's contract.
        unsafe { self.parts_within(problem, limits::check_shape) }
    }

    /// The same within other limits.
    #[inline(always)] // As for `parts`.
    pub(super) unsafe fn parts_within<'a>(
        &self,
        problem: *const geoplace_problem,
        check_shape: impl CheckShape,
    ) -> Result<Parts<'a>> {
        // SAFETY: the caller's contract, with each table's shape as the header gives it.
        unsafe {
            let given = self.input(problem)?;
            let (sites, files) = (given.sites as usize, given.files as usize);
            // The limits come first, since the length of every table rests on them.
            let cells = check_shape(sites, files)?;
            let rtt = self.table(given.rtt, sites * sites)?;
            let network = Network::unchecked(rtt, self.table(given.capacity, sites)?);
            let demand = match self.optional(given.demand, cells)? {
                Some(weights) => Demand::new(files, weights),
                None => Demand::uniform(files),
            };
            let rules = Rules {
                copies: given.copies,
                zones: self.optional(given.zones, sites)?,
                regions: self.optional(given.regions, sites)?,
                list: self.table(given.rules.cast::<Rule>(), given.rule_count)?,
                max_latency: self.optional(given.max_latency, sites)?,
                current: self.optional(given.current, cells)?,
                max_moves: (given.max_moves != u64::MAX).then_some(given.max_moves),
            };
            Ok((network, demand, rules))
        }
    }
}

/// Sets every field to its default. Pass `sizeof *problem`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_problem_init(problem: *mut geoplace_problem, size: usize) -> i32 {
    // SAFETY: the caller's contract.
    unsafe { init(problem, size) }
}

/// Checks `problem` as every call does, and sets `*entry` to the index of the RTT, zone or rule at
/// fault, or else to `SIZE_MAX`. `entry` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_problem_check(
    problem: *const geoplace_problem,
    entry: *mut usize,
) -> i32 {
    let pointers = Pointers::NO_WORKSPACE;
    // SAFETY: the caller's contract.
    unsafe { check(pointers.optional_mut(entry, 1), || pointers.diagnose(problem).map(drop)) }
}
