//! One reader's latencies in a window, worked out again for only the files that a change touches.
//!
//! Without coded slots a file arrives with its nearest plain copy. Each coded slot, taken nearest
//! first, stands in for the latest of the copies that it involves; elimination keeps each such
//! file written in terms of the slots so far and the copies that are still waited for.

use super::window::{Files, Row, WIDTH, Window, each, is_coded, most_slots, width};
use crate::budget::Stopped;
use crate::code::field;
use crate::workspace::Size;
use crate::{Budget, Error, Micros, NO_LIMIT, Workspace};

/// Room to work out one reader's latencies.
pub(super) struct Reads<'a> {
    /// Each file's latency, or [`NO_LIMIT`].
    pub(super) latency: &'a mut [Micros; WIDTH],
    /// The coded slots in reach: the index and RTT of each, and its files with no copy as near.
    coded: &'a mut [[u32; 2]],
    unknown: &'a mut [Files],
    /// For each file that a coded slot stands in for: the farthest slot used, and the other files
    /// that it takes, with their coefficients.
    radius: &'a mut [Micros],
    needs: &'a mut [Files],
    rows: &'a mut [Row],
}

impl<'a> Reads<'a> {
    pub(super) const fn size(sites: usize, files: usize, slots: usize) -> Size {
        let (slots, files) = (most_slots(sites, slots), width(files));
        let by_slot = Size::ZERO.and::<[u32; 2]>(slots).and::<Files>(slots);
        by_slot.and::<Micros>(WIDTH).and::<Micros>(files).and::<Files>(files).and::<Row>(files)
    }

    pub(super) fn new(
        sites: usize,
        files: usize,
        slots: usize,
        workspace: &mut Workspace<'a>,
    ) -> Result<Self, Error> {
        let (slots, files) = (most_slots(sites, slots), width(files));
        Ok(Self {
            latency: workspace.take(WIDTH)?.first_chunk_mut().ok_or(Error::Workspace)?,
            coded: workspace.take(slots)?,
            unknown: workspace.take(slots)?,
            radius: workspace.take(files)?,
            needs: workspace.take(files)?,
            rows: workspace.take(files)?,
        })
    }

    /// Finds the latencies that can differ now that slots holding `changed` do. Returns those
    /// files, and as many of them as the reader's rank falls short.
    #[inline]
    pub(super) fn solve(
        &mut self,
        window: &Window<'_>,
        reader: usize,
        changed: Files,
        budget: &mut Budget<'_>,
    ) -> Result<[Files; 2], Stopped> {
        let near = window.near(reader);
        let (mut known, mut count, mut involved) = (0, 0, 0);
        for &[site, rtt] in near {
            let [plain, coded, _] = window.contents[site as usize];
            known |= plain;
            for index in each(coded) {
                let slot = window.first[site as usize] as usize + index;
                self.coded[count] = [slot as u32, rtt];
                // A changed file that has a near copy now may not have had one before.
                self.unknown[count] = window.terms[slot] & (!known | changed);
                involved |= self.unknown[count];
                count += 1;
            }
        }
        let mut touched = changed;
        let mut spreading = involved & changed != 0;
        while spreading {
            let before = touched;
            for &files in &self.unknown[..count] {
                touched |= if files & touched != 0 { files } else { 0 };
            }
            spreading = touched != before;
        }

        let mut lacking = touched;
        for &[site, rtt] in near {
            let found = window.plain_at(site as usize) & lacking;
            each(found).for_each(|file| self.latency[file] = rtt);
            lacking ^= found;
        }
        each(lacking).for_each(|file| self.latency[file] = NO_LIMIT);
        budget.spend(16 + 2 * near.len() + 4 * (count + touched.count_ones() as usize))?;
        if involved & changed != 0 {
            lacking &= !self.eliminate(window, count, touched, budget)?;
        }
        Ok([touched, lacking])
    }

    /// Lowers the latencies of `touched` by what the coded slots give, and returns the files that
    /// those stand in for.
    fn eliminate(
        &mut self,
        window: &Window<'_>,
        count: usize,
        touched: Files,
        budget: &mut Budget<'_>,
    ) -> Result<Files, Stopped> {
        let mut pivots = 0;
        for index in 0..count {
            let [slot, rtt] = self.coded[index];
            let mut terms = self.unknown[index] & touched;
            if terms == 0 {
                continue;
            }
            let mut row = window.rows[slot as usize];
            for pivot in each(terms & pivots) {
                let factor = row[pivot];
                terms ^= 1 << pivot;
                add_scaled(&mut terms, &mut row, factor, self.needs[pivot], &self.rows[pivot]);
                budget.spend(4 + 2 * self.needs[pivot].count_ones() as usize)?;
            }
            let (mut pivot, mut latest) = (0, rtt);
            for file in each(terms) {
                if self.latency[file] <= rtt {
                    terms ^= 1 << file;
                } else if self.latency[file] > latest {
                    (pivot, latest) = (file, self.latency[file]);
                }
            }
            budget.spend(12 + 2 * (terms | pivots).count_ones() as usize)?;
            if terms == 0 {
                continue;
            }
            if is_coded(terms) {
                let lead = row[pivot];
                each(terms).for_each(|file| row[file] = field::divide(row[file], lead));
            }
            terms ^= 1 << pivot;
            for other in each(pivots) {
                if self.needs[other] >> pivot & 1 == 1 {
                    self.needs[other] ^= 1 << pivot;
                    let factor = self.rows[other][pivot];
                    add_scaled(&mut self.needs[other], &mut self.rows[other], factor, terms, &row);
                    self.radius[other] = rtt;
                    budget.spend(4 + 2 * terms.count_ones() as usize)?;
                }
            }
            (self.radius[pivot], self.needs[pivot], self.rows[pivot]) = (rtt, terms, row);
            pivots |= 1 << pivot;
        }
        for pivot in each(pivots) {
            let waits = each(self.needs[pivot]).map(|file| self.latency[file]);
            self.latency[pivot] = waits.fold(self.radius[pivot], Micros::max);
        }
        Ok(pivots)
    }
}

/// Adds `factor` times one sparse row to another.
#[inline]
pub(super) fn add_scaled(terms: &mut Files, row: &mut Row, factor: u8, other: Files, source: &Row) {
    for file in each(other) {
        let before = if *terms >> file & 1 == 1 { row[file] } else { 0 };
        row[file] = before ^ field::multiply(factor, source[file]);
        *terms = *terms & !(1 << file) | Files::from(row[file] != 0) << file;
    }
}
