//! The best plan so far. Every part of the search offers its placements here, and none is believed:
//! each is checked against every limit and rule, and its cost is worked out again.

use super::formulation::Formulation;
use super::memory::{Halt, Memory, Sets};
use crate::budget::Stopped;
use crate::model::bits;
use crate::workspace::Size;
use crate::{Budget, Cost, Ratio};

/// What a placement achieves.
#[derive(Clone, Copy, Debug)]
pub(super) struct Score {
    pub(super) cost: Cost,
    pub(super) moves: u64,
    pub(super) stretch: Ratio,
}

pub(super) struct Incumbent<'w> {
    /// The best placement, if there is a `score`.
    pub(super) classes: Sets<'w>,
    pub(super) score: Option<Score>,
    /// An offer must have a lower cost than the first, or the same and fewer moves than the second.
    pub(super) to_beat: (Cost, u64),
    /// The placement on offer. Any part of the search may overwrite it.
    pub(super) trial: Sets<'w>,
    /// The copies at each site in `trial`, as of the last [`Self::count_load`].
    pub(super) load: &'w mut [u32],
    /// Each reader's farthest rank among the files with no bans.
    worst: &'w mut [u16],
}

/// The value of [`Incumbent::to_beat`] that lets any placement within the limits in.
pub(super) const ANY: (Cost, u64) = (Cost::MAX, 0);

impl<'w> Incumbent<'w> {
    pub(super) const fn size(sites: usize, files: usize) -> Size {
        let words = files * bits::words(sites);
        Size::ZERO.and::<u64>(words).and::<u64>(words).and::<u32>(sites).and::<u16>(sites)
    }

    pub(super) fn new(
        formulation: &Formulation<'_>,
        memory: &mut Memory<'_, 'w, '_>,
    ) -> Result<Self, Halt> {
        Ok(Self {
            classes: memory.sets(formulation.files, formulation.words)?,
            score: None,
            to_beat: ANY,
            trial: memory.sets(formulation.files, formulation.words)?,
            load: memory.take(formulation.sites)?,
            worst: memory.take(formulation.sites)?,
        })
    }

    /// Fills `load`, and returns the trial's moves.
    pub(super) fn count_load(
        &mut self,
        formulation: &Formulation<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<u64, Stopped> {
        self.load.fill(0);
        let mut moves = 0;
        for file in 0..formulation.files {
            for site in bits::members(&self.trial[file]) {
                self.load[site] += 1;
            }
            moves += formulation.moves(file, &self.trial[file]);
            budget.spend(formulation.sites)?;
        }
        Ok(moves)
    }

    /// Keeps the trial if it is within the limits and rules and better than `to_beat`.
    pub(super) fn offer(
        &mut self,
        formulation: &Formulation<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<bool, Stopped> {
        let Some(score) = self.measure(formulation, budget)? else {
            return Ok(false);
        };
        if (score.cost, score.moves) >= self.to_beat {
            return Ok(false);
        }
        core::mem::swap(&mut self.classes, &mut self.trial);
        self.score = Some(score);
        self.to_beat = (score.cost, score.moves);
        budget.progress.cost = Some(score.cost);
        budget.progress.stretch = Some(score.stretch);
        Ok(true)
    }

    fn measure(
        &mut self,
        formulation: &Formulation<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Score>, Stopped> {
        let moves = self.count_load(formulation, budget)?;
        if formulation.max_moves.is_some_and(|most| moves > most)
            || self.load.iter().zip(formulation.capacity).any(|(load, capacity)| load > capacity)
        {
            return Ok(None);
        }
        let stretch_of =
            |reader, file, rank: usize| match formulation.problem.rules.service_level(reader) {
                Some(_) => Ratio::ONE,
                None => {
                    formulation.divisor(reader, file).stretch(formulation.distances(reader)[rank])
                }
            };
        let mut score = Score { cost: 0, moves, stretch: Ratio::ONE };
        let mut unbanned = None;
        self.worst.fill(0);
        for file in 0..formulation.files {
            let (class, banned) = (&self.trial[file], formulation.has_bans(file));
            if !formulation.keeps_rules(file, class) {
                return Ok(None);
            }
            for reader in 0..formulation.sites {
                let reach = formulation.reach(reader, file);
                let rank = formulation.nearest(reader, class, 0, reach);
                if rank == reach {
                    return Ok(None);
                }
                score.cost += formulation.weight(reader, file)
                    * u64::from(formulation.distances(reader)[rank]);
                if banned {
                    score.stretch = score.stretch.max(stretch_of(reader, file, rank));
                } else {
                    self.worst[reader] = self.worst[reader].max(rank as u16);
                    unbanned = Some(file);
                }
                budget.spend(rank + if banned { 64 } else { 4 })?;
            }
        }
        if let Some(file) = unbanned {
            for (reader, &rank) in self.worst.iter().enumerate() {
                score.stretch = score.stretch.max(stretch_of(reader, file, rank.into()));
            }
        }
        Ok(Some(score))
    }
}
