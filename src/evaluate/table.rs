//! A sites × files table of bits, cut into tiles of 64 files.
//!
//! A tile is one word a site, side by side. So a walk over the sites settles 64 files at a time, and
//! stays within a few cache lines however many files there are.

use crate::workspace::Size;
use crate::{Error, Input, Problem, Site, Workspace};

/// The files in one tile.
pub(crate) const TILE: usize = 64;

pub(crate) const fn tiles(files: usize) -> usize {
    files.div_ceil(TILE)
}

/// The set bits of `mask`, lowest first.
#[inline]
pub(crate) fn ones(mut mask: u64) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let bit = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        bit
    })
}

/// The bits of `tile` that stand for one of `files` files.
pub(crate) fn every_file(tile: usize, files: usize) -> u64 {
    u64::MAX >> (TILE - (files - tile * TILE).min(TILE))
}

/// Checks that `placement` is a table of zeros and ones for `problem`.
pub(super) fn check(problem: &Problem<'_>, placement: &[u8]) -> Result<(), Error> {
    Error::expect_length(Input::Placement, placement, problem.sites() * problem.files())?;
    Table::first_unsound(placement).map_or(Ok(()), |cell| Err(Error::Range(Input::Placement, cell)))
}

/// Checks that every one of `failed` is a site of `problem`.
pub(super) fn check_failed(problem: &Problem<'_>, failed: &[Site]) -> Result<(), Error> {
    match failed.iter().position(|&site| usize::from(site) >= problem.sites()) {
        Some(index) => Err(Error::Range(Input::Site, index)),
        None => Ok(()),
    }
}

#[derive(Debug)]
pub(crate) struct Table<'w> {
    sites: usize,
    words: &'w mut [u64],
    /// For each tile, the files that some site has.
    anywhere: &'w mut [u64],
}

impl<'w> Table<'w> {
    pub(crate) const fn size(sites: usize, files: usize) -> Size {
        Size::ZERO.and::<u64>(sites.saturating_mul(tiles(files))).and::<u64>(tiles(files))
    }

    /// The table that `fill` writes. It is given zeros, with `site`'s word of `tile` at
    /// `tile * sites + site`, and room for one more word a tile to work in.
    pub(super) fn new(
        problem: &Problem<'_>,
        workspace: &mut Workspace<'w>,
        fill: impl FnOnce(&mut [u64], &mut [u64]),
    ) -> Result<Self, Error> {
        let (sites, tiles) = (problem.sites(), tiles(problem.files()));
        let (words, anywhere) = (workspace.take(sites * tiles)?, workspace.take(tiles)?);
        fill(words, anywhere);
        for (union, tile) in anywhere.iter_mut().zip(words.chunks_exact(sites)) {
            *union = tile.iter().fold(0, |union, word| union | word);
        }
        Ok(Self { sites, words, anywhere })
    }

    /// The first of `cells` that is neither 0 nor 1.
    pub(crate) fn first_unsound(cells: &[u8]) -> Option<usize> {
        // A fold with no early exit runs in vector registers.
        let is_sound = cells.iter().fold(0, |seen, cell| seen | cell) <= 1;
        if is_sound { None } else { cells.iter().position(|&cell| cell > 1) }
    }

    /// A table with no copies, in slices of zeros that have the lengths of [`Self::size`].
    pub(crate) fn empty(sites: usize, words: &'w mut [u64], anywhere: &'w mut [u64]) -> Self {
        Self { sites, words, anywhere }
    }

    /// Takes the files of `tile` from `placement`, a table of zeros and ones.
    pub(crate) fn load(&mut self, tile: usize, placement: &[u8]) {
        let rows = placement.chunks_exact(placement.len() / self.sites);
        for (word, row) in self.words[tile * self.sites..].iter_mut().zip(rows) {
            *word = pack(&row[tile * TILE..row.len().min((tile + 1) * TILE)]);
            self.anywhere[tile] |= *word;
        }
    }

    /// The copies of `placement` that are not at a `failed` site.
    pub(crate) fn of_copies(
        problem: &Problem<'_>,
        placement: &[u8],
        failed: &[Site],
        workspace: &mut Workspace<'w>,
    ) -> Result<Self, Error> {
        check(problem, placement)?;
        check_failed(problem, failed)?;
        let sites = problem.sites();
        Self::new(problem, workspace, |words, _| {
            for (site, row) in placement.chunks_exact(problem.files()).enumerate() {
                for (tile, cells) in row.chunks(TILE).enumerate() {
                    words[tile * sites + site] = pack(cells);
                }
            }
            for tile in words.chunks_exact_mut(sites) {
                failed.iter().for_each(|&site| tile[usize::from(site)] = 0);
            }
        })
    }

    pub(crate) fn tiles(&self) -> usize {
        self.anywhere.len()
    }

    /// Each site's word of `tile`.
    #[inline]
    pub(crate) fn tile(&self, tile: usize) -> &[u64] {
        &self.words[tile * self.sites..][..self.sites]
    }

    /// The files of `tile` that some site has.
    #[inline]
    pub(super) fn anywhere(&self, tile: usize) -> u64 {
        self.anywhere[tile]
    }

    pub(crate) fn contains(&self, site: usize, file: usize) -> bool {
        self.tile(file / TILE)[site] >> (file % TILE) & 1 == 1
    }

    /// The sites that have `file`, lowest first.
    #[inline]
    pub(crate) fn holders(&self, file: usize) -> impl Iterator<Item = usize> + Clone {
        let words = self.tile(file / TILE).iter().enumerate();
        words.filter(move |(_, word)| *word >> (file % TILE) & 1 == 1).map(|(site, _)| site)
    }

    /// Gives `file` to `site` if it lacks it, and takes it away if not.
    pub(crate) fn flip(&mut self, site: usize, file: usize) {
        let tile = file / TILE;
        self.words[tile * self.sites + site] ^= 1 << (file % TILE);
        self.anywhere[tile] = self.tile(tile).iter().fold(0, |union, word| union | word);
    }

    /// Goes through `order`, and gives `found` each site with the files of `tile` that it is the
    /// first to have. Returns those that only other sites have.
    #[inline]
    pub(crate) fn first(
        &self,
        tile: usize,
        order: &[Site],
        mut found: impl FnMut(usize, u64),
    ) -> u64 {
        let (words, mut missing) = (self.tile(tile), self.anywhere(tile));
        for site in order.iter().map(|&site| usize::from(site)) {
            let files = words[site] & missing;
            if files != 0 {
                found(site, files);
                missing ^= files;
            }
            if missing == 0 {
                break;
            }
        }
        missing
    }
}

/// Up to 64 zeros and ones, as the bits of a word.
fn pack(cells: &[u8]) -> u64 {
    let (eights, rest) = cells.as_chunks::<8>();
    let rest = rest.iter().rev().fold(0, |word, &cell| word << 1 | u64::from(cell));
    // The product gathers the low bit of each byte in its top byte.
    eights.iter().rev().fold(rest, |word, &eight| {
        word << 8 | u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56
    })
}
