//! Tables of sites by files that are read a file at a time, and may be given as lists.

use core::slice;

use super::{Site, Weight, bits};
use crate::{Error, Input};

/// How much each site reads or writes each file.
#[derive(Clone, Copy, Debug)]
pub struct Entries<'a> {
    files: usize,
    form: Weights<'a>,
}

#[derive(Clone, Copy, Debug)]
enum Weights<'a> {
    Lists(Lists<'a>, &'a [Weight]),
    Table(&'a [Weight]),
    Uniform { sites: usize },
}

impl<'a> Entries<'a> {
    /// The entries of `file` are `starts[file]..starts[file + 1]` of `sites` and `weights`, and their
    /// sites rise. All others are 0. This is SciPy's CSC form of a table of sites by files.
    pub const fn new(starts: &'a [u32], sites: &'a [Site], weights: &'a [Weight]) -> Self {
        let form = Weights::Lists(Lists { starts, sites }, weights);
        Self { files: starts.len().saturating_sub(1), form }
    }

    /// Every entry, as `weights[site * files + file]`.
    pub const fn table(files: usize, weights: &'a [Weight]) -> Self {
        Self { files, form: Weights::Table(weights) }
    }

    /// Every entry is 1.
    pub const fn uniform(sites: usize, files: usize) -> Self {
        Self { files, form: Weights::Uniform { sites } }
    }

    /// The number of files.
    pub const fn files(&self) -> usize {
        self.files
    }

    /// Calls `visit` with each site whose weight for `file` is not 0, lowest first, and that weight.
    #[inline]
    pub fn for_each(&self, file: usize, mut visit: impl FnMut(usize, Weight)) {
        let mut visit = |(site, &weight): (usize, &Weight)| {
            if weight != 0 {
                visit(site, weight);
            }
        };
        match self.form {
            _ if file >= self.files => {}
            Weights::Lists(lists, weights) => {
                let sites = lists.of(file).iter().map(|&site| usize::from(site));
                sites
                    .zip(weights.get(lists.starts[file] as usize..).unwrap_or(&[]))
                    .for_each(visit);
            }
            Weights::Table(weights) => {
                weights.iter().skip(file).step_by(self.files).enumerate().for_each(visit);
            }
            Weights::Uniform { sites } => (0..sites).for_each(|site| visit((site, &1))),
        }
    }

    /// One entry of a table that has been checked.
    pub(crate) fn weight(&self, site: usize, file: usize) -> Weight {
        match self.form {
            Weights::Lists(lists, weights) => lists.find(site, file).map_or(0, |at| weights[at]),
            Weights::Table(weights) => weights[site * self.files + file],
            Weights::Uniform { .. } => 1,
        }
    }

    /// The sum of the weights, once they are seen to fit a problem of this shape.
    pub(super) fn checked_total(
        &self,
        input: Input,
        (sites, files): (usize, usize),
    ) -> Result<Weight, Error> {
        let weights = match self.form {
            _ if self.files != files => return Err(Error::Length(input)),
            Weights::Lists(lists, weights) => {
                lists.check(input, sites)?;
                Error::expect_length(input, weights, lists.sites.len()).map(|()| weights)?
            }
            Weights::Table(weights) => {
                Error::expect_length(input, weights, sites * files).map(|()| weights)?
            }
            Weights::Uniform { sites: own } if own == sites => return Ok((sites * files) as Weight),
            Weights::Uniform { .. } => return Err(Error::Length(input)),
        };
        Ok(weights.iter().copied().fold(0, Weight::saturating_add))
    }
}

/// A placement: which sites hold each file.
#[derive(Clone, Copy, Debug)]
pub struct Copies<'a> {
    files: usize,
    form: Held<'a>,
}

#[derive(Clone, Copy, Debug)]
enum Held<'a> {
    Lists(Lists<'a>),
    Table(&'a [u8]),
    Sets { sites: usize, bits: &'a [u64] },
}

impl<'a> Copies<'a> {
    /// The holders of `file` are `sites[starts[file]..starts[file + 1]]`, which rise.
    pub const fn new(starts: &'a [u32], sites: &'a [Site]) -> Self {
        Self { files: starts.len().saturating_sub(1), form: Held::Lists(Lists { starts, sites }) }
    }

    /// `held[site * files + file]` is 0 unless the site holds the file.
    pub const fn table(files: usize, held: &'a [u8]) -> Self {
        Self { files, form: Held::Table(held) }
    }

    /// One set of `sites` for each file.
    pub(crate) const fn of_sets(sites: usize, bits: &'a [u64]) -> Self {
        Self { files: bits.len() / bits::words(sites), form: Held::Sets { sites, bits } }
    }

    /// The number of files.
    pub const fn files(&self) -> usize {
        self.files
    }

    /// The sites that hold `file`, lowest first.
    #[inline]
    pub fn holders(&self, file: usize) -> impl Iterator<Item = usize> + Clone + use<'a> {
        match self.form {
            _ if file >= self.files => Holders::List([].iter()),
            Held::Lists(lists) => Holders::List(lists.of(file).iter()),
            Held::Table(held) => Holders::Column {
                rest: held.get(file..).unwrap_or(&[]),
                files: self.files,
                site: 0,
            },
            Held::Sets { sites, bits } => {
                let words = bits::words(sites);
                Holders::Set(bits::members(&bits[file * words..][..words]))
            }
        }
    }

    /// The number of copies.
    pub fn count(&self) -> usize {
        match self.form {
            Held::Lists(lists) => lists.sites.len(),
            Held::Table(held) => held.iter().filter(|&&held| held != 0).count(),
            Held::Sets { bits, .. } => bits::count(bits),
        }
    }

    /// Writes the lists that [`Self::new`] takes.
    ///
    /// # Errors
    ///
    /// `starts` is not one longer than the files, or `sites` is not as long as [`Self::count`].
    pub fn write(&self, starts: &mut [u32], sites: &mut [Site]) -> Result<(), Error> {
        Error::expect_length(Input::Output, starts, self.files.saturating_add(1))?;
        Error::expect_length(Input::Output, sites, self.count())?;
        let mut places = sites.iter_mut();
        let total = places.len();
        for (file, start) in starts.iter_mut().enumerate() {
            *start = (total - places.len()) as u32;
            self.holders(file).zip(&mut places).for_each(|(site, place)| *place = site as Site);
        }
        Ok(())
    }

    /// Whether `site` holds `file`, in a placement that has been checked.
    pub(crate) fn has(&self, site: usize, file: usize) -> bool {
        match self.form {
            Held::Lists(lists) => lists.find(site, file).is_some(),
            Held::Table(held) => held[site * self.files + file] != 0,
            Held::Sets { sites, bits } => bits::contains(&bits[file * bits::words(sites)..], site),
        }
    }

    /// Checks that they fit a problem of this shape.
    pub(crate) fn check(&self, input: Input, (sites, files): (usize, usize)) -> Result<(), Error> {
        match self.form {
            _ if self.files != files => Err(Error::Length(input)),
            Held::Lists(lists) => lists.check(input, sites),
            Held::Table(held) => Error::expect_length(input, held, sites * files),
            Held::Sets { sites: own, .. } if own == sites => Ok(()),
            Held::Sets { .. } => Err(Error::Length(input)),
        }
    }
}

#[derive(Clone)]
enum Holders<'a> {
    List(slice::Iter<'a, Site>),
    Column { rest: &'a [u8], files: usize, site: usize },
    Set(bits::Members<'a>),
}

impl Iterator for Holders<'_> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        match self {
            Self::List(sites) => sites.next().map(|&site| site.into()),
            Self::Column { rest, files, site } => loop {
                let held = *rest.first()? != 0;
                (*rest, *site) = (rest.get(*files..).unwrap_or(&[]), *site + 1);
                if held {
                    return Some(*site - 1);
                }
            },
            Self::Set(members) => members.next(),
        }
    }
}

/// A list of sites for each file.
#[derive(Clone, Copy, Debug)]
struct Lists<'a> {
    starts: &'a [u32],
    sites: &'a [Site],
}

impl<'a> Lists<'a> {
    #[inline]
    fn of(&self, file: usize) -> &'a [Site] {
        self.sites.get(self.starts[file] as usize..self.starts[file + 1] as usize).unwrap_or(&[])
    }

    /// Where `site` is among the sites of all lists, if it is in that of `file`.
    fn find(&self, site: usize, file: usize) -> Option<usize> {
        Some(self.starts[file] as usize + self.of(file).binary_search(&(site as Site)).ok()?)
    }

    /// A fault within the lists is reported at the index of its file.
    fn check(&self, input: Input, sites: usize) -> Result<(), Error> {
        let ends = self.starts.first().zip(self.starts.last());
        if ends.is_none_or(|(&first, &last)| first != 0 || last as usize != self.sites.len()) {
            return Err(Error::Length(input));
        }
        let is_sound = |range: &[u32]| {
            self.sites.get(range[0] as usize..range[1] as usize).is_some_and(|list| {
                list.is_sorted_by(|a, b| a < b) && list.last().is_none_or(|&it| sites > it.into())
            })
        };
        let unsound = self.starts.windows(2).position(|range| !is_sound(range));
        unsound.map_or(Ok(()), |file| Err(Error::Range(input, file)))
    }
}
