//! The paper's graphs, and multi-hop shortest paths.
//!
//! A [`Graph`] is a table of bits in the caller's memory. [`nearest`] links each reader to the
//! holders that give it its [floor](crate::Network::floor), and [`extended`] links the sites that
//! must then hold different files.
//!
//! ```
//! use geoplace::Network;
//! use geoplace::graph::{self, Graph};
//!
//! let network = Network::new(&[0, 1, 9, 1, 0, 5, 9, 5, 0], &[1; 3])?;
//! let [mut first, mut second] = [[0; Graph::words(3)]; 2];
//! let nearest = graph::nearest(&network, 2, &mut first)?.expect("three slots hold two files");
//! assert!(nearest.neighbours(2).eq([1]));
//! let extended = graph::extended(&network, 2, &nearest, &mut second)?;
//! assert!(extended.neighbours(1).eq([0, 2]));
//! # Ok::<(), geoplace::Error>(())
//! ```

mod paths;

pub use paths::{Paths, shortest_paths};

use crate::model::{bits, limits};
use crate::{Error, Input, Network};

/// The passes over a reader's row that finding its floor and its holders takes, for budgets.
pub(crate) const FLOOR_PASSES: usize = 28;

/// A graph on sites, with no loops: for each site, the set of its neighbours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Graph<'a> {
    sites: usize,
    rows: &'a [u64],
}

impl<'a> Graph<'a> {
    /// The words that a graph on `sites` sites takes.
    pub const fn words(sites: usize) -> usize {
        sites.saturating_mul(bits::words(sites))
    }

    /// Reads `rows` as a graph. Each site has a row of `sites.div_ceil(64)` words, and neighbour `n`
    /// is bit `n % 64` of its word `n / 64`.
    ///
    /// # Errors
    ///
    /// There are no sites or too many, `rows` is not [`Graph::words`] long, or a row names its own
    /// site or one past the last.
    pub fn new(sites: usize, rows: &'a [u64]) -> Result<Self, Error> {
        limits::check_sites(sites)?;
        Error::expect_length(Input::Graph, rows, Self::words(sites))?;
        let graph = Self { sites, rows };
        let is_bad = |&site: &usize| graph.neighbours(site).any(|n| n == site || n >= sites);
        (0..sites).find(is_bad).map_or(Ok(graph), |site| Err(Error::Range(Input::Graph, site)))
    }

    /// The number of sites.
    pub const fn sites(&self) -> usize {
        self.sites
    }

    /// The neighbours of `site`, lowest first. There are none if there is no such site.
    pub fn neighbours(&self, site: usize) -> impl Iterator<Item = usize> + Clone + use<'a> {
        bits::members(if site < self.sites { self.row(site) } else { &[] })
    }

    /// Whether `neighbour` is a neighbour of `site`.
    pub fn has_edge(&self, site: usize, neighbour: usize) -> bool {
        site.max(neighbour) < self.sites && bits::contains(self.row(site), neighbour)
    }

    pub(crate) fn row(&self, site: usize) -> &'a [u64] {
        let words = bits::words(self.sites);
        &self.rows[site * words..][..words]
    }
}

/// A graph being built.
#[derive(Debug)]
pub(crate) struct Builder<'a> {
    sites: usize,
    rows: &'a mut [u64],
}

impl<'a> Builder<'a> {
    /// A graph with no edges.
    pub(crate) fn new(sites: usize, rows: &'a mut [u64]) -> Result<Self, Error> {
        Error::expect_length(Input::Output, rows, Graph::words(sites))?;
        rows.fill(0);
        Ok(Self { sites, rows })
    }

    /// Makes `neighbour` a neighbour of `site`, unless they are one site.
    pub(crate) fn link(&mut self, site: usize, neighbour: usize) {
        if site != neighbour {
            bits::insert(&mut self.rows[site * bits::words(self.sites)..], neighbour);
        }
    }

    /// Links every two of `members`, which come lowest first, in both directions.
    pub(crate) fn link_all(&mut self, members: impl Iterator<Item = usize> + Clone) {
        let words = bits::words(self.sites);
        let mut rest = members.clone();
        let mut next = rest.next();
        while let Some(first) = next {
            let (index, mut word) = (first / 64, 0);
            while let Some(member) = next.filter(|member| member / 64 == index) {
                word |= 1 << (member % 64);
                next = rest.next();
            }
            for site in members.clone() {
                self.rows[site * words + index] |= word;
                bits::remove(&mut self.rows[site * words..], site);
            }
        }
    }

    pub(crate) fn graph(&self) -> Graph<'_> {
        Graph { sites: self.sites, rows: self.rows }
    }

    pub(crate) fn finish(self) -> Graph<'a> {
        Graph { sites: self.sites, rows: self.rows }
    }
}

/// Builds the nearest-neighbour graph (the paper's G(k−1)) in `rows`, which is [`Graph::words`] long.
///
/// A reader's neighbours are the nearest other sites whose slots, with its own, number at least
/// `files`. Among ties the lowest index is taken; [`Colorings`](crate::coloring::Colorings) covers
/// every other choice too. There is no graph if the network has fewer slots than files.
///
/// # Errors
///
/// There are no files or too many, a link is missing, or `rows` has the wrong length.
pub fn nearest<'a>(
    network: &Network<'_>,
    files: usize,
    rows: &'a mut [u64],
) -> Result<Option<Graph<'a>>, Error> {
    limits::check_files(files)?;
    network.require_links()?;
    let sites = network.sites();
    Error::expect_length(Input::Output, rows, Graph::words(sites))?;
    if network.slots() < files as u64 {
        return Ok(None);
    }
    let mut graph = Builder::new(sites, rows)?;
    for reader in 0..sites {
        let floor = network.floor(reader, files).unwrap_or_default();
        let others = holders(network).filter(|&holder| holder != reader);
        let nearer = others.clone().filter(|&holder| network.rtt(reader, holder) < floor);
        let tied = others.filter(|&holder| network.rtt(reader, holder) == floor);
        let mut slots = u64::from(network.capacity(reader));
        for holder in nearer.chain(tied) {
            if slots >= files as u64 {
                break;
            }
            slots += u64::from(network.capacity(holder));
            graph.link(reader, holder);
        }
    }
    Ok(Some(graph.finish()))
}

/// Builds the extended graph (the paper's H) of the graph `nearest` in `rows`, which is
/// [`Graph::words`] long. It is undirected, and two sites that it links may share no file.
///
/// It links every two sites among a reader and its neighbours, but for those without slots. Where
/// these have more slots than there are files, the reader needs only some slots of the farthest, and
/// those sites stay unlinked. A coloring of this graph may then miss a file for that reader:
/// [`Colorings::new`](crate::coloring::Colorings::new) lists only those that do not.
///
/// # Errors
///
/// There are no files or too many, a link is missing, `nearest` is on other sites, or `rows` has
/// the wrong length.
pub fn extended<'a>(
    network: &Network<'_>,
    files: usize,
    nearest: &Graph<'_>,
    rows: &'a mut [u64],
) -> Result<Graph<'a>, Error> {
    limits::check_files(files)?;
    network.require_links()?;
    if nearest.sites != network.sites() {
        return Err(Error::Length(Input::Graph));
    }
    let mut graph = Builder::new(nearest.sites, rows)?;
    for reader in 0..nearest.sites {
        let used =
            holders(network).filter(|&site| site == reader || nearest.has_edge(reader, site));
        let slots: u64 = used.clone().map(|holder| u64::from(network.capacity(holder))).sum();
        let farthest = used.clone().map(|holder| network.rtt(reader, holder)).max();
        let needs_all = slots <= files as u64;
        graph
            .link_all(used.filter(|&site| needs_all || Some(network.rtt(reader, site)) < farthest));
    }
    Ok(graph.finish())
}

/// The sites that have slots, lowest first.
pub(crate) fn holders(network: &Network<'_>) -> impl Iterator<Item = usize> + Clone {
    (0..network.sites()).filter(|&site| network.capacity(site) > 0)
}
