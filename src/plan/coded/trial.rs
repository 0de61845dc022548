//! A window with its score, changes that can be tried and taken back, and the best state so far.
//!
//! Once a call has been stopped, the trial is of no more use.

use super::limits::Limits;
use super::reads::Reads;
use super::window::{Files, Intricacy, Row, Window, each, most_slots, width};
use crate::budget::Stopped;
use crate::model::bits;
use crate::workspace::{List, Size};
use crate::{Budget, Cost, Error, Micros, NO_LIMIT, Workspace};

/// How good a window's slots are. Less is better, field by field.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Score {
    /// Over all readers, the rank that they lack and the reads past their limits.
    pub(super) faults: u32,
    /// A read that fails counts as taking its limit.
    pub(super) cost: Cost,
    pub(super) intricacy: Intricacy,
}

/// What a change would bring.
#[derive(Clone, Copy, Debug)]
pub(super) struct Effect {
    pub(super) score: Score,
    /// What it adds to the sum of each fault's fine.
    pub(super) fines: i64,
}

pub(super) struct Trial<'a> {
    pub(super) window: Window<'a>,
    pub(super) reads: Reads<'a>,
    pub(super) score: Score,
    /// What each reader's faults are fined.
    pub(super) fine: &'a mut [i64],
    latency: &'a mut [Micros],
    /// For each reader, a file for each of its faults.
    faulty: &'a mut [Files],

    // The change under way: what the slots held, whom it concerns, and what they would get.
    pub(super) edited: List<'a, u32>,
    old_terms: &'a mut [Files],
    old_rows: &'a mut [Row],
    changed: Files,
    readers: &'a mut [u64],
    new_latency: &'a mut [Micros],
    /// For each reader, the files worked out again, and its faulty files.
    outcome: &'a mut [[Files; 2]],

    pub(super) best: Score,
    best_terms: &'a mut [Files],
    best_rows: &'a mut [Row],
    /// The set of slots that may differ from the best.
    strayed: &'a mut [u64],
}

impl<'a> Trial<'a> {
    pub(super) const fn size(sites: usize, files: usize, all_slots: usize) -> Size {
        let (slots, cells) = (most_slots(sites, all_slots), sites.saturating_mul(width(files)));
        let copy = Size::ZERO.and::<Files>(slots).and::<Row>(slots).and::<Micros>(cells);
        let by_site = Size::ZERO.and::<i64>(sites).and::<Files>(sites).and::<[Files; 2]>(sites);
        Window::size(sites, files, all_slots)
            .plus(Reads::size(sites, files, all_slots))
            .plus(copy.plus(copy).plus(by_site))
            .and::<u32>(slots)
            .and::<u64>(bits::words(sites))
            .and::<u64>(bits::words(slots))
    }

    pub(super) fn new(
        sites: usize,
        files: usize,
        all_slots: usize,
        workspace: &mut Workspace<'a>,
    ) -> Result<Self, Error> {
        let (slots, cells) = (most_slots(sites, all_slots), sites * width(files));
        Ok(Self {
            window: Window::new(sites, files, all_slots, workspace)?,
            reads: Reads::new(sites, files, all_slots, workspace)?,
            score: Score::default(),
            fine: workspace.take(sites)?,
            latency: workspace.take(cells)?,
            faulty: workspace.take(sites)?,
            edited: workspace.list(slots)?,
            old_terms: workspace.take(slots)?,
            old_rows: workspace.take(slots)?,
            changed: 0,
            readers: workspace.take(bits::words(sites))?,
            new_latency: workspace.take(cells)?,
            outcome: workspace.take(sites)?,
            best: Score::default(),
            best_terms: workspace.take(slots)?,
            best_rows: workspace.take(slots)?,
            strayed: workspace.take(bits::words(slots))?,
        })
    }

    /// Scores the window from nothing, and takes it as the best so far.
    pub(super) fn start(&mut self, budget: &mut Budget<'_>) -> Result<(), Stopped> {
        self.latency.fill(0);
        self.faulty.fill(0);
        self.score = Score::default();
        self.changed = self.window.all_files();
        (0..self.window.sites).for_each(|reader| bits::insert(self.readers, reader));
        (0..self.window.slots()).for_each(|slot| bits::insert(self.strayed, slot));
        self.best.faults = u32::MAX;
        let effect = self.measure(budget)?;
        self.keep(effect);
        Ok(())
    }

    /// The faults of `reader` that the window has the slots to mend.
    #[inline]
    pub(super) fn faults(&self, reader: usize) -> u32 {
        self.mendable(reader, self.faulty[reader])
    }

    #[inline]
    fn mendable(&self, reader: usize, faulty: Files) -> u32 {
        match faulty {
            0 => 0,
            _ => faulty.count_ones().saturating_sub(self.window.shortfall[reader].into()),
        }
    }

    pub(super) fn faulty(&self, reader: usize) -> Files {
        self.faulty[reader]
    }

    /// Adds new contents for `slot` to the change under way, which has not edited it yet.
    #[inline]
    pub(super) fn edit(&mut self, slot: usize, terms: Files, row: &Row) {
        let index = self.edited.len();
        self.edited.push(slot as u32);
        self.old_terms[index] = self.window.terms[slot];
        self.old_rows[index] = self.window.rows[slot];
        self.changed |= self.window.terms[slot] | terms;
        let audience = self.window.audience(self.window.holder[slot].into());
        self.readers.iter_mut().zip(audience).for_each(|(readers, more)| *readers |= more);
        self.window.set(slot, terms, row);
    }

    /// The effect of the change under way, unless there is none or it breaks a rule.
    #[inline]
    pub(super) fn effect(
        &mut self,
        limits: &Limits<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Effect>, Stopped> {
        for _ in self.edited.iter() {
            budget.spend(24)?;
        }
        let window = &mut self.window;
        let is_allowed = |&slot: &u32| {
            let (slot, site) = (slot as usize, usize::from(window.holder[slot as usize]));
            window.terms[slot] & !window.allowed[site] == 0
        };
        let is_legal =
            self.edited.iter().all(is_allowed) && window.keeps_copies(limits, self.changed);
        (is_legal && self.changed != 0).then(|| self.measure(budget)).transpose()
    }

    fn measure(&mut self, budget: &mut Budget<'_>) -> Result<Effect, Stopped> {
        let (window, width) = (&self.window, self.window.files.len());
        let score = Score { intricacy: window.intricacy, ..self.score };
        let mut effect = Effect { score, fines: 0 };
        for reader in bits::members(self.readers) {
            let [touched, lacking] = self.reads.solve(window, reader, self.changed, budget)?;
            let mut faulty = self.faulty[reader] & !touched | lacking;
            for file in each(touched) {
                let cell = reader * width + file;
                let (latency, limit) = (self.reads.latency[file], window.limit[cell]);
                faulty |= Files::from(latency > limit && latency != NO_LIMIT) << file;
                let latency = latency.min(limit);
                self.new_latency[cell] = latency;
                effect.score.cost += window.weight[cell] * Cost::from(latency);
                effect.score.cost -= window.weight[cell] * Cost::from(self.latency[cell]);
            }
            self.outcome[reader] = [touched, faulty];
            if faulty != self.faulty[reader] {
                let (before, after) = (self.faults(reader), self.mendable(reader, faulty));
                effect.score.faults = effect.score.faults + after - before;
                let fines = self.fine[reader].saturating_mul(i64::from(after) - i64::from(before));
                effect.fines = effect.fines.saturating_add(fines);
            }
        }
        Ok(effect)
    }

    /// Makes the change under way, whose effect that is, part of the window.
    pub(super) fn keep(&mut self, effect: Effect) {
        let width = self.window.files.len();
        for reader in bits::members(self.readers) {
            let [touched, faulty] = self.outcome[reader];
            self.faulty[reader] = faulty;
            for cell in each(touched).map(|file| reader * width + file) {
                self.latency[cell] = self.new_latency[cell];
            }
        }
        self.edited.iter().for_each(|&slot| bits::insert(self.strayed, slot as usize));
        self.forget();
        self.score = effect.score;
        if self.score < self.best {
            self.best = self.score;
            for slot in bits::members(self.strayed) {
                self.best_terms[slot] = self.window.terms[slot];
                self.best_rows[slot] = self.window.rows[slot];
            }
            self.strayed.fill(0);
        }
    }

    /// Takes back the change under way.
    #[inline]
    pub(super) fn undo(&mut self) {
        for (index, &slot) in self.edited.iter().enumerate() {
            self.window.set(slot as usize, self.old_terms[index], &self.old_rows[index]);
        }
        self.forget();
    }

    #[inline]
    fn forget(&mut self) {
        self.edited.truncate(0);
        self.changed = 0;
        self.readers.fill(0);
    }

    /// Goes back to the best state so far.
    pub(super) fn return_to_best(&mut self, budget: &mut Budget<'_>) -> Result<(), Stopped> {
        for slot in bits::members(self.strayed) {
            self.window.set(slot, self.best_terms[slot], &self.best_rows[slot]);
        }
        self.start(budget)
    }
}
