//! Colorings: which sites hold the same file, before it is settled which file that is.
//!
//! A site takes one color a slot, all different, and at most every color. Two colorings are the
//! same when they differ only in the names of their colors.
//!
//! ```
//! use geoplace::coloring::{self, Colorings, Next};
//! use geoplace::{Budget, Network, Workspace};
//!
//! // Three sites in a row, and two files: the ends must hold the file that the middle lacks.
//! let network = Network::new(&[0, 1, 9, 1, 0, 5, 9, 5, 0], &[1; 3])?;
//! let mut memory = [0; coloring::workspace_size(3, 2)];
//! let mut colorings = Colorings::new(&network, 2, Workspace::new(&mut memory))?;
//! let budget = &mut Budget::unlimited();
//! let Next::Found(coloring) = colorings.next(budget) else { panic!("it is 2-colorable") };
//! assert_eq!(coloring.table(), [0, 1, 1, 0, 0, 1]);
//! assert_eq!(colorings.next(budget), Next::Exhausted);
//! # Ok::<(), geoplace::Error>(())
//! ```

mod board;
mod crowded;
mod search;

pub(crate) use crowded::{crowded_sites, crowded_size};
pub use search::{Colorings, Next};

use crate::graph::{Builder, Graph};
use crate::model::limits;
use crate::{Error, Input, Micros, Network};

/// The workspace that [`Colorings`] needs, in bytes.
pub const fn workspace_size(sites: usize, colors: usize) -> usize {
    Colorings::size(sites, colors).buffer()
}

/// The colors of each site (the paper's σ). Its table is a placement, with colors for files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Coloring<'a> {
    pub(crate) colors: usize,
    pub(crate) table: &'a [u8],
}

impl<'a> Coloring<'a> {
    /// `table[site * colors + color]` is 1 where the site has the color, and 0 elsewhere.
    ///
    /// # Errors
    ///
    /// The table is not whole rows of 0s and 1s, or is past one of the crate's `MAX_` limits.
    pub fn new(colors: usize, table: &'a [u8]) -> Result<Self, Error> {
        limits::check_files(colors)?;
        let sites = table.len() / colors;
        Error::expect_length(Input::Coloring, table, sites * colors)?;
        limits::check_shape(sites, colors)?;
        match table.iter().position(|&cell| cell > 1) {
            Some(cell) => Err(Error::Range(Input::Coloring, cell)),
            None => Ok(Self { colors, table }),
        }
    }

    /// The number of sites.
    pub const fn sites(&self) -> usize {
        self.table.len() / self.colors
    }

    /// The number of colors.
    pub const fn colors(&self) -> usize {
        self.colors
    }

    /// The table, as [`Coloring::new`] takes it.
    pub const fn table(&self) -> &'a [u8] {
        self.table
    }

    /// The site and color of each slot (the paper's sub-nodes), by site and then by color.
    pub fn slots(&self) -> impl Iterator<Item = (usize, usize)> + Clone + use<'a> {
        let Self { colors, table } = *self;
        (0..table.len()).filter(|&cell| table[cell] == 1).map(move |at| (at / colors, at % colors))
    }

    /// Builds the graph that links each reader to its nearest holder of each color, in `rows`, which
    /// is [`Graph::words`] long. Among ties the reader itself is taken, then the lowest index.
    ///
    /// For a coloring from [`Colorings::new`], this is a nearest-neighbour graph on which the
    /// coloring is admissible: its ties are broken to suit the coloring.
    ///
    /// # Errors
    ///
    /// The network has other sites, no site has some color, or `rows` has the wrong length.
    pub fn recovery_graph<'g>(
        &self,
        network: &Network<'_>,
        rows: &'g mut [u64],
    ) -> Result<Graph<'g>, Error> {
        self.check_serves(network)?;
        let mut graph = Builder::new(network.sites(), rows)?;
        for reader in 0..network.sites() {
            for color in 0..self.colors {
                graph.link(reader, self.nearest_holder(network, reader, color));
            }
        }
        Ok(graph.finish())
    }

    /// Checks that every reader of `network` can find every color.
    pub(crate) fn check_serves(&self, network: &Network<'_>) -> Result<(), Error> {
        if self.sites() != network.sites() {
            return Err(Error::Length(Input::Coloring));
        }
        network.require_links()?;
        match (0..self.colors).find(|&color| self.class(color).next().is_none()) {
            Some(color) => Err(Error::Range(Input::Coloring, color)),
            None => Ok(()),
        }
    }

    /// The site that `reader` reads `color` from, once [`Self::check_serves`] has passed.
    pub(crate) fn nearest_holder(
        &self,
        network: &Network<'_>,
        reader: usize,
        color: usize,
    ) -> usize {
        self.class(color).min_by_key(|&holder| rank(network, reader, holder)).unwrap_or(reader)
    }

    /// Whether `holder`, which has `color`, is the site that `reader` reads it from.
    pub(crate) fn serves(
        &self,
        network: &Network<'_>,
        reader: usize,
        holder: usize,
        color: usize,
    ) -> bool {
        let own = rank(network, reader, holder);
        self.class(color).all(|rival| own <= rank(network, reader, rival))
    }

    /// The sites that have `color`.
    fn class(&self, color: usize) -> impl Iterator<Item = usize> {
        (0..self.sites()).filter(move |site| self.table[site * self.colors + color] == 1)
    }
}

/// The order in which `reader` prefers holders.
fn rank(network: &Network<'_>, reader: usize, holder: usize) -> (Micros, bool, usize) {
    (network.rtt(reader, holder), holder != reader, holder)
}
