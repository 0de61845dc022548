//! Error codes and their texts.

use core::ffi::{CStr, c_char};

use crate::{Error, Input};

/// What a call returns unless it returns a `geoplace_error`.
pub const GEOPLACE_OK: i32 = 0;

/// Why a call refused its arguments. `geoplace_error_text` explains each.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum geoplace_error {
    Null = -1,
    Misaligned = -2,
    Overflow = -3,
    Overlap = -4,
    StructSize = -5,
    Option = -6,
    Workspace = -7,
    Unsupported = -8,
    Sites = -9,
    Files = -10,
    Cells = -11,
    Rtt = -12,
    Capacity = -13,
    Demand = -14,
    Copies = -15,
    Zones = -16,
    Rules = -17,
    Current = -18,
    Stretch = -19,
    Placement = -20,
    Site = -21,
    File = -22,
    Costs = -23,
    Graph = -24,
    Coloring = -25,
    Code = -26,
    Data = -27,
    Output = -28,
    Rank = -29,
    Coordinates = -30,
    NoLink = -31,
    Init = -32,
    Truncated = -33,
    Corrupt = -34,
    Format = -35,
    Names = -36,
    Decay = -37,
    Leaders = -38,
    Sizes = -39,
    MaxCopies = -40,
    Writes = -41,
    Quorum = -42,
    Slo = -43,
    Prices = -44,
    MinGain = -45,
}

/// The texts of `GEOPLACE_OK` and then of each error, in order.
const TEXTS: [&CStr; 1 + (geoplace_error::MinGain as i32).unsigned_abs() as usize] = [
    c"no error",
    c"a pointer that must be given is NULL",
    c"a pointer is not aligned for its type",
    c"a size is more than memory can hold",
    c"an argument overlaps memory that the call writes; a result needs a workspace of its own",
    c"struct_size is not set, or the struct sets a field that is newer than this library",
    c"an option has a value that this library does not know",
    c"the workspace is too small; ask the call's _workspace_size function",
    c"this call cannot honour one of the problem's rules, or a problem of this size",
    c"sites must be from 1 to GEOPLACE_MAX_SITES",
    c"files must be from 1 to GEOPLACE_MAX_FILES, or in bulk to GEOPLACE_BULK_MAX_FILES",
    c"sites times files must be at most GEOPLACE_MAX_CELLS, or in bulk GEOPLACE_BULK_MAX_CELLS",
    c"rtt: an entry is negative, not a number or over GEOPLACE_MAX_RTT",
    c"capacity: a site, or the whole network, has too few slots for this",
    c"demand: an entry is out of range or order, it is given twice, or the total is over GEOPLACE_MAX_WEIGHT",
    c"copies must be 1 or more",
    c"zones: each must be below the number of sites",
    c"rules: one has an unknown kind or scope, or names no site, region or file of the problem",
    c"current: it is needed and NULL, it is given twice, or an entry is out of range or order",
    c"stretch: the ratio must be at least 1, with a denominator that is not 0",
    c"placement: an entry is out of range or order, or it does not fit the problem",
    c"a site's index or position is out of range",
    c"a file's index is out of range",
    c"costs: an entry or the size of the matrix is out of range",
    c"graph: a row names its own site, or one past the last",
    c"coloring: an entry is neither 0 nor 1, or no site has some color",
    c"code: its files or holders are not those of the problem, or a file has no recovery",
    c"data: the buffers do not match the coefficients",
    c"an output is too short, or not of the length that it must have",
    c"code: its rank is too low, so some file cannot be recovered",
    c"a latitude is outside -90 to 90, or a longitude outside -180 to 180",
    c"rtt: an entry is GEOPLACE_NO_LINK, and this call needs a link between every two sites",
    c"a struct was not filled by its _init function, so a limit such as max_moves is 0",
    c"the packed placement is cut short",
    c"this is no packed placement, or it is damaged",
    c"the packed placement is in a later version's format",
    c"names: each site and then each file must have one, followed by a zero byte",
    c"decay: the ratio must be at most 1, with a denominator that is not 0",
    c"leaders: one is no site, or does not hold its file",
    c"sizes: their sum must fit in 64 bits",
    c"max_copies must be 1 or more",
    c"writes: with the demand they are over GEOPLACE_MAX_WEIGHT, are given twice, or a list is out of range or order",
    c"quorum: it is of no known kind, or has no zones",
    c"slo_share: the ratio must be at most 1, with a denominator that is not 0",
    c"prices: there must be one for each site",
    c"min_gain must be at most GEOPLACE_MAX_RTT",
];

impl From<Error> for geoplace_error {
    fn from(error: Error) -> Self {
        match error {
            Error::Length(input) | Error::Range(input, _) => input.into(),
            Error::Sites => Self::Sites,
            Error::Files => Self::Files,
            Error::Cells => Self::Cells,
            Error::Rtt(_) => Self::Rtt,
            Error::NoLink(_) => Self::NoLink,
            Error::Weight => Self::Demand,
            Error::Truncated => Self::Truncated,
            Error::Corrupt => Self::Corrupt,
            Error::Format => Self::Format,
            Error::Workspace => Self::Workspace,
            Error::Rank(_) => Self::Rank,
            Error::Unsupported(_) => Self::Unsupported,
        }
    }
}

impl From<Input> for geoplace_error {
    fn from(input: Input) -> Self {
        match input {
            Input::Rtt | Input::MaxLatency => Self::Rtt,
            Input::Capacity => Self::Capacity,
            Input::Demand => Self::Demand,
            Input::Copies => Self::Copies,
            Input::Zones => Self::Zones,
            Input::Regions | Input::Rules => Self::Rules,
            Input::Current | Input::MaxMoves => Self::Current,
            Input::Stretch => Self::Stretch,
            Input::Placement => Self::Placement,
            Input::Site => Self::Site,
            Input::File => Self::File,
            Input::Costs => Self::Costs,
            Input::Graph => Self::Graph,
            Input::Coloring => Self::Coloring,
            Input::Code => Self::Code,
            Input::Data => Self::Data,
            Input::Output => Self::Output,
            Input::Names => Self::Names,
            Input::Decay => Self::Decay,
            Input::Leaders => Self::Leaders,
            Input::Sizes => Self::Sizes,
            Input::MaxCopies | Input::MaxPerZone => Self::MaxCopies,
            Input::Writes => Self::Writes,
            Input::Quorum => Self::Quorum,
            Input::Slo => Self::Slo,
            Input::Prices => Self::Prices,
            Input::MinGain => Self::MinGain,
        }
    }
}

pub(super) type Result<T> = core::result::Result<T, geoplace_error>;

/// Runs the body of an export, in which `?` returns an error code.
#[inline]
pub(super) fn answer(body: impl FnOnce() -> Result<()>) -> i32 {
    body().map_or_else(|error| error as i32, |()| GEOPLACE_OK)
}

/// Borrows the value of `result`. Moving it out with `?` would put a second copy on the stack, for as
/// long as a search runs on top of it.
#[inline]
pub(super) fn in_place<T, E: Copy + Into<geoplace_error>>(
    result: &core::result::Result<T, E>,
) -> Result<&T> {
    result.as_ref().map_err(|&error| error.into())
}

/// An error, and the index of the entry at fault if it was one entry.
pub(super) struct Refusal {
    pub(super) error: geoplace_error,
    entry: Option<usize>,
}

impl From<geoplace_error> for Refusal {
    fn from(error: geoplace_error) -> Self {
        Self { error, entry: None }
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        let entry = match error {
            Error::Rtt(entry) | Error::Range(_, entry) | Error::Rank(entry) => Some(entry),
            _ => None,
        };
        Self { error: error.into(), entry }
    }
}

/// Runs the body of a `_check` export, and reports the entry at fault if the caller asked for it.
pub(super) fn check(
    entry: Result<Option<&mut [usize]>>,
    body: impl FnOnce() -> core::result::Result<(), Refusal>,
) -> i32 {
    answer(|| {
        let (entry, refusal) = (entry?, body().err());
        if let Some([entry]) = entry {
            *entry = refusal.as_ref().and_then(|refusal| refusal.entry).unwrap_or(usize::MAX);
        }
        refusal.map_or(Ok(()), |refusal| Err(refusal.error))
    })
}

/// The library's `GEOPLACE_VERSION`, which may be later than the header's.
#[unsafe(no_mangle)]
pub extern "C" fn geoplace_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// The library's `GEOPLACE_VERSION_NUMBER`.
#[unsafe(no_mangle)]
pub extern "C" fn geoplace_version_number() -> u32 {
    crate::serve::VERSION
}

/// One line of English for any `error`. It is never NULL, and never to be freed.
#[unsafe(no_mangle)]
pub extern "C" fn geoplace_error_text(error: i32) -> *const c_char {
    let index = usize::try_from(-i64::from(error)).ok();
    index.and_then(|index| TEXTS.get(index)).unwrap_or(&c"unknown error").as_ptr()
}
