//! Cuts: rows that every way of packing a site keeps, and that a mix of classes may break.
//!
//! Each gives every file a weight, and limits the weight that one site holds. So it only adds to the
//! price of a copy, and a file's own problem keeps its form.

use crate::plan::store::formulation::Formulation;
use crate::plan::store::memory::{Grid, Memory};
use crate::plan::store::tuning;
use crate::workspace::Size;
use crate::{Error, Site};

pub(super) struct Cuts<'a> {
    pub(super) count: usize,
    /// By file: its weight in each cut.
    pub(super) weights: Grid<'a, u32>,
    pub(super) sites: &'a mut [Site],
    pub(super) limits: &'a mut [u64],
    /// By cut: its largest weight.
    pub(super) units: &'a mut [u32],
}

/// Mixed-integer rounding of a site's capacity, with the copies that it mostly holds counted as
/// absences (Marchand and Wolsey).
#[derive(Clone, Copy)]
struct Rounding {
    divisor: u64,
    /// What the capacity, less those copies, leaves over a multiple of the divisor. It is not 0.
    remainder: u64,
    /// A file is among those copies if the site holds more than this share of it.
    threshold: f64,
}

impl Rounding {
    fn weight(self, size: u64, share: f64) -> u64 {
        let (step, whole, part) =
            (self.divisor - self.remainder, size / self.divisor, size % self.divisor);
        step * whole
            + if share > self.threshold {
                part.min(step)
            } else {
                part.saturating_sub(self.remainder)
            }
    }
}

impl<'a> Cuts<'a> {
    /// With many files a site, there is next to nothing for cuts to gain.
    pub(super) const fn most(sites: usize, files: usize) -> usize {
        let most = tuning::CUTS_PER_SITE * sites;
        let most = if most < tuning::MOST_CUTS { most } else { tuning::MOST_CUTS };
        if files <= tuning::CUT_FILES { most } else { 0 }
    }

    pub(super) const fn size(sites: usize, files: usize) -> Size {
        let most = Self::most(sites, files);
        Size::ZERO.and::<u32>(most * files).and::<Site>(most).and::<u64>(most).and::<u32>(most)
    }

    pub(super) async fn new(
        sites: usize,
        files: usize,
        memory: &mut Memory<'a>,
    ) -> Result<Self, Error> {
        let most = Self::most(sites, files);
        Ok(Self {
            count: 0,
            weights: memory.grid(files, most).await?,
            sites: memory.take(most)?,
            limits: memory.take(most)?,
            units: memory.take(most)?,
        })
    }

    pub(super) fn is_full(&self) -> bool {
        self.count == self.limits.len()
    }

    /// Puts the last cut in the place of `cut`.
    pub(super) fn remove(&mut self, cut: usize, files: usize) {
        self.count -= 1;
        (0..files).for_each(|file| self.weights[file][cut] = self.weights[file][self.count]);
        self.sites[cut] = self.sites[self.count];
        self.limits[cut] = self.limits[self.count];
        self.units[cut] = self.units[self.count];
    }

    /// Adds the cut for `site` that is broken most when it holds these `shares` of the files, if there
    /// is one. Returns the steps taken.
    pub(super) fn separate(
        &mut self,
        form: &Formulation<'_>,
        site: usize,
        shares: &[f64],
    ) -> usize {
        let (size, capacity) = (|file| form.store.size(file), form.rows.limit(site) as u64);
        let held =
            || shares.iter().copied().enumerate().filter(|&(_, share)| share > tuning::WHOLE);
        let split = || held().filter(|&(_, share)| share < 1.0 - tuning::WHOLE);
        let (mut best, mut deepest, mut steps) = (None, tuning::LEAST_DEPTH, shares.len());
        let thresholds = split()
            .map(|(_, share)| (share - tuning::WHOLE).max(tuning::WHOLE))
            .take(tuning::CUT_TRIES);
        for threshold in thresholds.chain([1.0 - tuning::WHOLE]) {
            let mostly = || held().filter(|&(_, share)| share > threshold);
            let left = i128::from(capacity)
                - mostly().map(|(file, _)| i128::from(size(file))).sum::<i128>();
            let sizes = split().take(tuning::CUT_TRIES).map(|(file, _)| size(file));
            for divisor in sizes
                .flat_map(|size| [size, size.div_ceil(2), size.div_ceil(4)])
                .filter(|&it| it > 1)
            {
                let remainder = left.rem_euclid(divisor.into()) as u64;
                if remainder == 0 {
                    continue;
                }
                let rounding = Rounding { divisor, remainder, threshold };
                let mut limit = i128::from(divisor - remainder) * left.div_euclid(divisor.into());
                let (mut load, mut norm) = (0.0, 0.0);
                for (file, share) in held() {
                    let weight = rounding.weight(size(file), share);
                    limit += if share > threshold { weight.into() } else { 0 };
                    load += share * weight as f64;
                    norm += weight as f64 * weight as f64;
                    steps += 8;
                }
                steps += shares.len();
                let depth = (load - limit as f64) / libm::sqrt(norm);
                if depth > deepest
                    && let Ok(limit) = u64::try_from(limit)
                {
                    (best, deepest) = (Some((rounding, limit)), depth);
                }
            }
        }
        if let Some((rounding, limit)) = best.filter(|_| !self.is_full()) {
            // A file that is too large for the site is never there, and may have any weight.
            let weight = |file| rounding.weight(size(file).min(capacity), shares[file]);
            let largest = (0..shares.len()).map(weight).max().unwrap_or(0);
            // Both sides are rounded down to fit, which keeps the cut true.
            let shift = 32u32.saturating_sub(largest.leading_zeros());
            for file in 0..shares.len() {
                self.weights[file][self.count] = (weight(file) >> shift) as u32;
            }
            self.sites[self.count] = site as Site;
            self.limits[self.count] = limit >> shift;
            self.units[self.count] = ((largest >> shift) as u32).max(1);
            self.count += 1;
        }
        steps
    }
}
