//! Linear codes over GF(2^8): what a slot holds when it may hold a mix of files.
//!
//! A [`Code`] gives each slot a holder and one coefficient for each file. [`evaluate`] gives its
//! latencies, [`recovery`] tells one reader what to fetch, and [`encode`] and [`decode`] move the
//! bytes. [`mds`] builds a code that meets every floor; [`plan::coded`](crate::plan::coded) searches
//! for one that is also fast on average.
//!
//! ```
//! use geoplace::code::{self, Code};
//! use geoplace::{Network, Workspace};
//!
//! // Three sites in a row. The ends hold one file each, and the middle holds their XOR.
//! let network = Network::new(&[0, 10, 20, 10, 0, 10, 20, 10, 0], &[1, 1, 1])?;
//! let code = Code::new(2, &[0, 1, 2], &[1, 0, 1, 1, 0, 1])?;
//! let mut slots = [[0; 4]; 3];
//! for (slot, bytes) in slots.iter_mut().enumerate() {
//!     code::encode(code.coefficients(slot)?, [b"east", b"west"], bytes)?;
//! }
//!
//! // Site 0 reads the far file without going past its neighbour.
//! let mut memory = [0; code::workspace_size(3, 2, 3, 0)];
//! let recovery = code::recovery(&network, &code, 0, &[], Workspace::new(&mut memory))?;
//! assert_eq!(recovery.latency, [0, 10]);
//! let mut file = [0; 4];
//! code::decode(recovery.coefficients(1)?, [&slots[0][..], &slots[1], &[]], &mut file)?;
//! assert_eq!(&file, b"west");
//! # Ok::<(), geoplace::Error>(())
//! ```

mod bytes;
mod evaluate;
pub mod field;
mod mds;
mod reader;

pub use bytes::{decode, encode};
pub(crate) use evaluate::evaluate_metered;
pub use evaluate::{Evaluation, evaluate};
pub(crate) use mds::{lay_out, mds_metered};
pub use mds::{mds, mds_slots};
pub(crate) use reader::Reader;
pub use reader::{Recovery, recovery};

use crate::model::limits;
use crate::workspace::Size;
use crate::{Error, Input, Network, Site};

/// The workspace that [`evaluate`], [`recovery`] and [`mds`] each need, in bytes, for a code of
/// `slots` slots and `rules` entries in [`Rules::list`](crate::Rules::list).
pub const fn workspace_size(sites: usize, files: usize, slots: usize, rules: usize) -> usize {
    size(sites, files, slots, rules).or(reader::recovery_size(sites, files, slots)).buffer()
}

/// What [`evaluate`], [`mds`] or a [`Reader`] takes.
pub(crate) const fn size(sites: usize, files: usize, slots: usize, rules: usize) -> Size {
    evaluate::size(sites, files, slots, rules).or(mds::size(sites, slots))
}

/// Is told of steps as they are taken, and ends the work by failing.
pub(crate) trait Meter<E>: FnMut(usize) -> Result<(), E> {}

impl<E, F: FnMut(usize) -> Result<(), E>> Meter<E> for F {}

/// The meter of a call that takes no budget.
const fn unmetered(_steps: usize) -> Result<(), Error> {
    Ok(())
}

/// What each slot of a store holds: a sum of files, each times a coefficient.
///
/// A slot with one term is *plain*, and one with more is *coded*.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Code<'a> {
    files: usize,
    holders: &'a [Site],
    generator: &'a [u8],
}

impl<'a> Code<'a> {
    /// `holders[slot]` is the slot's site, and `generator[slot * files + file]` is the file's
    /// coefficient in it. That is the paper's G transposed, and ISA-L's encode matrix as it is.
    ///
    /// # Errors
    ///
    /// There are no files or too many, or the generator does not have one row a slot.
    pub fn new(files: usize, holders: &'a [Site], generator: &'a [u8]) -> Result<Self, Error> {
        limits::check_files(files)?;
        if u32::try_from(holders.len()).is_err() {
            return Err(Error::Length(Input::Code));
        }
        Error::expect_length(Input::Code, generator, holders.len().saturating_mul(files))?;
        Ok(Self { files, holders, generator })
    }

    /// [`Self::new`], for parts that are known to fit.
    pub(crate) const fn from_parts(files: usize, holders: &'a [Site], generator: &'a [u8]) -> Self {
        Self { files, holders, generator }
    }

    /// The number of files.
    pub const fn files(&self) -> usize {
        self.files
    }

    /// The number of slots.
    pub const fn slots(&self) -> usize {
        self.holders.len()
    }

    /// The site of each slot.
    pub const fn holders(&self) -> &'a [Site] {
        self.holders
    }

    /// Every slot's coefficients, one row a slot.
    pub const fn generator(&self) -> &'a [u8] {
        self.generator
    }

    /// The coefficient of each file in `slot`: what [`encode`] takes.
    ///
    /// # Errors
    ///
    /// There is no such slot.
    pub fn coefficients(&self, slot: usize) -> Result<&'a [u8], Error> {
        self.generator.chunks_exact(self.files).nth(slot).ok_or(Error::Range(Input::Code, slot))
    }

    /// The files in `slot`, each with its coefficient. There are none if there is no such slot.
    pub fn terms(&self, slot: usize) -> impl Iterator<Item = (usize, u8)> + Clone + use<'a> {
        terms(self.coefficients(slot).unwrap_or_default())
    }

    /// The file in `slot`, if it holds exactly one.
    pub fn plain_file(&self, slot: usize) -> Option<usize> {
        let mut terms = self.terms(slot);
        terms.next().filter(|_| terms.next().is_none()).map(|(file, _)| file)
    }

    /// The number of slots that mix two files or more.
    pub fn coded_slots(&self) -> usize {
        (0..self.slots()).filter(|&slot| self.terms(slot).nth(1).is_some()).count()
    }

    #[inline]
    pub(crate) fn holder(&self, slot: usize) -> usize {
        self.holders[slot].into()
    }

    fn check_holders(&self, network: &Network<'_>) -> Result<(), Error> {
        network.require_links()?;
        match (0..self.slots()).find(|&slot| self.holder(slot) >= network.sites()) {
            Some(slot) => Err(Error::Range(Input::Code, slot)),
            None => Ok(()),
        }
    }
}

/// The entries of `row` that are not 0, each with its index.
pub(crate) fn terms(row: &[u8]) -> impl Iterator<Item = (usize, u8)> + Clone + '_ {
    row.iter().copied().enumerate().filter(|&(_, coefficient)| coefficient != 0)
}
