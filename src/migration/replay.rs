//! Takes the changes in their order, to find each copy's source, the handovers and the stages.

use super::changes::{Changes, Flag};
use super::steps::{Stage, Step, Steps};
use crate::evaluate::table::Table;
use crate::evaluate::{self, Nearest};
use crate::pace::Pace;
use crate::{NO_SITE, Site};

/// Who leads each file as the steps are taken, and who is to.
pub(super) struct Leaders<'a> {
    pub(super) now: &'a mut [Site],
    pub(super) then: Option<&'a [Site]>,
    pub(super) placement: &'a [u8],
}

/// The store as the steps change it.
pub(super) struct Replay<'a, 'c, 'w> {
    pub(super) changes: &'a mut Changes<'c>,
    pub(super) copies: &'a mut Table<'c>,
    pub(super) nearest: &'a mut Nearest<'c>,
    pub(super) leaders: Option<Leaders<'a>>,
    pub(super) steps: &'a mut Steps<'w>,
}

impl Replay<'_, '_, '_> {
    /// Writes the steps of `sequence`. Returns the stages before them, after a quarter and after half
    /// of the size moved, and at the end.
    pub(super) async fn run(mut self, sequence: &[u32], pace: &Pace) -> [Stage; 4] {
        let (total, sites) = (self.changes.moved, self.changes.today.len());
        for change in self.changes.all.iter_mut() {
            change.set(Flag::Done, false);
            pace.spend(2).await;
        }
        let mut stages = [self.stage(0, pace).await; 4];
        self.hand_over_unchanged(pace).await;
        let (mut sequence, mut moves, mut moved) = (sequence.iter(), 0, 0);
        let goals = [total.div_ceil(4), total.div_ceil(2), u128::MAX];
        for (stage, goal) in stages[1..].iter_mut().zip(goals) {
            while moved < goal
                && let Some(change) = sequence.next().map(|&change| change as usize)
            {
                if self.changes.all[change].is(Flag::Copy) {
                    (moves, moved) = (moves + 1, moved + u128::from(self.changes.size_of(change)));
                }
                self.make(change);
                pace.spend(150 + 6 * sites).await;
            }
            *stage = self.stage(moves, pace).await;
        }
        stages
    }

    fn make(&mut self, index: usize) {
        let change = &mut self.changes.all[index];
        change.set(Flag::Done, true);
        let (file, site, is_copy) = (change.file, change.site, change.is(Flag::Copy));
        let network = &self.changes.store.problem.network;
        let holders = self.copies.holders(file as usize);
        if is_copy {
            let source = holders.min_by_key(|&holder| network.rtt(site.into(), holder));
            self.steps.push(Step::Copy { file, site, source: source.map(|it| it as Site) });
        } else if holders.count() == 1 {
            self.steps.push_last_deletion(file, site);
        } else {
            self.step_down(file as usize, site);
            self.steps.push(Step::Delete { file, site });
        }
        self.copies.flip(site.into(), file as usize);
        let of_file = || &self.changes.all[self.changes.of_file(index)];
        if self.leaders.is_some() && of_file().iter().all(|change| change.is(Flag::Done)) {
            self.hand_over(file as usize, self.heir(file as usize));
        }
    }

    /// Hands over the files whose copies stay as they are.
    async fn hand_over_unchanged(&mut self, pace: &Pace) {
        let mut rest = 0;
        for file in 0..self.leaders.as_ref().map_or(0, |leaders| leaders.now.len()) {
            if self.changes.all.get(rest).is_some_and(|change| change.file as usize == file) {
                self.changes.next_file(&mut rest);
            } else {
                self.hand_over(file, self.heir(file));
            }
            pace.spend(10).await;
        }
    }

    /// The site that is to lead `file` in the end, if one is named.
    fn heir(&self, file: usize) -> Site {
        self.leaders.as_ref().and_then(|leaders| leaders.then).map_or(NO_SITE, |then| then[file])
    }

    /// If `site` leads `file`, hands it over to the heir. Where that has no copy yet, the nearest
    /// holder stands in, if possible one that keeps its copy.
    fn step_down(&mut self, file: usize, site: Site) {
        let Some(leaders) = self.leaders.as_ref().filter(|leaders| leaders.now[file] == site)
        else {
            return;
        };
        let (heir, network) = (usize::from(self.heir(file)), &self.changes.store.problem.network);
        let rank = |&holder: &usize| {
            let goes = leaders.placement[holder * leaders.now.len() + file] == 0;
            (holder != heir, goes, network.rtt(site.into(), holder))
        };
        let others = self.copies.holders(file).filter(|&holder| holder != usize::from(site));
        self.hand_over(file, others.min_by_key(rank).map_or(NO_SITE, |holder| holder as Site));
    }

    fn hand_over(&mut self, file: usize, site: Site) {
        if let Some(leaders) = &mut self.leaders
            && let from = leaders.now[file]
            && from != NO_SITE
            && site != NO_SITE
            && site != from
        {
            leaders.now[file] = site;
            self.steps.push(Step::Lead { file: file as u32, site, from });
        }
    }

    async fn stage(&mut self, moves: u64, pace: &Pace) -> Stage {
        let problem = &self.changes.store.problem;
        let mut stage = Stage { steps: self.steps.len(), moves, cost: 0, weight: 0 };
        for reader in 0..problem.sites() {
            let order = self.nearest.order(&problem.network, reader);
            pace.spend(24 * order.len()).await;
            for tile in 0..self.copies.tiles() {
                let reads =
                    evaluate::reads_in(problem, self.copies, order, tile..tile + 1, |_, _| {});
                stage.cost += reads.cost;
                stage.weight += reads.served;
                pace.spend(200 + 2 * order.len()).await;
            }
        }
        stage
    }
}
