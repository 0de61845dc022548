//! What a running store needs round the planner. None of it takes a workspace or links the search.
//!
//! | To | Use |
//! | --- | --- |
//! | ship or keep a placement | [`pack`], then [`unpack`] |
//! | find a file's holders for a reader | [`Packed::holders`] |
//! | tell that two nodes have one problem | [`fingerprint`] |
//! | count reads, and let old ones fade | [`Counters`] |
//! | go on when sites or files come and go | [`Change`] |
//!
//! ```
//! use geoplace::serve::{self, Extras};
//! use geoplace::{Demand, Network, Problem};
//!
//! let network = Network::new(&[0, 20, 50, 20, 0, 40, 50, 40, 0], &[1, 1, 1])?;
//! let problem = Problem::new(network, Demand::uniform(2))?;
//! let placement = [1, 0, 0, 1, 0, 1];
//! let mut buffer = [0; serve::packed_size(3, 2)];
//! let bytes = serve::pack(&problem, &placement, &Extras::default(), &mut buffer)?.bytes();
//!
//! // On a node that has only the bytes: site 0 reads file 1.
//! let packed = serve::unpack(bytes)?;
//! assert!(packed.holders(0, 1, &[])?.eq([1, 2]));
//! assert!(packed.holders(0, 1, &[1])?.eq([2]));
//! # Ok::<(), geoplace::Error>(())
//! ```

mod change;
mod checksum;
mod counters;
mod fingerprint;
mod holders;
mod layout;
mod packed;
mod packing;
mod pieces;

pub use change::{Change, NO_FILE};
pub use counters::Counters;
pub use fingerprint::{bulk_fingerprint, fingerprint, store_fingerprint};
pub use holders::Holders;
pub use layout::packed_size;
pub use packed::{Packed, unpack};
#[cfg(feature = "ffi")]
pub(crate) use packing::pack_paced;
pub use packing::{Extras, pack, pack_bulk, pack_in_slices, pack_store};

/// This library's version as one number: 1.2.3 is 1,002,003.
pub const VERSION: u32 = {
    const fn part(digits: &str) -> u32 {
        let Ok(part) = u32::from_str_radix(digits, 10) else { panic!() };
        part
    }
    part(env!("CARGO_PKG_VERSION_MAJOR")) * 1_000_000
        + part(env!("CARGO_PKG_VERSION_MINOR")) * 1000
        + part(env!("CARGO_PKG_VERSION_PATCH"))
};
