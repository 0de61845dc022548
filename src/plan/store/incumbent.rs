//! The best plan so far. Every part of the search offers its placements here, and none is believed:
//! each is checked against every limit, rule and row, and its figures are worked out again.

use core::cell::RefCell;
use core::mem;

use super::formulation::{Figures, Formulation, Goal, Room};
use super::memory::{Memory, Sets};
use crate::model::bits;
use crate::pace::Pace;
use crate::workspace::Size;
use crate::{Cost, Ended, Error, Ratio, Site};

/// What a placement achieves.
#[derive(Clone, Copy, Debug)]
pub(super) struct Score {
    pub(super) objective: u128,
    /// The cost under [`Goal::Latency`].
    pub(super) latency: u128,
    pub(super) reads: Cost,
    pub(super) writes: Cost,
    pub(super) bill: u128,
    pub(super) moves: u64,
    pub(super) moved: u128,
    pub(super) stretch: Ratio,
    /// The stretch that was allowed when it was kept.
    pub(super) allowed: Option<Ratio>,
}

impl Score {
    /// The lower, the better.
    fn rank(&self) -> (u128, u128, u64) {
        (self.objective, self.latency, self.moves)
    }

    pub(super) fn cost(&self, goal: Goal) -> u128 {
        match goal {
            Goal::Any => 0,
            Goal::Latency => self.latency,
            Goal::Bill => self.bill,
        }
    }
}

/// All that the search has to show. It is whole at every pause.
#[derive(Default)]
pub(super) struct Findings<'a> {
    /// The best placement, if there is a `score`.
    pub(super) classes: Sets<'a>,
    /// The same as a table of sites by files, so that a caller can read it at any pause.
    pub(super) placement: &'a mut [u8],
    pub(super) leaders: &'a mut [Site],
    pub(super) score: Option<Score>,
    /// No plan within that plan's limits has a lower objective.
    pub(super) bound: u128,
    /// No plan has cheaper reads.
    pub(super) read_bound: Cost,
    /// No plan has a lower stretch, if anything is known of that.
    pub(super) stretch_bound: Option<Ratio>,
    /// Whether the limits are those that were asked for, and will not tighten.
    pub(super) limits_are_final: bool,
    /// The price of each site's capacity.
    pub(super) prices: &'a mut [f64],
}

impl Findings<'_> {
    pub(super) fn is_optimal(&self) -> bool {
        self.limits_are_final && self.score.is_some_and(|it| self.bound >= it.objective)
    }

    /// Whether there is a `gap`, and the best plan is proven to be within it.
    pub(super) fn is_within(&self, gap: Option<Ratio>) -> bool {
        let spans = |(gap, score): (Ratio, Score)| gap.spans(self.bound, score.objective);
        self.limits_are_final && gap.zip(self.score).is_some_and(spans)
    }

    /// What has ended a search for the best plan, which was not stopped and has no witness.
    pub(super) fn ending(&self, gap: Option<Ratio>) -> Ended {
        if self.is_optimal() {
            Ended::Finished
        } else if self.is_within(gap) {
            Ended::Gap
        } else {
            // Only the room for branches can have run out.
            Ended::Memory
        }
    }
}

pub(super) struct Incumbent<'a> {
    pub(super) findings: &'a RefCell<Findings<'a>>,
    /// The score to beat. There is none until a plan is known within the limits now in force.
    pub(super) score: Option<Score>,
    /// The placement on offer. Any part of the search may overwrite it.
    pub(super) trial: Sets<'a>,
    /// Its table and its leaders, once it has been scored.
    placement: &'a mut [u8],
    leaders: &'a mut [Site],
    room: Room<'a>,
    other: &'a mut [u64],
}

impl<'a> Incumbent<'a> {
    pub(super) const fn size(sites: usize, files: usize) -> Size {
        let plan = Size::ZERO.and::<u64>(files * bits::words(sites)).and::<Site>(files);
        let plan = plan.and::<u8>(sites * files);
        plan.times(2).plus(Room::size(sites)).and::<u64>(bits::words(sites)).and::<f64>(sites)
    }

    pub(super) async fn new(
        form: &Formulation<'_>,
        findings: &'a RefCell<Findings<'a>>,
        memory: &mut Memory<'a>,
    ) -> Result<Self, Error> {
        let (sites, files) = (form.sites, form.files);
        let (classes, leaders) = (memory.sets(files, sites).await?, memory.table(files).await?);
        let (placement, prices) = (memory.table(sites * files).await?, memory.take(sites)?);
        findings.replace(Findings { classes, placement, leaders, prices, ..Findings::default() });
        Ok(Self {
            findings,
            score: None,
            trial: memory.sets(files, sites).await?,
            placement: memory.table(sites * files).await?,
            leaders: memory.table(files).await?,
            room: Room::new(sites, memory)?,
            other: memory.set(sites)?,
        })
    }

    /// The least cost under `goal` that is not worth searching for, if there is one.
    pub(super) fn cutoff(&self, goal: Goal) -> Option<u128> {
        self.score.map(|score| score.cost(goal))
    }

    /// Copies the best placement to `classes`, if there is one.
    pub(super) async fn recall(&self, classes: &mut Sets<'_>, pace: &Pace) {
        recall(self.findings, classes, pace).await;
    }

    /// Offers the best placement under other limits than it was kept for.
    pub(super) async fn review(&mut self, form: &Formulation<'_>, pace: &Pace) {
        self.score = None;
        let Some(best) = self.findings.borrow().score else { return };
        if best.allowed.is_none() && form.stretch().is_some_and(|most| best.stretch <= most) {
            // Limits that it keeps, where there were none, change nothing else about it.
            self.score = Some(Score { allowed: form.stretch(), ..best });
            self.findings.borrow_mut().score = self.score;
        } else {
            recall(self.findings, &mut self.trial, pace).await;
            self.offer(form, pace).await;
        }
    }

    /// Tidies the trial, and keeps it if it is valid and the best so far. Says whether it was kept.
    pub(super) async fn offer(&mut self, form: &Formulation<'_>, pace: &Pace) -> bool {
        self.room.reset(&form.rows);
        for file in 0..form.files {
            let class = &self.trial[file];
            let Some(figures) = form.measure(file, class) else { return false };
            form.usage(file, class, figures.slow, |row, amount| self.room.take(row, amount));
            pace.spend(form.measure_steps(file, class)).await;
        }
        if self.room.is_overrun() {
            return false;
        }
        let Some(score) = self.tidy_and_score(form, pace).await else { return false };
        if self.score.is_some_and(|best| best.rank() <= score.rank()) {
            return false;
        }
        let mut findings = self.findings.borrow_mut();
        mem::swap(&mut findings.classes, &mut self.trial);
        mem::swap(&mut findings.placement, &mut self.placement);
        mem::swap(&mut findings.leaders, &mut self.leaders);
        // A bound holds under tighter limits too, but not under looser ones.
        let loosest = |allowed: Option<Ratio>| (allowed.is_none(), allowed);
        if findings.score.is_some_and(|old| loosest(old.allowed) < loosest(score.allowed)) {
            findings.bound = 0;
        }
        (findings.score, self.score) = (Some(score), Some(score));
        true
    }

    async fn tidy_and_score(&mut self, form: &Formulation<'_>, pace: &Pace) -> Option<Score> {
        let (stretch, allowed) = (Ratio::ONE, form.stretch());
        let [reads, writes, moves] = [0; 3];
        let [objective, latency, bill, moved] = [0; 4];
        let mut score =
            Score { objective, latency, reads, writes, bill, moves, moved, stretch, allowed };
        for file in 0..form.files {
            let (figures, tries) = self.tidy(form, file)?;
            let (class, moves) = (&self.trial[file], form.moves(file, &self.trial[file]));
            score.objective += form.cost(form.objective(), file, class, figures);
            score.latency += form.cost(Goal::Latency, file, class, figures);
            score.reads += figures.reads;
            score.writes += figures.writes;
            score.bill += form.bill(file, class);
            score.moves += u64::from(moves);
            score.moved += u128::from(moves) * u128::from(form.store.size(file));
            score.stretch = form.stretch_of(file, class, score.stretch);
            let today = form.store.terms.current_leaders.map(|leaders| leaders[file].into());
            self.leaders[file] = form.leader(file, class, today)?.0 as Site;
            for (site, held) in self.placement[file..].iter_mut().step_by(form.files).enumerate() {
                *held = bits::contains(class, site).into();
            }
            pace.spend((4 + tries) * form.measure_steps(file, class)).await;
        }
        Some(score)
    }

    /// Brings `file` nearer to today's class, and drops its other copies, wherever nothing is lost by
    /// it. Returns its figures, and how many classes were tried.
    fn tidy(&mut self, form: &Formulation<'_>, file: usize) -> Option<(Figures, usize)> {
        let mut figures = form.measure(file, &self.trial[file])?;
        let mut tries = 0;
        if let Some(current) = form.current(file) {
            self.other.copy_from_slice(current);
            self.adopt_other(form, file, &mut figures);
        }
        let mut has_changed = true;
        while mem::take(&mut has_changed) {
            for site in 0..form.sites {
                let is_todays = form.current(file).is_some_and(|it| bits::contains(it, site));
                if bits::contains(&self.trial[file], site) != is_todays {
                    self.other.copy_from_slice(&self.trial[file]);
                    bits::flip(self.other, site);
                    has_changed |= self.adopt_other(form, file, &mut figures);
                    tries += 1;
                }
            }
        }
        Some((figures, tries))
    }

    /// Gives `file` the other class, if that is valid, fits and is no worse.
    fn adopt_other(&mut self, form: &Formulation<'_>, file: usize, figures: &mut Figures) -> bool {
        let Self { trial, other, room, .. } = self;
        let rank = |class, figures| {
            [form.objective(), Goal::Latency].map(|goal| form.cost(goal, file, class, figures))
        };
        let Some(new) = form.measure(file, other) else { return false };
        if rank(other, new) > rank(&trial[file], *figures) {
            return false;
        }
        let mut trade = |old: (&[u64], u64), new: (&[u64], u64)| {
            form.usage(file, old.0, old.1, |row, amount| room.release(row, amount));
            form.usage(file, new.0, new.1, |row, amount| room.take(row, amount));
            !room.is_overrun()
        };
        if !trade((&trial[file], figures.slow), (other, new.slow)) {
            trade((other, new.slow), (&trial[file], figures.slow));
            return false;
        }
        trial[file].copy_from_slice(other);
        *figures = new;
        true
    }
}

async fn recall(findings: &RefCell<Findings<'_>>, classes: &mut Sets<'_>, pace: &Pace) {
    let files = findings.borrow().score.map_or(0, |_| findings.borrow().leaders.len());
    for file in 0..files {
        classes[file].copy_from_slice(&findings.borrow().classes[file]);
        pace.spend(8).await;
    }
}
