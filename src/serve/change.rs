//! Carries tables over to new numbers, when sites or files come and go.

use crate::model::limits;
use crate::{Error, Input, NO_SITE, Site, Weight};

/// In a table of files: none.
pub const NO_FILE: u32 = u32::MAX;

/// Which of yesterday's sites and files are today's.
///
/// An old site or file that no new one names is gone. One that several name is copied to each, as when
/// a shard splits.
#[derive(Clone, Copy, Debug)]
pub struct Change<'a> {
    old_sites: usize,
    old_files: usize,
    /// Absent when the sites stay as they are, and likewise the files.
    site_was: Option<&'a [Site]>,
    file_was: Option<&'a [u32]>,
}

impl<'a> Change<'a> {
    /// From `old_sites` and `old_files` to those that the two lists have an entry for: the old index of
    /// each, or [`NO_SITE`] or [`NO_FILE`] if it is new. Without a list, those stay as they are.
    ///
    /// # Errors
    ///
    /// Either shape is past the crate's limits, or an entry names no old site or file.
    pub fn new(
        old_sites: usize,
        old_files: usize,
        site_was: Option<&'a [Site]>,
        file_was: Option<&'a [u32]>,
    ) -> Result<Self, Error> {
        let change = Self { old_sites, old_files, site_was, file_was };
        limits::check_shape(old_sites, old_files)?;
        limits::check_shape(change.sites(), change.files())?;
        if let Some(site) = (0..change.sites()).find(|&it| change.site_was(it) >= Some(old_sites)) {
            return Err(Error::Range(Input::Site, site));
        }
        if let Some(file) = (0..change.files()).find(|&it| change.file_was(it) >= Some(old_files)) {
            return Err(Error::Range(Input::File, file));
        }
        Ok(change)
    }

    /// The number of sites after it.
    pub fn sites(&self) -> usize {
        self.site_was.map_or(self.old_sites, <[_]>::len)
    }

    /// The number of files after it.
    pub fn files(&self) -> usize {
        self.file_was.map_or(self.old_files, <[_]>::len)
    }

    /// Fills `new` with the copies of `old` that are left, to plan from as
    /// [`Rules::current`](crate::Rules::current).
    ///
    /// It returns how many files stay and had copies, but only at sites that are gone. Keep such a site,
    /// with no capacity, until its files are copied off.
    ///
    /// # Errors
    ///
    /// A table has the wrong length, or `old` holds more than zeros and ones.
    pub fn placement(&self, old: &[u8], new: &mut [u8]) -> Result<usize, Error> {
        if let Some(cell) = old.iter().position(|&held| held > 1) {
            return Err(Error::Range(Input::Placement, cell));
        }
        self.table(Input::Placement, old, new)?;
        let is_held =
            |table: &[u8], files, file| table[file..].iter().step_by(files).any(|&it| it == 1);
        let is_lost = |&file: &usize| {
            !is_held(new, self.files(), file)
                && self.file_was(file).is_some_and(|was| is_held(old, self.old_files, was))
        };
        Ok((0..self.files()).filter(is_lost).count())
    }

    /// Fills `new` with what is left of a table of reads or writes. New sites and files start at 0.
    ///
    /// # Errors
    ///
    /// A table has the wrong length.
    pub fn demand(&self, old: &[Weight], new: &mut [Weight]) -> Result<(), Error> {
        self.table(Input::Demand, old, new)
    }

    /// Fills `new` with each file's leader, or [`NO_SITE`] where that is gone or the file is new.
    ///
    /// # Errors
    ///
    /// A list has the wrong length, or a leader is no old site.
    pub fn leaders(&self, old: &[Site], new: &mut [Site]) -> Result<(), Error> {
        Error::expect_length(Input::Leaders, old, self.old_files)?;
        Error::expect_length(Input::Output, new, self.files())?;
        let is_unknown =
            |&leader: &Site| leader != NO_SITE && usize::from(leader) >= self.old_sites;
        if let Some(file) = old.iter().position(is_unknown) {
            return Err(Error::Range(Input::Leaders, file));
        }
        let site_now =
            |was: Site| (0..self.sites()).find(|&it| self.site_was(it) == Some(was.into()));
        for (file, leader) in new.iter_mut().enumerate() {
            let site = self.file_was(file).and_then(|was| site_now(old[was]));
            *leader = site.map_or(NO_SITE, |site| site as Site);
        }
        Ok(())
    }

    fn table<T: Copy + Default>(
        &self,
        input: Input,
        old: &[T],
        new: &mut [T],
    ) -> Result<(), Error> {
        Error::expect_length(input, old, self.old_sites * self.old_files)?;
        Error::expect_length(Input::Output, new, self.sites() * self.files())?;
        for (site, row) in new.chunks_exact_mut(self.files()).enumerate() {
            for (file, entry) in row.iter_mut().enumerate() {
                let was = self.site_was(site).zip(self.file_was(file));
                *entry = was.map_or(T::default(), |(site, file)| old[site * self.old_files + file]);
            }
        }
        Ok(())
    }

    fn site_was(&self, site: usize) -> Option<usize> {
        self.site_was.map_or(Some(site), |was| (was[site] != NO_SITE).then_some(was[site].into()))
    }

    fn file_was(&self, file: usize) -> Option<usize> {
        self.file_was.map_or(Some(file), |was| (was[file] != NO_FILE).then_some(was[file] as usize))
    }
}
