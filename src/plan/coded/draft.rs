//! The code being worked on, over all files.

use super::limits::Limits;
use super::window::{Files, WIDTH, Window, each};
use super::{Halt, meter};
use crate::budget::Stopped;
use crate::code::{self, Code, Reader};
use crate::model::random::Random;
use crate::plan::tuning::coded::REPAIR_PASSES;
use crate::workspace::Size;
use crate::{Budget, Error, Network, Site, Workspace};

const NONE: u32 = u32::MAX;

/// A generator with a row for every slot that a code can use. An empty slot's row is all 0.
///
/// Files that share a coded slot are in one *group*, and go into a window together or not at all.
pub(super) struct Draft<'a> {
    files: usize,
    pub(super) holders: &'a mut [Site],
    pub(super) generator: &'a mut [u8],
    /// One of each slot's files, or [`NONE`].
    lead: &'a mut [u32],
    /// The next file of each file's group, round in a ring.
    next: &'a mut [u32],
    /// The files in a random order, and whether each has had its turn in this sweep.
    queue: &'a mut [u32],
    visited: &'a mut [bool],
    /// Whether each file is in the open window.
    open: &'a mut [bool],
}

impl<'a> Draft<'a> {
    pub(super) const fn size(files: usize, slots: usize) -> Size {
        let by_slot = Size::ZERO.and::<Site>(slots).and::<u32>(slots);
        let by_file = Size::ZERO.and::<u32>(files).and::<bool>(files);
        by_slot.plus(by_file).plus(by_file).and::<u8>(slots.saturating_mul(files))
    }

    pub(super) fn new(
        network: &Network<'_>,
        files: usize,
        workspace: &mut Workspace<'a>,
    ) -> Result<Self, Error> {
        let slots = code::mds_slots(network, files);
        let draft = Self {
            files,
            holders: workspace.take(slots)?,
            generator: workspace.take(slots.saturating_mul(files))?,
            lead: workspace.take(slots)?,
            next: workspace.take(files)?,
            queue: workspace.take(files)?,
            visited: workspace.take(files)?,
            open: workspace.take(files)?,
        };
        code::lay_out(network, files, draft.holders);
        (0..).zip(draft.queue.iter_mut()).for_each(|(file, entry)| *entry = file);
        Ok(draft)
    }

    pub(super) fn code(&self) -> Code<'_> {
        Code::from_parts(self.files, self.holders, self.generator)
    }

    fn row(&mut self, slot: usize) -> &mut [u8] {
        &mut self.generator[slot * self.files..][..self.files]
    }

    /// Starts again from a plain placement that keeps the capacities.
    pub(super) fn load(&mut self, placement: &[u8]) {
        self.generator.fill(0);
        let mut slot = 0;
        for (site, held) in placement.chunks_exact(self.files).enumerate() {
            slot += self.holders[slot..].partition_point(|&holder| usize::from(holder) < site);
            for (file, _) in code::terms(held) {
                self.row(slot)[file] = 1;
                slot += 1;
            }
        }
    }

    /// Starts again from a code that keeps the capacities, with its slots in the order of their sites.
    pub(super) fn copy(&mut self, code: &Code<'_>) {
        self.generator.fill(0);
        let mut slot = 0;
        for (row, &site) in code.generator().chunks_exact(self.files).zip(code.holders()) {
            slot += self.holders[slot..].partition_point(|&holder| holder < site);
            self.row(slot).copy_from_slice(row);
            slot += 1;
        }
    }

    /// Gives every reader full rank within its limit, in a problem with no pins, bans or copies.
    ///
    /// A reader that reaches enough slots but lacks rank has a slot that tells it nothing. Adding a
    /// lacking file to that slot raises its rank by one, and lowers another reader's for at most one
    /// of the 255 coefficients; the next pass mends those.
    pub(super) fn repair(
        &mut self,
        limits: &Limits<'_>,
        random: &mut Random,
        budget: &mut Budget<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<(), Halt> {
        let network = limits.problem.network();
        let edited = workspace.take::<u32>(self.files)?;
        let spend = &mut meter(budget);
        let mut view = Reader::new(network, &self.code(), &[], spend, &mut workspace)?;
        let mut sound = 0;
        for reader in (0..network.sites()).cycle().take(REPAIR_PASSES * network.sites()) {
            view.solve(network, &self.code(), reader, limits.of(reader)[0], spend)?;
            let mut count = 0;
            // The farthest slots matter least to this reader.
            for (file, slot) in view.lacking().zip(view.redundant().rev()) {
                spend(2 * self.files)?;
                let is_empty = self.code().terms(slot).next().is_none();
                self.row(slot)[file] ^= if is_empty { 1 } else { 1 + random.below(255) as u8 };
                edited[count] = slot as u32;
                count += 1;
            }
            edited[..count].iter().for_each(|&slot| view.refresh(&self.code(), slot as usize));
            sound = if count == 0 { sound + 1 } else { 1 };
            if sound == network.sites() {
                break;
            }
            spend(self.holders.len())?;
        }
        Ok(())
    }

    /// Begins a sweep, in which [`Self::open`] brings each group up once, in a random order.
    pub(super) fn begin_sweep(
        &mut self,
        random: &mut Random,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        self.visited.fill(false);
        for end in 1..self.files {
            self.queue.swap(end, random.below(end + 1));
        }
        (0..).zip(self.next.iter_mut()).for_each(|(file, next)| *next = file);
        for slot in 0..self.holders.len() {
            budget.spend(self.files)?;
            let mut terms = code::terms(&self.generator[slot * self.files..][..self.files]);
            let lead = terms.next().map_or(NONE, |(file, _)| file as u32);
            self.lead[slot] = lead;
            for (file, _) in terms {
                if !ring(self.next, lead as usize).any(|member| member == file) {
                    self.next.swap(lead as usize, file);
                }
            }
        }
        Ok(())
    }

    /// Makes each slot a plain copy of a file that it had when the sweep began.
    pub(super) fn keep_leads(&mut self) {
        self.generator.fill(0);
        for (row, &lead) in self.generator.chunks_exact_mut(self.files).zip(&*self.lead) {
            if let Some(coefficient) = row.get_mut(lead as usize) {
                *coefficient = 1;
            }
        }
    }

    /// Fills `window` with the next groups of the sweep and their slots, until it has `width`
    /// files, and says whether any were left. A group too large for a window is passed over.
    pub(super) fn open(
        &mut self,
        window: &mut Window<'_>,
        limits: &Limits<'_>,
        width: usize,
        budget: &mut Budget<'_>,
    ) -> Result<bool, Stopped> {
        budget.spend(self.files)?;
        window.files.truncate(0);
        self.open.fill(false);
        for &file in &*self.queue {
            let group = ring(self.next, file as usize);
            let room = if window.files.len() < width { window.files.room() } else { 0 };
            if !self.visited[file as usize] && group.clone().nth(room).is_none() {
                for member in group {
                    (self.visited[member], self.open[member]) = (true, true);
                    window.files.push(member as u32);
                }
            }
        }
        if window.files.is_empty() {
            return Ok(false);
        }
        window.origin.truncate(0);
        let mut start = 0;
        for site in 0..window.sites {
            let end = self.holders.partition_point(|&holder| usize::from(holder) <= site);
            budget.spend(end - start)?;
            let held =
                (start..end).filter(|&slot| self.open.get(self.lead[slot] as usize) == Some(&true));
            let empty = (start..end).filter(|&slot| self.lead[slot] == NONE);
            for slot in held.chain(empty).take(window.files.len()) {
                budget.spend(window.files.len())?;
                let (index, row) = (window.slots(), &self.generator[slot * self.files..]);
                window.origin.push(slot as u32);
                window.holder[index] = site as Site;
                window.rows[index] = [1; WIDTH];
                window.terms[index] = 0;
                for (local, &file) in window.files.iter().enumerate() {
                    if row[file as usize] != 0 {
                        window.rows[index][local] = row[file as usize];
                        window.terms[index] |= (1 as Files) << local;
                    }
                }
            }
            window.first[site + 1] = window.slots() as u32;
            start = end;
        }
        window.index(limits, budget)?;
        Ok(true)
    }

    /// Writes the open window's slots back.
    pub(super) fn close(&mut self, window: &Window<'_>) {
        for (index, &slot) in window.origin.iter().enumerate() {
            let row = &mut self.generator[slot as usize * self.files..][..self.files];
            window.files.iter().for_each(|&file| row[file as usize] = 0);
            for local in each(window.terms[index]) {
                row[window.files[local] as usize] = window.rows[index][local];
                self.lead[slot as usize] = window.files[local];
            }
        }
    }
}

/// The group of `file`.
fn ring(next: &[u32], file: usize) -> impl Iterator<Item = usize> + Clone {
    let after = move |&member: &usize| Some(next[member] as usize).filter(|&next| next != file);
    core::iter::successors(Some(file), after)
}
