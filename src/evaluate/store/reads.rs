//! The reads of all readers, added up a window at a time.

use super::spread::Spread;
use crate::evaluate::latency::Reads;
use crate::evaluate::limits::Limits;
use crate::evaluate::nearest::Nearest;
use crate::evaluate::table::{TILE, every_file, ones};
use crate::evaluate::windows::{self, Window};
use crate::workspace::{List, Size};
use crate::{Bulk, Copies, Cost, Error, Micros, NO_LIMIT, Ratio, Site, Weight, Workspace};

/// The slices have one entry for each reader.
pub(super) struct Readers<'w> {
    pub(super) spread: Spread<'w>,
    pub(super) floors: &'w mut [Micros],
    pub(super) worst: &'w mut [Micros],
    pub(super) costs: &'w mut [Cost],
    pub(super) weights: &'w mut [Weight],
    /// The files that lie only at sites which it has no link to.
    pub(super) cut_off: &'w mut [u32],
    /// Under [`Terms::survive`](crate::Terms::survive): the longest way to a second zone, and how many
    /// files have one.
    pub(super) second: &'w mut [Micros],
    pub(super) reached: &'w mut [u32],
    pub(super) lost: List<'w, u32>,
    pub(super) stretch: Option<Ratio>,
}

impl<'w> Readers<'w> {
    pub(super) const fn size(sites: usize, files: usize) -> Size {
        let by_reader = Size::ZERO.and::<u32>(sites).times(5).and::<Cost>(sites).and::<u64>(sites);
        by_reader.and::<u32>(files).plus(Spread::size(sites, files))
    }

    /// Measures `placement` without the copies at the `failed` sites.
    pub(super) fn new(
        bulk: &Bulk<'_>,
        placement: Copies<'_>,
        failed: &[Site],
        workspace: &mut Workspace<'w>,
    ) -> Result<Self, Error> {
        let (sites, files, survive) = (bulk.sites(), bulk.files(), bulk.terms().survive);
        let mut readers = Self {
            spread: Spread::new(sites, files, workspace)?,
            floors: workspace.take(sites)?,
            worst: workspace.take(sites)?,
            costs: workspace.take(sites)?,
            weights: workspace.take(sites)?,
            cut_off: workspace.take(sites)?,
            second: workspace.take(if survive { sites } else { 0 })?,
            reached: workspace.take(if survive { sites } else { 0 })?,
            lost: workspace.list(files)?,
            stretch: None,
        };
        windows::for_each(
            bulk,
            Some(placement),
            failed,
            workspace.scratch(),
            |window, scratch| readers.add(window, survive && failed.is_empty(), scratch),
        )?;
        readers.spread.finish();
        Ok(readers)
    }

    /// The stretch is that of the way to a second zone if it is `after_loss`.
    fn add(
        &mut self,
        window: &Window<'_>,
        after_loss: bool,
        mut workspace: Workspace<'_>,
    ) -> Result<(), Error> {
        let (problem, copies) = (&window.store.problem, window.copies);
        let mut limits = Limits::new(window.store, &mut workspace)?;
        let mut nearest = Nearest::new(problem.sites(), &mut workspace)?;
        for tile in 0..copies.tiles() {
            for bit in ones(every_file(tile, problem.files()) & !copies.anywhere(tile)) {
                self.lost.push((window.first + tile * TILE + bit) as u32);
            }
        }
        for reader in 0..problem.sites() {
            let order = nearest.order(&problem.network, reader);
            let Reads { cost, served, mut longest, cut_off } = self.spread.add(window, order);
            self.costs[reader] += cost;
            self.weights[reader] += served;
            self.cut_off[reader] += cut_off;
            self.worst[reader] = self.worst[reader].max(longest);
            if window.store.terms.survive {
                let (second, reached) = limits.zones.longest_after_loss(problem, copies, order);
                self.second[reader] = self.second[reader].max(second);
                self.reached[reader] += reached as u32;
                longest = if after_loss { second } else { longest };
            }
            let floor = limits.floor(order);
            self.floors[reader] = floor.unwrap_or(NO_LIMIT);
            let own = floor.map(|floor| limits.stretch(copies, order, floor, longest, after_loss));
            self.stretch = self.stretch.max(own);
        }
        Ok(())
    }
}
