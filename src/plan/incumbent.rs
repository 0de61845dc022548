//! The best plan so far. Every part of the search offers its placements here, and none is believed:
//! each is checked against every limit and rule, and its cost is worked out again.

use super::formulation::{Formulation, Rows, within_limits};
use super::memory::{Halt, Memory, Sets};
use super::{Budget, bisync};
use crate::budget::Stopped;
use crate::model::bits;
use crate::workspace::Size;
use crate::{Cost, Ratio};

/// What a placement achieves.
#[derive(Clone, Copy, Debug)]
pub(super) struct Score {
    pub(super) cost: Cost,
    pub(super) moves: u64,
    pub(super) stretch: Ratio,
}

/// Which valid offers are kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cutoff {
    /// Any, whatever it costs: the limits have changed, or there is no plan yet.
    Any,
    /// Those that cost less, or the same with fewer moves. Each offer that is kept sets this.
    Better { cost: Cost, moves: u64 },
    /// Those, and those that tie on both.
    NoWorse { cost: Cost, moves: u64 },
    /// Those that cost no more, whatever their moves.
    CostAtMost(Cost),
}

impl Cutoff {
    pub(super) const fn better_than(score: Score) -> Self {
        Self::Better { cost: score.cost, moves: score.moves }
    }

    pub(super) const fn no_worse_than(score: Score) -> Self {
        Self::NoWorse { cost: score.cost, moves: score.moves }
    }

    fn admits(self, offer: &Score) -> bool {
        match self {
            Self::Any => true,
            Self::Better { cost, moves } => (offer.cost, offer.moves) < (cost, moves),
            Self::NoWorse { cost, moves } => (offer.cost, offer.moves) <= (cost, moves),
            Self::CostAtMost(cost) => offer.cost <= cost,
        }
    }

    /// The least cost that is not worth searching for, if there is one. Ties are kept if they turn
    /// up, but only [`Self::CostAtMost`] looks for them.
    pub(super) fn cost(self) -> Option<Cost> {
        match self {
            Self::Any => None,
            Self::Better { cost, .. } | Self::NoWorse { cost, .. } => Some(cost),
            Self::CostAtMost(cost) => Some(cost + 1),
        }
    }

    /// Whether a placement of this cost is worth searching for.
    pub(super) fn seeks(self, cost: Cost) -> bool {
        self.cost().is_none_or(|cutoff| cost < cutoff)
    }
}

pub(super) struct Incumbent<'w> {
    /// The best placement, if there is a `score`.
    pub(super) classes: Sets<'w>,
    pub(super) score: Option<Score>,
    pub(super) cutoff: Cutoff,
    /// Whether the stretch comes before the cost, so that no offer of a higher one is kept.
    pub(super) ranks_stretch: bool,
    /// The placement on offer. Any part of the search may overwrite it.
    pub(super) trial: Sets<'w>,
    /// By row: what `trial` leaves, as of the last [`Self::count_room`]. It too may be overwritten.
    pub(super) room: &'w mut [i64],
    /// Each reader's farthest rank among the files with no bans.
    worst: &'w mut [u16],
}

#[bisync]
impl<'w> Incumbent<'w> {
    pub(super) const fn size(sites: usize, files: usize) -> Size {
        let words = files * bits::words(sites);
        Size::ZERO
            .and::<u64>(words)
            .and::<u64>(words)
            .and::<i64>(Rows::most(sites))
            .and::<u16>(sites)
    }

    pub(super) async fn new(
        formulation: &Formulation<'_>,
        memory: &mut Memory<'_, 'w, '_>,
    ) -> Result<Self, Halt> {
        Ok(Self {
            classes: memory.sets(formulation.files, formulation.words).await?,
            score: None,
            cutoff: Cutoff::Any,
            ranks_stretch: false,
            trial: memory.sets(formulation.files, formulation.words).await?,
            room: memory.take(formulation.rows().count()).await?,
            worst: memory.take(formulation.sites).await?,
        })
    }

    /// Writes the best plan into `placement`, which is all 0.
    pub(super) async fn write(&self, placement: &mut [u8], sites: usize, budget: &mut Budget<'_>) {
        let files = placement.len() / sites;
        for file in 0..files {
            bits::for_each(&self.classes[file], |site| placement[site * files + file] = 1);
            budget.rest(sites).await;
        }
    }

    /// Sets the cutoff from the best plan's score, if there is one.
    pub(super) fn resume(&mut self, cutoff: impl FnOnce(Score) -> Cutoff) {
        self.cutoff = self.score.map_or(Cutoff::Any, cutoff);
    }

    /// Fills `room`, and returns the trial's moves.
    pub(super) async fn count_room(
        &mut self,
        formulation: &Formulation<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<u64, Stopped> {
        formulation.rows().write_limits(self.room);
        let mut moves = 0;
        for file in 0..formulation.files {
            formulation.rows().usage(file).take(&self.trial[file], 1, self.room);
            moves += formulation.moves(file, &self.trial[file]);
            budget.spend(formulation.sites).await?;
        }
        Ok(moves)
    }

    /// Keeps the trial if it is within the limits and rules and passes the cutoff.
    pub(super) async fn offer(
        &mut self,
        formulation: &Formulation<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<bool, Stopped> {
        let Some(score) = self.measure(formulation, budget).await? else {
            return Ok(false);
        };
        let stretches =
            self.ranks_stretch && self.score.is_some_and(|it| it.stretch < score.stretch);
        if stretches || !self.cutoff.admits(&score) {
            return Ok(false);
        }
        core::mem::swap(&mut self.classes, &mut self.trial);
        self.score = Some(score);
        self.cutoff = Cutoff::better_than(score);
        budget.show_plan(score.cost, score.moves, score.stretch);
        budget.progress.cost = Some(score.cost);
        budget.progress.stretch = Some(score.stretch);
        Ok(true)
    }

    async fn measure(
        &mut self,
        formulation: &Formulation<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Score>, Stopped> {
        let moves = self.count_room(formulation, budget).await?;
        if !within_limits(self.room) {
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
                let Some((rank, cost)) = formulation.read(reader, file, class) else {
                    return Ok(None);
                };
                score.cost += cost;
                if banned {
                    score.stretch = score.stretch.max(stretch_of(reader, file, rank));
                } else {
                    self.worst[reader] = self.worst[reader].max(rank as u16);
                    unbanned = Some(file);
                }
                budget.spend(rank + if banned { 64 } else { 4 }).await?;
            }
            budget.show_class(file, class);
        }
        if let Some(file) = unbanned {
            for (reader, &rank) in self.worst.iter().enumerate() {
                score.stretch = score.stretch.max(stretch_of(reader, file, rank.into()));
            }
        }
        Ok(Some(score))
    }
}
