//! The best plan so far, and what is proven of it.

use core::mem;

use super::Plan;
use super::crew::Crew;
use super::layout::Layout;
use super::tally::Tally;
use crate::budget::Stopped;
use crate::model::bits;
use crate::workspace::Size;
use crate::{Budget, Bulk, Copies, Cost, Error, Minimise, Ratio, Site, Workspace};

/// The words that are cleared between two looks at the budget.
const PIECE: usize = 1 << 12;

pub(super) struct Incumbent<'w> {
    /// The best placement, if there is a `tally`.
    pub(super) classes: &'w mut [u64],
    pub(super) leaders: &'w mut [Site],
    pub(super) tally: Option<Tally>,
    /// The stretch that sets its limits.
    pub(super) allowed: Option<Ratio>,
    /// No plan within those has a lower objective.
    pub(super) bound: u128,
    /// The price of each site's capacity, behind that bound.
    pub(super) prices: &'w mut [f64],
    /// No plan has a lower stretch.
    pub(super) stretch_bound: Ratio,
    /// Whether the limits are proven to be those that were asked for.
    pub(super) limits_are_final: bool,
    /// The leaders of the placement on offer.
    trial_leaders: &'w mut [Site],
}

impl<'w> Incumbent<'w> {
    const fn leaders(bulk: &Bulk<'_>) -> usize {
        if bulk.tables.writes.is_some() { bulk.files() } else { 0 }
    }

    pub(super) const fn size(bulk: &Bulk<'_>) -> Size {
        let leaders = Size::ZERO.and::<Site>(Self::leaders(bulk));
        leaders
            .times(2)
            .and::<u64>(bulk.files() * bits::words(bulk.sites()))
            .and::<f64>(bulk.sites())
    }

    /// There is none if the budget ends while its tables are cleared.
    pub(super) fn new(
        bulk: &Bulk<'_>,
        workspace: &mut Workspace<'w>,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Self>, Error> {
        let mut classes = workspace.list(bulk.files() * bits::words(bulk.sites()))?;
        while classes.room() > 0 {
            classes.extend(PIECE, 0);
            if budget.spend(PIECE).is_err() {
                return Ok(None);
            }
        }
        Ok(Some(Self {
            classes: classes.into_slice(),
            leaders: workspace.take(Self::leaders(bulk))?,
            tally: None,
            allowed: None,
            bound: 0,
            prices: workspace.take(bulk.sites())?,
            stretch_bound: Ratio::ONE,
            limits_are_final: false,
            trial_leaders: workspace.take(Self::leaders(bulk))?,
        }))
    }

    pub(super) fn into_plan(self, bulk: &Bulk<'_>) -> Option<Plan<'w>> {
        let (tally, terms) = (self.tally?, bulk.terms());
        let objective_bound = self.bound.min(tally.objective);
        let has_moves = bulk.tables.current.is_some() && terms.min_gain > 0;
        let is_of_reads = terms.minimise == Minimise::Latency
            && bulk.weight() == bulk.read_weight()
            && !has_moves;
        Some(Plan {
            placement: Copies::of_sets(bulk.sites(), self.classes),
            leaders: self.leaders,
            cost: tally.reads,
            bound: if is_of_reads { objective_bound as Cost } else { 0 },
            write_cost: tally.writes,
            bill: tally.bill,
            objective: tally.objective,
            objective_bound,
            stretch: tally.stretch,
            stretch_bound: self.stretch_bound,
            allowed_stretch: self.allowed,
            optimal: self.limits_are_final && objective_bound == tally.objective,
            moves: tally.moves,
            moved: tally.moved,
            slot_prices: self.prices,
        })
    }

    /// Tidies `layout` and counts its room again. If it is valid, it is kept unless the best plan is within
    /// the limits now set and no worse. Says whether it is valid.
    pub(super) fn offer(
        &mut self,
        crew: &mut Crew<'_, '_>,
        layout: &mut Layout<'_>,
    ) -> Result<bool, Stopped> {
        let (files, allowed) = (crew.window.form.files, crew.window.form.stretch());
        let (mut tally, mut next) = (Tally::ZERO, 0);
        layout.room.reset(&crew.window.form.rows);
        while next < files {
            crew.batch.clear();
            for file in next..files.min(next + crew.batch_files) {
                crew.batch.push(file).copy_from_slice(&layout.classes[file]);
            }
            crew.audit(&mut tally)?;
            next += crew.batch.len();
            for (file, class, finding) in crew.batch.iter() {
                let Some(worth) = finding.new else { return Ok(false) };
                crew.window
                    .glance_at(file)
                    .usage(file, class, worth.slow, |row, amount| layout.room.take(row, amount));
                layout.classes[file].copy_from_slice(class);
                self.trial_leaders.get_mut(file).into_iter().for_each(|it| *it = finding.leader);
            }
        }
        if layout.room.is_overrun() {
            return Ok(false);
        }
        let is_within = |best: &Tally| allowed.is_none_or(|most| best.stretch <= most);
        if self.tally.is_none_or(|best| !is_within(&best) || tally.rank() < best.rank()) {
            let words = bits::words(crew.window.form.sites);
            for (file, class) in self.classes.chunks_exact_mut(words).enumerate() {
                class.iter_mut().zip(&layout.classes[file]).for_each(|(word, &new)| *word = new);
            }
            mem::swap(&mut self.leaders, &mut self.trial_leaders);
            self.tally = Some(tally);
        }
        self.allowed = allowed;
        self.show(crew);
        Ok(true)
    }

    /// Tells the budget's callback how the search stands.
    pub(super) fn show(&self, crew: &mut Crew<'_, '_>) {
        let (narrow, progress) =
            (|it| Cost::try_from(it).unwrap_or(Cost::MAX), &mut crew.budget.progress);
        if let Some(tally) = &self.tally {
            (progress.cost, progress.stretch) =
                (Some(narrow(tally.objective)), Some(tally.stretch));
            progress.bound = narrow(self.bound.min(tally.objective));
        }
    }
}
