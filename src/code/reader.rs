//! A code as one reader sees it.
//!
//! The reader takes the slots nearest first, and keeps each that tells it something new. Every file
//! is a sum of the kept slots in exactly one way, and no other way uses only nearer slots.

use super::{Code, Meter, field, terms, unmetered};
use crate::model::sort;
use crate::workspace::{List, Size};
use crate::{Error, Input, Micros, NO_LIMIT, Network, Site, Workspace};

const NONE: u32 = u32::MAX;

/// How one reader gets each file (the paper's R(v)). Its tables live in the workspace.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Recovery<'w> {
    /// For each file, the least radius that decodes it, or [`NO_LIMIT`] if a failure has lost it.
    pub latency: &'w [Micros],
    /// File `j` is the sum of each slot times `matrix[j * slots + slot]`. Only slots within the
    /// file's latency have a coefficient, and a lost file's row is all 0.
    pub matrix: &'w [u8],
}

impl<'w> Recovery<'w> {
    /// The row of [`matrix`](Self::matrix) for `file`: what [`decode`](super::decode) takes.
    ///
    /// # Errors
    ///
    /// There is no such file, or it is lost.
    pub fn coefficients(&self, file: usize) -> Result<&'w [u8], Error> {
        match self.latency.get(file) {
            None => Err(Error::Range(Input::File, file)),
            Some(&NO_LIMIT) => Err(Error::Rank(file)),
            Some(_) => {
                let slots = self.matrix.len() / self.latency.len();
                Ok(&self.matrix[file * slots..][..slots])
            }
        }
    }
}

pub(super) const fn recovery_size(sites: usize, files: usize, slots: usize) -> Size {
    Reader::size(sites, files, slots).and::<Micros>(files).and::<u8>(files.saturating_mul(slots))
}

/// Works out how `reader` gets each file soonest, without the slots of the `failed` sites.
///
/// # Errors
///
/// A site is not in the network, or the workspace is below [`workspace_size`](super::workspace_size).
/// With no failed site, a code that does not determine every file gives [`Error::Rank`].
pub fn recovery<'w>(
    network: &Network<'_>,
    code: &Code<'_>,
    reader: usize,
    failed: &[Site],
    mut workspace: Workspace<'w>,
) -> Result<Recovery<'w>, Error> {
    if reader >= network.sites() {
        return Err(Error::Range(Input::Site, reader));
    }
    let mut view = Reader::new(network, code, failed, &mut unmetered, &mut workspace)?;
    let latency = workspace.take(code.files())?;
    let matrix = workspace.take(code.generator().len())?;
    view.solve(network, code, reader, NO_LIMIT, &mut unmetered)?;
    for (file, latency) in latency.iter_mut().enumerate() {
        *latency = view.read(file, |slot, factor| matrix[file * code.slots() + slot] = factor);
        if *latency == NO_LIMIT && failed.is_empty() {
            return Err(Error::Rank(file));
        }
    }
    Ok(Recovery { latency, matrix })
}

/// Writes every file as a sum of one reader's nearest independent slots.
///
/// The basis has one *place* for each file. It starts as the files themselves, which nobody can
/// fetch, and each kept slot takes a place over. A file can be read once its sum uses only slots.
/// While a file's own place holds the file, its sum is that place alone and is not written out, so
/// a plain slot mostly costs one step.
#[derive(Debug)]
pub(crate) struct Reader<'w> {
    failed: &'w [bool],
    /// The file of each slot that is a bare copy of one, or [`NONE`].
    copy_of: &'w mut [u32],
    /// The slots of working sites, nearest first.
    order: List<'w, u32>,
    /// The RTT to each slot.
    distance: &'w mut [Micros],
    /// The slot at each place, or [`NONE`].
    basis: &'w mut [u32],
    /// The nearest bare copy of each file, or [`NONE`].
    nearest: &'w mut [u32],
    /// Each file's row of `sums`, or [`NONE`].
    row_of: &'w mut [u32],
    /// The first `rows` are in use, each with a coefficient for every place.
    sums: &'w mut [u8],
    rows: usize,
    /// The slot being taken in, as a sum of the places.
    incoming: &'w mut [u8],
    /// Whether each slot was within the radius and told nothing new.
    redundant: &'w mut [bool],
}

impl<'w> Reader<'w> {
    pub(crate) const fn size(sites: usize, files: usize, slots: usize) -> Size {
        let by_slot = Size::ZERO.and::<u32>(slots).and::<u32>(slots).and::<Micros>(slots);
        let by_file = Size::ZERO.and::<u32>(files).and::<u32>(files).and::<u32>(files);
        let sums = Size::ZERO.and::<u8>(files.saturating_mul(files)).and::<u8>(files);
        by_slot.plus(by_file).plus(sums).and::<bool>(sites).and::<bool>(slots)
    }

    pub(crate) fn new<E: From<Error>>(
        network: &Network<'_>,
        code: &Code<'_>,
        failed_sites: &[Site],
        spend: &mut impl Meter<E>,
        workspace: &mut Workspace<'w>,
    ) -> Result<Self, E> {
        code.check_holders(network)?;
        let (files, slots) = (code.files(), code.slots());
        let failed = workspace.take::<bool>(network.sites())?;
        for (index, &site) in failed_sites.iter().enumerate() {
            *failed.get_mut(usize::from(site)).ok_or(Error::Range(Input::Site, index))? = true;
        }
        let mut reader = Self {
            failed,
            copy_of: workspace.take(slots)?,
            order: workspace.list(slots)?,
            distance: workspace.take(slots)?,
            basis: workspace.take(files)?,
            nearest: workspace.take(files)?,
            row_of: workspace.take(files)?,
            sums: workspace.take(files.saturating_mul(files))?,
            rows: 0,
            incoming: workspace.take(files)?,
            redundant: workspace.take(slots)?,
        };
        for slot in 0..slots {
            spend(files)?;
            reader.refresh(code, slot);
        }
        Ok(reader)
    }

    /// Takes note of what `slot` now holds.
    pub(crate) fn refresh(&mut self, code: &Code<'_>, slot: usize) {
        let is_bare = |&file: &usize| code.generator()[slot * code.files() + file] == 1;
        self.copy_of[slot] = code.plain_file(slot).filter(is_bare).map_or(NONE, |file| file as u32);
    }

    /// Takes in the slots within `radius` of `reader`.
    pub(crate) fn solve<E>(
        &mut self,
        network: &Network<'_>,
        code: &Code<'_>,
        reader: usize,
        radius: Micros,
        spend: &mut impl Meter<E>,
    ) -> Result<(), E> {
        self.order.truncate(0);
        for slot in 0..code.slots() {
            self.distance[slot] = network.rtt(reader, code.holder(slot));
            if !self.failed[code.holder(slot)] && self.distance[slot] <= radius {
                self.order.push(slot as u32);
            }
        }
        // Among equally near slots the reader's own and then bare copies mean the fewest fetches.
        sort::by_key(&mut self.order, |slot| {
            let index = slot as usize;
            let rank = self.distance[index] << 2
                | u32::from(code.holder(index) != reader) << 1
                | u32::from(self.copy_of[index] == NONE);
            u64::from(rank) << 32 | u64::from(slot)
        });
        for table in [&mut *self.basis, self.nearest, self.row_of] {
            table.fill(NONE);
        }
        self.rows = 0;

        self.redundant.fill(false);
        let mut kept = 0;
        for index in 0..self.order.len() {
            let slot = self.order[index] as usize;
            if let Some(nearest @ &mut NONE) = self.nearest.get_mut(self.copy_of[slot] as usize) {
                *nearest = slot as u32;
            }
            let is_new = kept < code.files() && self.take_in(code, slot, spend)?;
            spend(16)?;
            kept += usize::from(is_new);
            self.redundant[slot] = !is_new;
        }
        Ok(())
    }

    /// Gives `slot` a place in the basis, unless the slots there determine it already.
    fn take_in<E>(
        &mut self,
        code: &Code<'_>,
        slot: usize,
        spend: &mut impl Meter<E>,
    ) -> Result<bool, E> {
        let (files, copy) = (code.files(), self.copy_of[slot] as usize);
        if self.row_of.get(copy) == Some(&NONE) {
            let is_new = self.basis[copy] == NONE;
            if is_new {
                self.basis[copy] = slot as u32;
            }
            return Ok(is_new);
        }
        spend(2 * files)?;
        // Rows are added in vector lanes.
        let row_steps = 4 + files / 4;
        self.incoming.fill(0);
        for (file, coefficient) in code.terms(slot) {
            match self.row_of[file] {
                NONE => self.incoming[file] ^= coefficient,
                row => {
                    let sum = &self.sums[row as usize * files..][..files];
                    field::add_scaled(self.incoming, coefficient, sum);
                    spend(row_steps)?;
                }
            }
        }
        let vacant = terms(self.incoming).find(|&(place, _)| self.basis[place] == NONE);
        let Some((place, pivot)) = vacant else {
            return Ok(false);
        };
        self.basis[place] = slot as u32;
        self.row_of[place] = self.rows as u32;
        let sum = &mut self.sums[self.rows * files..][..files];
        sum.fill(0);
        sum[place] = 1;
        self.rows += 1;
        // The file that leaves is (slot + the other terms) / pivot: put that in every sum.
        self.incoming[place] ^= 1;
        for sum in self.sums.chunks_exact_mut(files).take(self.rows) {
            if sum[place] != 0 {
                field::add_scaled(sum, field::divide(sum[place], pivot), self.incoming);
                spend(row_steps)?;
            }
        }
        Ok(true)
    }

    /// Calls `fetch` with each slot that `file` is read from and its coefficient, and returns the
    /// latency. That is [`NO_LIMIT`], with no call, if the slots do not determine the file.
    pub(crate) fn read(&self, file: usize, mut fetch: impl FnMut(usize, u8)) -> Micros {
        let distance = |slot: u32| self.distance.get(slot as usize).copied().unwrap_or(NO_LIMIT);
        let sum = match self.row_of[file] {
            NONE => &[],
            row => &self.sums[row as usize * self.basis.len()..][..self.basis.len()],
        };
        let decoded = terms(sum).map(|(place, _)| distance(self.basis[place])).max();
        let copied = distance(self.nearest[file]);
        match decoded {
            Some(decoded) if decoded < copied => {
                terms(sum).for_each(|(place, factor)| fetch(self.basis[place] as usize, factor));
                decoded
            }
            _ if copied == NO_LIMIT => NO_LIMIT,
            _ => {
                fetch(self.nearest[file] as usize, 1);
                copied
            }
        }
    }

    /// The slots that were kept.
    pub(crate) fn kept(&self) -> impl Iterator<Item = usize> {
        self.basis.iter().filter(|&&slot| slot != NONE).map(|&slot| slot as usize)
    }

    /// The slots that told nothing new, nearest first.
    pub(crate) fn redundant(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.order.iter().map(|&slot| slot as usize).filter(|&slot| self.redundant[slot])
    }

    /// Files that would complete the basis: as many as its rank falls short.
    pub(crate) fn lacking(&self) -> impl Iterator<Item = usize> {
        (0..self.basis.len()).filter(|&file| self.basis[file] == NONE)
    }
}
