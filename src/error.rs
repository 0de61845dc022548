//! Misuse of a call. A proven "impossible" and a spent budget are outcomes, not errors.

use core::fmt;

use crate::{Bulk, MAX_CELLS, MAX_FILES, MAX_RTT, MAX_SITES, MAX_WEIGHT};

/// Why a call refused its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// A slice's length does not match the number of sites or files.
    Length(Input),
    /// An entry is out of range: it names no site or file, or is not a value of its kind.
    Range(Input, usize),
    /// There are no sites, or more than [`MAX_SITES`].
    Sites,
    /// There are no files, or more than [`MAX_FILES`].
    Files,
    /// Sites times files is more than [`MAX_CELLS`].
    Cells,
    /// The RTT at this index of the table is more than [`MAX_RTT`].
    Rtt(usize),
    /// The demand adds up to more than [`MAX_WEIGHT`].
    Weight,
    /// The slots of a code together do not determine this file.
    Rank(usize),
    /// The workspace is smaller than the least that the call needs.
    Workspace,
    /// The call cannot honour this input.
    Unsupported(Input),
    /// The RTT at this index of the table is [`NO_LINK`](crate::NO_LINK), which the call cannot honour.
    NoLink(usize),
    /// A packed placement ends before its stated size.
    Truncated,
    /// The bytes are not a packed placement, or are damaged.
    Corrupt,
    /// A packed placement is whole, but in a format that a later version wrote.
    Format,
}

/// The argument that an [`Error`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Input {
    /// The RTT table.
    Rtt,
    /// The slots of each site.
    Capacity,
    /// The demand table.
    Demand,
    /// The least number of copies.
    Copies,
    /// The zone of each site.
    Zones,
    /// The region of each site.
    Regions,
    /// The pins and bans.
    Rules,
    /// The service level of each site.
    MaxLatency,
    /// Today's placement.
    Current,
    /// The cap on new copies.
    MaxMoves,
    /// The stretch.
    Stretch,
    /// A placement.
    Placement,
    /// A site, or a list of them.
    Site,
    /// A file.
    File,
    /// A cost matrix.
    Costs,
    /// A graph.
    Graph,
    /// A coloring.
    Coloring,
    /// A linear code.
    Code,
    /// Stored bytes.
    Data,
    /// A buffer for results.
    Output,
    /// The size of each file.
    Sizes,
    /// The most copies of each file.
    MaxCopies,
    /// The most copies of a file in one zone.
    MaxPerZone,
    /// The table of writes.
    Writes,
    /// The quorum.
    Quorum,
    /// The leader of each file.
    Leaders,
    /// The share of the reads that must be fast.
    Slo,
    /// The price at each site.
    Prices,
    /// The least gain of a move.
    MinGain,
    /// The names of the sites and files.
    Names,
    /// The share of a count that a decay keeps.
    Decay,
}

impl Error {
    /// Checks that `input` has the length that the problem's sizes call for.
    pub(crate) fn expect_length<T>(input: Input, slice: &[T], length: usize) -> Result<(), Self> {
        if slice.len() == length { Ok(()) } else { Err(Self::Length(input)) }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Length(input) => write!(f, "{input}: the length does not match the problem"),
            Self::Range(input, index) => write!(f, "{input}: entry {index} is out of range"),
            Self::Sites => write!(f, "the number of sites must be from 1 to {MAX_SITES}"),
            Self::Files => write!(
                f,
                "the number of files must be from 1 to {MAX_FILES}, or in bulk to {}",
                Bulk::MAX_FILES
            ),
            Self::Cells => write!(
                f,
                "sites times files must be at most {MAX_CELLS}, or in bulk {}",
                Bulk::MAX_CELLS
            ),
            Self::Rtt(index) => write!(f, "rtt: entry {index} is over {MAX_RTT} microseconds"),
            Self::Weight => write!(f, "demand: the total is over {MAX_WEIGHT}"),
            Self::Rank(file) => write!(f, "code: file {file} cannot be recovered from the slots"),
            Self::Truncated => f.write_str("the packed placement is cut short"),
            Self::Corrupt => f.write_str("this is no packed placement, or it is damaged"),
            Self::Format => f.write_str("the packed placement is in a later version's format"),
            Self::Workspace => f.write_str("the workspace is too small"),
            Self::Unsupported(input) => write!(f, "{input}: not supported by this call"),
            Self::NoLink(index) => write!(
                f,
                "rtt: entry {index} is \"no link\", and this call needs a link between every two sites"
            ),
        }
    }
}

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Rtt => "rtt",
            Self::Capacity => "capacity",
            Self::Demand => "demand",
            Self::Copies => "copies",
            Self::Zones => "zones",
            Self::Regions => "regions",
            Self::Rules => "rules",
            Self::MaxLatency => "max_latency",
            Self::Current => "current",
            Self::MaxMoves => "max_moves",
            Self::Stretch => "stretch",
            Self::Placement => "placement",
            Self::Site => "site",
            Self::File => "file",
            Self::Costs => "costs",
            Self::Graph => "graph",
            Self::Coloring => "coloring",
            Self::Code => "code",
            Self::Data => "data",
            Self::Output => "output",
            Self::Sizes => "sizes",
            Self::MaxCopies => "max_copies",
            Self::MaxPerZone => "max_per_zone",
            Self::Writes => "writes",
            Self::Quorum => "quorum",
            Self::Leaders => "leaders",
            Self::Slo => "slo",
            Self::Prices => "prices",
            Self::MinGain => "min_gain",
            Self::Names => "names",
            Self::Decay => "decay",
        })
    }
}

impl core::error::Error for Error {}
